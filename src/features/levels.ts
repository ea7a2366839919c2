// The levels of a category, and the words for true and false.
import { unguarded } from '../base/columns.js';
import { range } from '../base/lists.js';
import type { IndicatorFeature, Preparation } from '../base/types.js';
import type { Categories } from '../dataset/dataset.js';

export const MAX_LEVELS = 50;

/** `None` and `-` are left out, since in a category they are as often a level. */
export const MISSING_WORDS = 'NA N/A n/a NaN nan null NULL <NA> #N/A \\N ?'.split(' ');
export const TRUE_WORDS = '1 t y true yes ja wahr oui vrai si sí sim'.split(' ');
export const FALSE_WORDS = '0 f n false no nein nee falsch non faux não'.split(' ');

export function isMissingText(text: string): boolean {
  return text === '' || MISSING_WORDS.includes(text);
}

/** A cell as a level. `2.0` is `2`, so that a number is the same level in every format. */
export function levelOf(cell: unknown): string {
  return String(cell ?? '')
    .trim()
    .normalize()
    .replace(/^(-?\d+)\.0+$/, '$1');
}

/** 1 or 0, NaN where it is missing, and undefined for any other text. */
export function flagOf(text: string): number | undefined {
  if (TRUE_WORDS.includes(text.toLowerCase())) return 1;
  if (FALSE_WORDS.includes(text.toLowerCase())) return 0;
  return isMissingText(text) ? Number.NaN : undefined;
}

/** The same column with one code for each level, and −1 for every spelling of a missing value. It overwrites `codes`. */
export function tidyLevels({ name, values, codes }: Categories): Categories {
  // Among codes of two letters, NA is Namibia or North America.
  const keepsNA = values.length > 3 && values.every((text) => /^([A-Z]{2})?$/.test(text));
  const known = new Map<string, number>();
  const renumbered = values.map(levelOf).map((level) => {
    if (isMissingText(level) && !(keepsNA && level === 'NA')) return -1;
    if (!known.has(level)) known.set(level, known.size);
    return known.get(level) as number;
  });
  const isSame = renumbered.every((code, index) => code === index);
  if (!isSame) for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) codes[row] = renumbered[codes[row]];
  return { name, values: [...known.keys()], codes };
}

function compareText(left: string, right: string): number {
  return Number(left > right) - Number(left < right);
}

export interface LevelCounts {
  levels: { level: string; count: number }[];
  missing: number;
}

const counted = new WeakMap<Categories, LevelCounts>();

/** The levels that some row has, commonest first, and the number of rows that have none. */
export function countLevels(column: Categories): LevelCounts {
  const known = counted.get(column);
  if (known) return known;
  const { values, codes } = column;
  const counts = new Float64Array(values.length + 1);
  for (let row = 0; row < codes.length; row++) counts[codes[row] + 1]++;
  const levels = range(values.length)
    .map((code) => ({ level: values[code], count: counts[code + 1] }))
    .filter(({ count }) => count > 0)
    .sort((left, right) => right.count - left.count || compareText(left.level, right.level));
  const result = { levels, missing: counts[0] };
  counted.set(column, result);
  return result;
}

/** A category's indicators: its levels in sorted order, then the pool of the rarest, then the missing value. */
export function indicatorsOf(column: Categories, source: number): IndicatorFeature[] {
  const { levels, missing } = countLevels(column);
  const kept = levels.map(({ level }) => level);
  const pooled = kept.length > MAX_LEVELS ? kept.splice(MAX_LEVELS - 1) : [];
  const areNumbers = kept.every((level) => Number.isFinite(Number(level)));
  kept.sort((left, right) => (areNumbers && Number(left) - Number(right)) || compareText(left, right));
  const indicator = (title: string, own: string[]): IndicatorFeature => ({
    kind: 'indicator',
    name: `${column.name}=${title}`,
    source,
    levels: own,
    offset: 0,
    scale: 1,
  });
  return [
    ...kept.map((level) => indicator(level, [level])),
    ...(pooled.length > 0 ? [indicator('(other)', pooled.sort())] : []),
    ...(missing > 0 ? [indicator('(missing)', [''])] : []),
  ];
}

/** The code of a level that the model has not seen, for which every indicator is 0. */
export const UNSEEN = -1;

/** Turns a level into what a raw row holds for it. It gives undefined for text that is neither true nor false. */
export type LevelCoder = (level: string) => number | undefined;

/** For each input column that is a category or a flag, its coder. A level's code is the number of its indicator. */
export function codersOf({ inputColumns, features }: Preparation): (LevelCoder | undefined)[] {
  const coders = inputColumns.map((): LevelCoder | undefined => undefined);
  const indicators = new Map<number, string[][]>();
  for (const feature of features) {
    if (feature.kind === 'flag') coders[feature.source] = flagOf;
    if (feature.kind === 'indicator')
      indicators.set(feature.source, [...(indicators.get(feature.source) ?? []), feature.levels]);
  }
  for (const [source, lists] of indicators) {
    const codes = new Map(lists.flatMap((levels, code) => levels.map((level) => [level, code] as const)));
    coders[source] = (level) => codes.get(level) ?? codes.get(isMissingText(level) ? '' : unguarded(level)) ?? UNSEEN;
  }
  return coders;
}
