import { showValue } from '../base/checks.js';
import { findColumns, quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { msg, option, place } from '../base/message.js';
import { type Classes, toCategories } from '../dataset/annotations.js';
import { toWeights } from '../dataset/arrays.js';
import type { Categories, ColumnRole, Contents } from '../dataset/dataset.js';
import type { DatasetOptions } from '../dataset/options.js';
import { columnsOfRecords } from '../dataset/records.js';
import type { TextOptions } from '../dataset/text-options.js';
import { fillTable } from '../engine/storage/copy.js';
import { isMissingText, tidyLevels } from './levels.js';
import type { PrepareOptions } from './options.js';
import { asCategory, type Candidate, judgeColumns, judgeMixed } from './roles.js';

type Options = DatasetOptions & PrepareOptions & TextOptions;

/** A record's cell as a number: NaN where it is missing, and undefined for words. */
export function numberIn(cell: unknown): number | undefined {
  if (typeof cell === 'number') return cell;
  const text = String(cell ?? '').trim();
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  return isMissingText(text) ? Number.NaN : undefined;
}

/** The records' columns of numbers in a table, with NaN for what is missing, and the others as categories. */
export async function inspectRecords(
  records: readonly object[],
  options: Options,
  allowsMixed = false,
): Promise<Contents & { roles: ColumnRole[] }> {
  const began = performance.now();
  const cellsByName = columnsOfRecords(records);
  const header = [...cellsByName.keys()];
  const [listed, excluded, coded] = (['columns', 'exclude', 'categories'] as const).map((name) =>
    findColumns(header, options[name] ?? [], name),
  );
  const wanted = new Set([...(options.columns ? listed : header.keys()), ...coded]);
  const numbers = new Map<string, (number | undefined)[]>();
  const categories: Categories[] = [];
  const candidates: Candidate[] = [];
  for (const column of wanted) {
    if (excluded.includes(column)) continue;
    const name = header[column];
    const cells = cellsByName.get(name) as unknown[];
    const values = Array.from(cells, numberIn);
    const isPadded = cells.some((cell) => typeof cell === 'string' && /^0\d+$/.test(cell));
    const candidate: Candidate = { name, isFirst: column === 0, isNamed: listed.includes(column), isPadded };
    const words = values.filter((value) => value === undefined).length;
    const present = values.filter((value) => !Number.isNaN(value)).length;
    candidates.push(coded.includes(column) ? asCategory(candidate) : candidate);
    if (present > 0 && words === 0 && !coded.includes(column)) numbers.set(name, values);
    else categories.push(tidyLevels(toCategories(name, cells as Classes)));
    if (words === 0 || 2 * words > present || coded.includes(column)) continue;
    const row = values.indexOf(undefined);
    candidate.verdict = candidate.isNamed ? undefined : judgeMixed(candidate, String(cells[row]), words);
    if (candidate.verdict || allowsMixed) continue;
    throw invalidData(
      msg`The column ${quoted(name)} holds ${showValue(cells[row])} in ${place(row)}, where a number is needed; mend it, or give ${option('exclude', [name])}.`,
    );
  }
  const weights = toWeights(options.weights, records.length);
  const format = { dimensions: numbers.size, precision: options.precision ?? 'f64', weighted: !!weights };
  const table = await fillTable(
    format,
    records.length,
    (out, weightsOut, first, count) => {
      [...numbers.values()].forEach((values, column) => {
        for (let row = 0; row < count; row++) out[row * numbers.size + column] = values[first + row] as number;
      });
      if (weights) weightsOut?.set(weights.subarray(first, first + count));
    },
    options,
  );
  const read = { table, columns: [...numbers.keys()], categories };
  const timings = { copy: performance.now() - began };
  return { ...read, roles: judgeColumns(read, candidates), named: true, droppedRows: 0, warnings: [], timings };
}
