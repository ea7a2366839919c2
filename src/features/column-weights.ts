import { invalidOption } from '../base/checks.js';
import { findColumns, quoted, splitList } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { msg, option } from '../base/message.js';
import type { Feature } from '../base/types.js';
import type { Contents } from '../dataset/dataset.js';
import type { PrepareOptions } from './options.js';

function parseWeights(given: NonNullable<PrepareOptions['columnWeights']>): [column: string, weight: number][] {
  const items = typeof given === 'string' ? splitList(given).filter(Boolean) : given;
  const texts = Array.isArray(items) ? items : Object.entries(items).map((entry) => entry.join('='));
  return texts.map((text) => {
    const [, column, weight] = /^(.+)=(.+)$/s.exec(text) ?? [];
    if (Number(weight) >= 1e-100 && Number(weight) <= 1e100) return [column.trim(), Number(weight)];
    throw invalidOption('columnWeights', text, 'columns with weights above 0, such as age=2,plan=0.5');
  });
}

/** A weight divides a feature's scale, so a model needs no further step for it, and centres still map back. */
export function weighColumns(
  features: Feature[],
  { columns, provenance }: Contents,
  given: PrepareOptions['columnWeights'],
): Feature[] {
  if (given === undefined) return features;
  const owners = features.map(({ kind, name, source }) => (kind === 'indicator' ? columns[source] : name));
  const known = [...new Set([...(provenance?.header ?? columns), ...owners])];
  const weights = new Map<string, number>();
  for (const [column, weight] of parseWeights(given)) {
    for (const index of findColumns(known, [column], 'columnWeights')) weights.set(known[index], weight);
  }
  const unused = [...weights.keys()].find((name) => !owners.includes(name));
  if (unused !== undefined) {
    const message = msg`${option('columnWeights')} names ${quoted(unused)}, which is not clustered; leave it out, or add it to ${option('columns')}.`;
    throw new WasmeansError('INVALID_OPTION', message);
  }
  return features.map((feature, index) => ({ ...feature, scale: feature.scale / (weights.get(owners[index]) ?? 1) }));
}
