import { WasmeansError } from '../../base/error.js';
import { type Message, msg, option } from '../../base/message.js';
import { formatCount, plural } from '../../base/text.js';

export interface SizeOptions {
  minSize?: number;
  maxSize?: number;
  balanced?: boolean;
}

/** The fewest and the most rows that a cluster may have. */
export interface SizeLimits {
  min: number;
  max: number;
}

/** The name of the first option that limits sizes, if any does. */
export function limitOption(options: SizeOptions = {}): keyof SizeOptions | undefined {
  return (['balanced', 'minSize', 'maxSize'] as const).find((name) => options[name]);
}

/** For a kind of fit that cannot keep limits. `other` completes "cannot go with …". */
export function refuseLimits(options: SizeOptions, other: Message): void {
  const name = limitOption(options);
  if (name) throw new WasmeansError('INVALID_OPTION', msg`${option(name)} cannot go with ${other}.`);
}

/** Why k clusters of these rows cannot meet the limits, if they cannot. */
export function unmetLimits(options: SizeOptions & { k: number }, rows: number): Message | undefined {
  const { k, minSize = 0, maxSize = rows } = options;
  const clusters = (bound: string, size: number, verb: string): string =>
    `${plural(k, 'cluster')} of at ${bound} ${formatCount(size)} ${verb}${k === 1 ? 's' : ''} ${plural(k * size, 'row')}, and there ${rows === 1 ? 'is' : 'are'} ${formatCount(rows)}`;
  if (k * minSize > rows) {
    return msg`${clusters('least', minSize, 'need')}; give ${option('minSize', Math.floor(rows / k))} or less, or ask for fewer clusters.`;
  }
  if (k * maxSize >= rows) return undefined;
  return msg`${clusters('most', maxSize, 'hold')}; give ${option('maxSize', Math.ceil(rows / k))} or more, or ask for more clusters.`;
}

/** Undefined if the options set none. Throws if they cannot be met. */
export function sizeLimits(options: SizeOptions & { k: number }, rows: number): SizeLimits | undefined {
  if (!limitOption(options)) return undefined;
  const unmet = unmetLimits(options, rows);
  if (unmet) throw new WasmeansError('INVALID_OPTION', unmet);
  const { k, minSize = 0, maxSize = rows, balanced } = options;
  // Limits that can be met always allow the balanced sizes.
  return balanced ? { min: Math.floor(rows / k), max: Math.ceil(rows / k) } : { min: minSize, max: maxSize };
}

export function isWithin({ min, max }: SizeLimits, sizes: number[]): boolean {
  return sizes.every((size) => size >= min && size <= max);
}
