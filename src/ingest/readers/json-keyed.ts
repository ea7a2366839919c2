// A JSON object whose values are all lists or all objects is a table, and its keys are either the rows or the columns.
import { missingSpellings } from '../records/cells.js';
import { isObject, type JsonTable } from './json-table.js';

type Axis = 'rows' | 'columns';
type Fields = Record<string, unknown>;

/** The lengths that word and sentence embeddings commonly have. */
const EMBEDDING_LENGTHS = [25, 50, 64, 96, 100, 128, 200, 256, 300, 384, 512, 768, 1024, 1280, 1536, 2048, 3072, 4096];
/** Keys and positions are judged on this many of each. */
const JUDGED = 100;

const MISSING = missingSpellings();

const isCount = (key: string): boolean => /^\d+$/.test(key);
const isDate = (key: string): boolean => /^\d{4}-\d\d/.test(key);

function kindOf(value: unknown): string | undefined {
  if (value === null || value === undefined || MISSING.has(value as string)) return undefined;
  return typeof value === 'string' && value.trim() !== '' && Number.isFinite(Number(value)) ? 'number' : typeof value;
}

function turned(grid: unknown[][]): unknown[][] {
  return grid[0].map((_, position) => grid.map((values) => values[position]));
}

/** A column holds one kind of value, so a table with several kinds shows which way its columns run. */
function axisByKind(grid: unknown[][]): Axis | undefined {
  const mixes = (lines: unknown[][]): number =>
    lines.filter((values) => new Set(values.map(kindOf).filter(Boolean)).size > 1).length / lines.length;
  const [within, across] = [mixes(grid), mixes(turned(grid))];
  // One stray value mixes a line each way, and shows nothing.
  if (Math.abs(within - across) <= 0.5) return undefined;
  return within > across ? 'rows' : 'columns';
}

/** Columns in different units differ in magnitude far more than rows do. */
function axisByMagnitude(grid: unknown[][]): Axis | undefined {
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const spread = (lines: unknown[][]): number => {
    const sizes = lines.map((values) => Math.log10(mean(values.map((value) => Math.abs(Number(value) || 0)))));
    const known = sizes.filter(Number.isFinite);
    const center = mean(known);
    return mean(known.map((size) => (size - center) ** 2));
  };
  if (grid.length < 3 || grid[0].length < 3) return undefined;
  const [keys, positions] = [spread(grid), spread(turned(grid))];
  if (keys > 0.25 && keys > 8 * positions) return 'columns';
  return positions > 0.25 && positions > 8 * keys ? 'rows' : undefined;
}

/** Words with a vector each: long lists of values around zero, under keys that are not x, y, z or f1, f2, f3. */
function areEmbeddings(keys: string[], grid: unknown[][], length: number): boolean {
  const isCentered = (values: unknown[]): boolean => {
    const numbers = values.map(Number);
    const size = numbers.reduce((sum, value) => sum + Math.abs(value), 0);
    return Math.abs(numbers.reduce((sum, value) => sum + value, 0)) < size / 2;
  };
  return EMBEDDING_LENGTHS.includes(length) && !keys.every((key) => /^.$|\d$/.test(key)) && grid.every(isCentered);
}

function tableOf(entries: [string, unknown][], positions: string[], axis: Axis): Pick<JsonTable, 'rows' | 'keys'> {
  if (axis === 'rows') return { rows: entries.map(([, value]) => value), keys: entries.map(([key]) => key) };
  const rows = positions.map((at) => Object.fromEntries(entries.map(([key, value]) => [key, (value as Fields)[at]])));
  return { rows, keys: positions };
}

/** Lists of one length. Other fields beside them describe the table. */
function listTable(object: Fields): Omit<JsonTable, 'path'> | undefined {
  const all = Object.entries(object);
  const lists = all.filter((entry): entry is [string, unknown[]] => Array.isArray(entry[1]) && entry[1].length > 0);
  const length = lists.reduce((most, [, list]) => Math.max(most, list.length), 0);
  const entries = lists.filter(([, list]) => list.length === length);
  // Short lists beside other fields are more likely the vectors of a single record.
  if (entries.length < all.length && (entries.length < 2 || length < 4)) return undefined;
  if (entries.length === 0) return undefined;
  const keys = entries.map(([key]) => key);
  const grid = entries.slice(0, JUDGED).map(([, list]) => list.slice(0, JUDGED));
  const sure = entries.length === 1 ? 'columns' : axisByKind(grid);
  const isRows = entries.length > length || areEmbeddings(keys, grid, length);
  const axis = sure ?? axisByMagnitude(grid) ?? (isRows ? 'rows' : 'columns');
  const positions = Array.from({ length }, (_, at) => String(at));
  const skipped = lists.filter(([, list]) => list.length < length).map(([key]) => key);
  return { ...tableOf(entries, positions, axis), guess: sure ? undefined : { axis, keys }, skipped };
}

/** Objects with like keys, as pandas writes by column (its default) or by row. */
function objectTable(object: Fields): Omit<JsonTable, 'path'> | undefined {
  const entries = Object.entries(object);
  if (entries.length === 0 || !entries.every(([, value]) => isObject(value) && !Array.isArray(value))) return undefined;
  const keys = entries.map(([key]) => key);
  const inner = entries.map(([, value]) => Object.keys(value as Fields));
  const positions = [...new Set(inner.flat())];
  const cells = inner.reduce((count, own) => count + own.length, 0);
  if (entries.length > 1 && cells === positions.length) return undefined;
  const grid = entries
    .slice(0, JUDGED)
    .map(([, value]) => positions.slice(0, JUDGED).map((at) => (value as Fields)[at]));
  const namesRows = (names: string[]): boolean => names.every(isCount) || names.every(isDate);
  // Years may as well name columns, as they do in statistics.
  const isYears = positions.every((key) => /^(19|20)\d\d$/.test(key));
  const byKeys = namesRows(positions) === namesRows(keys) || isYears ? undefined : namesRows(keys) ? 'rows' : 'columns';
  const isRagged = cells < entries.length * positions.length;
  const sure = axisByKind(grid) ?? byKeys ?? (isRagged && !namesRows(positions) ? 'rows' : undefined);
  const isRows = entries.length > positions.length || (entries.length === positions.length && !namesRows(positions));
  const byCount = positions.every((key, at) => key === String(at)) ? 'columns' : undefined;
  const axis = sure ?? byCount ?? axisByMagnitude(grid) ?? (isRows ? 'rows' : 'columns');
  return { ...tableOf(entries, positions, axis), guess: sure ? undefined : { axis, keys } };
}

/** One list of numbers, beside the counts of rows and columns whose product is its length. */
function gridTable(object: Fields): Omit<JsonTable, 'path'> | undefined {
  const entries = Object.entries(object);
  const field = (name: RegExp): unknown => entries.find(([key]) => name.test(key))?.[1];
  const shape = field(/^(shape|dims|size)$/i);
  const sides = Array.isArray(shape)
    ? shape
    : [field(/^(height|(n|num)?_?rows?)$/i), field(/^(width|(n|num)?_?col(umn)?s?)$/i)];
  if (sides.length !== 2 || !sides.every((side) => Number.isInteger(side) && side > 1)) return undefined;
  const [height, width] = sides;
  const lists = entries.filter(([, list]) => Array.isArray(list) && list.length === height * width);
  if (lists.length !== 1) return undefined;
  const [grid, values] = lists[0] as [string, unknown[]];
  if (!values.every((value) => value === null || typeof value === 'number')) return undefined;
  return { rows: Array.from({ length: height }, (_, row) => values.slice(row * width, (row + 1) * width)), grid };
}

export function keyedTable(object: Fields): Omit<JsonTable, 'path'> | undefined {
  return objectTable(object) ?? gridTable(object) ?? listTable(object);
}
