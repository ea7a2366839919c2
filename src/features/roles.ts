// The one judge of what a column is, from its name and its values. docs/columns.md lists the rules.
import { extent, sum } from '../base/lists.js';
import type { Role } from '../base/types.js';
import type { Categories, ColumnRole, Contents } from '../dataset/dataset.js';
import { columnOf, spreadRows, valuesOf } from '../dataset/shards.js';
import { type Hint, hintOf, vectorOf } from './column-names.js';
import { countLevels, flagOf, MAX_LEVELS } from './levels.js';

type Numbers = number[] | Float64Array;

export type Verdict = Pick<ColumnRole, 'role' | 'reason' | 'isPlain' | 'isCoded'>;

/** A column to judge, with what its reader knows besides the values. */
export interface Candidate {
  name: string;
  isNamed?: boolean;
  /** Whether it is the input's first column, where ids usually are. */
  isFirst?: boolean;
  /** Whether its numbers are written with leading zeros. */
  isPadded?: boolean;
  /** Whether its name is as likely to be a word that was counted, and so says nothing. */
  isTerm?: boolean;
  /** Where the file's format, an option or the reader has settled it. */
  verdict?: Verdict;
}

export function verdict(role: Role, reason: string, isPlain?: boolean): Verdict {
  return { role, reason, isPlain };
}

/** The column as one that the caller listed among the categories. */
export function asCategory(candidate: Candidate): Candidate {
  return { ...candidate, isNamed: true, verdict: { role: 'category', reason: 'it was named as one', isCoded: true } };
}

/** A spread of this many values shows most columns to be measures, which are then read no further. */
const SAMPLE_VALUES = 50_000;
/** In a wider table, small counts under a name such as `code` or `class` are those of a word. */
const MAX_NAMED_COLUMNS = 200;
/** So many different values in a row are proof enough that the rest differ too. */
const MAX_COMPARED = 2 ** 18;
/** The repeats that chance would have made, beyond which having none is suspicious, and beyond which it is design. */
const [SUSPICIOUS_REPEATS, CERTAIN_REPEATS] = [8, 30];

/** Whether at most this share of the values repeat an earlier one. */
function isDistinct(values: Numbers, share: number): boolean {
  const count = Math.min(values.length, MAX_COMPARED);
  const seen = new Set<number>();
  for (let row = 0; row < count; row++) if (row + 1 - seen.add(values[row]).size > share * count) return false;
  return true;
}

function isDay(value: number): boolean {
  return /^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?$/.test(String(value));
}

/** From 1990 to 2039, in seconds, milliseconds, microseconds or nanoseconds. */
function isEpochTime(min: number, max: number): boolean {
  return [1, 1e3, 1e6, 1e9].some((unit) => min > 6.3e8 * unit && max < 2.2e9 * unit);
}

/** What kind of date these whole numbers are, if any. Under a date's name, many may be a placeholder such as 0. */
function judgeDates(hint: Hint | undefined, values: Numbers, count: number, [min, max]: number[]): string | undefined {
  const isNamed = hint === 'date' || hint === 'period';
  if (!isNamed && (hint || count < 5)) return undefined;
  const years = (): number => values.filter((value) => value >= 1800 && value <= 2200).length;
  if (isNamed ? 2 * years() > values.length : min >= 1900 && max <= 2040) return 'years';
  if (isEpochTime(min, max)) return 'epoch times';
  if ((isNamed || min > 1e7) && values.every(isDay)) return 'dates such as 20240301';
  if (hint === 'date' && max > 10_000) return 'dates as numbers';
  return hint === 'period' && min >= 0 && max <= 12 && max > 5 ? 'months or weekdays' : undefined;
}

/** `values` has no NaN, and is all `count` of the column's values or an even spread of them. */
function judgeNumbers({ name, isFirst, isPadded, isTerm }: Candidate, values: Numbers, count: number): Verdict {
  const measure = verdict('measure', 'it holds numbers');
  if (values.length === 0) return verdict('empty', 'it has no values');
  if (vectorOf(name)) return verdict('vector', 'it is a list of numbers');
  const [min, max] = extent(values);
  if (!Number.isInteger(min) && !isEpochTime(min, max)) return measure;
  const hint = isTerm && min === 0 ? undefined : hintOf(name);
  if (hint === 'date' && isEpochTime(min, max)) return verdict('date', 'it holds epoch times');
  let rises = 0;
  for (let row = 0; row < values.length; row++) {
    if (!Number.isInteger(values[row])) return measure;
    if (values[row] > values[row - 1]) rises++;
  }
  const isRising = rises === values.length - 1;
  const isKey = (share: number): boolean => count > 2 && (isRising || isDistinct(values, share));
  if (hint === 'id' && max - min > 1) return verdict('id', 'its name says so', isKey(0.05));
  if (hint === 'class' && max - min < MAX_LEVELS) return verdict('category', 'it numbers classes');
  if (min >= 0 && max <= 1) return verdict('flag', 'it is 0 or 1');
  if (hint === 'measure') return measure;
  if (isPadded && max > 99) return verdict('code', 'it has leading zeros', max > 999 && (!!hint || isKey(0.05)));
  if (hint === 'code') return verdict('code', 'its name says so');
  const date = judgeDates(hint, values, count, [min, max]);
  if (date) return verdict('date', `it holds ${date}`);

  // Of n values drawn from a span of s, about n² / 2s would repeat.
  const repeats = count ** 2 / (2 * (max - min + 1));
  const counts = isRising && (min === 0 || min === 1) && max - min < count;
  if (counts && count >= (hint === 'key' ? 3 : 8))
    return verdict('id', 'it counts the rows', hint === 'key' || count >= (isFirst ? 20 : 100));
  if (min >= -1 && repeats >= SUSPICIOUS_REPEATS && isKey(0)) {
    // A table with one row for each age or each size is keyed by a measure, but its numbers are small.
    const isPlain = hint === 'key' || (repeats >= CERTAIN_REPEATS && max > 200 && (isFirst || count >= 500));
    return verdict('id', 'no two rows share a value', isPlain);
  }
  if (hint === 'key' && min >= 1000 && isKey(0.05)) return verdict('id', 'its name says so', isFirst && count >= 20);
  if (hint === 'key' && /^(customer|client|user|account)$/i.test(name)) return verdict('id', 'its name says so');
  if (isFirst && min >= 10_000 && count >= 20 && rises > 0.7 * values.length && isKey(0.1))
    return verdict('id', 'it comes first, rises and seldom repeats');
  return measure;
}

export const SENTENCES = 'it holds sentences';

const WRITTEN_DATE = /^(\d{4}[-/]\d\d?\b|\d\d?[-/. ](\d\d?|\p{L}{3,})[-/. ]\d\d|\p{L}{3,} \d\d?, \d{4}|\d\d?:\d\d)/u;

export function judgeTexts(column: Categories): Verdict {
  const { levels, missing } = countLevels(column);
  const count = column.codes.length - missing;
  const texts = levels.slice(0, 1000).map(({ level }) => level);
  const most = (test: RegExp): boolean => texts.filter((text) => test.test(text)).length > 0.9 * texts.length;
  if (count === 0) return verdict('empty', 'it has no values');
  // A lone F or N is more likely a sex or a direction.
  const meanings = new Set(texts.map(flagOf));
  if (!meanings.has(undefined) && (meanings.size > 1 || texts[0].length > 1)) return verdict('flag', 'it is yes or no');
  if (most(WRITTEN_DATE)) return verdict('date', 'it holds dates or times');
  const isVaried = levels.length > Math.min(MAX_LEVELS, count / 2);
  // Thai, Chinese and Japanese have no spaces, and about a word to three characters.
  const words = sum(texts.map((text) => text.split(/ |[\u0e00-\u0e7f\u3040-\u9fff]{3}/).length));
  if (isVaried && words > 4 * texts.length) return verdict('text', SENTENCES);
  const hint = hintOf(column.name);
  if (hint === 'code' && levels.length > MAX_LEVELS) return verdict('code', 'its name says so');
  if (count > 2 && levels.length > 0.9 * count) return verdict('id', 'it names the rows');
  if (isVaried && hint === 'id') return verdict('id', 'its name says so');
  if (levels.length > MAX_LEVELS && most(/\d/)) return verdict('code', 'it has many levels with digits');
  return verdict('category', 'its values repeat');
}

/** For numbers with `words` cells of text, such as `example`: an id, a code or a date, or undefined for a faulty measure. */
export function judgeMixed({ name, isPadded }: Candidate, example: string, words: number): Verdict | undefined {
  const hint = hintOf(name);
  const isToken = /^[\w-]*\d[\w-]*$/.test(example);
  const isId = (isPadded && isToken) || (hint === 'key' && (words > 20 || (isToken && words > 1)));
  const role = hint === 'id' || hint === 'code' || hint === 'date' ? hint : isId && 'id';
  return role ? verdict(role, 'it mixes numbers and text', true) : undefined;
}

/**
 * The role of each candidate, whose values are in the table or among the categories. None is marked as used. Only with
 * `checksFlags` is a column read to its end to tell a flag from a measure.
 */
export function judgeColumns(
  { table, columns, categories = [] }: Pick<Contents, 'table' | 'columns' | 'categories'>,
  candidates: Candidate[] = columns.map((name, column) => ({ name, isFirst: column === 0 })),
  checksFlags = true,
): ColumnRole[] {
  const { rows } = table.shape;
  const shards = valuesOf(table);
  const samples = spreadRows(shards, rows, Math.max(16, Math.min(2000, SAMPLE_VALUES / columns.length)));
  const places = new Map(columns.map((name, column) => [name, column]));
  function judge(given: Candidate): Verdict {
    const column = places.get(given.name);
    const isTerm = columns.length > MAX_NAMED_COLUMNS && !given.isFirst && column !== columns.length - 1;
    const candidate = { ...given, isTerm };
    if (column === undefined) return judgeTexts(categories.find(({ name }) => name === candidate.name) as Categories);
    const sample = samples[column].filter((value) => !Number.isNaN(value));
    const isWhole = samples[column].length === rows;
    const guess = judgeNumbers(candidate, sample, isWhole ? sample.length : rows);
    if (isWhole || ['measure', 'vector', checksFlags || 'flag'].includes(guess.role)) return guess;
    const values = columnOf(shards, column, true);
    return judgeNumbers(candidate, values, values.length);
  }
  return candidates.map((candidate) => ({
    column: candidate.name,
    ...(candidate.verdict ?? judge(candidate)),
    used: false,
    isNamed: candidate.isNamed,
  }));
}
