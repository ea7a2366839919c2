import { quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { msg, option } from '../base/message.js';
import { plural } from '../base/text.js';
import type { Contents, Provenance } from '../dataset/dataset.js';
import { imputeShards } from '../dataset/impute.js';
import { valuesOf, weightsOf } from '../dataset/shards.js';
import type { Table } from '../engine/storage/table.js';
import type { Inputs } from './bytes/inputs.js';
import type { Opener } from './open-files.js';
import { openFiles } from './open-files.js';
import { DATE, MISSING } from './records/cursor.js';
import type { Source } from './records/source.js';
import { joinRuns, type ReadCounts } from './table/counts.js';
import { inputName, missingIn, noNumbers, noRows, notNumbers, typeOf } from './table/errors.js';
import { formatOf, type Joined, joinSources } from './table/join.js';
import { load } from './table/load.js';
import { listMissing, lossNotices, markNotices, oddityNotices, suspicions } from './table/notices.js';
import type { ReadOptions } from './table/options.js';
import { checkReadOptions } from './table/options.js';
import { assignRoles, type Roles } from './table/uses.js';

/** One column of the input, over the rows that met `where`. */
export interface ColumnCount {
  name: string;
  type: 'number' | 'text' | 'empty';
  /** Cells that hold something. */
  count: number;
  missing: number;
}

export interface Inspection {
  contents: Contents;
  columns: ColumnCount[];
}

interface Purpose {
  /** To describe rather than cluster: missing values stay NaN, and a column with any text is a text column. */
  inspects: boolean;
  isLarge: boolean;
  started: number;
}

interface Loaded {
  rows: Table;
  counts: ReadCounts;
  features: number[];
}

/** The columns to store, now that every row has been seen. */
function settleFeatures(table: Joined, roles: Roles, counts: ReadCounts, inspects: boolean): number[] {
  if (counts.matched === 0) throw noRows(table, roles, counts);
  const { candidates, chosen, weight, outcome } = roles;
  const mixed = inspects ? [] : candidates.filter((column) => chosen || typeOf(counts, column) === 'mixed');
  const needed = [...mixed, weight, outcome].filter((column) => column >= 0);
  const faulty = needed.filter((column) => ['mixed', 'text'].includes(typeOf(counts, column)));
  if (faulty.length > 0) throw notNumbers(table, roles, counts, faulty);
  const empty = needed.find((column) => typeOf(counts, column) === 'empty');
  if (empty !== undefined) {
    const name = quoted(table.columns[empty]);
    throw invalidData(
      `The column ${name} of ${inputName(table)} has no value in any row; choose another or leave it out.`,
    );
  }
  const features = candidates.filter((column) => typeOf(counts, column) === 'number');
  if (features.length === 0 && !inspects) throw noNumbers(table, roles, counts);
  return features;
}

/** Reads on a guess from the first rows, and once more if the rest prove it wrong. */
async function loadChecked(table: Joined, roles: Roles, options: ReadOptions, purpose: Purpose): Promise<Loaded> {
  const { inspects, isLarge } = purpose;
  const drops = !inspects && (options.missing ?? 'drop') === 'drop';
  const isKnown = (column: number): boolean => (roles.chosen && !inspects) || (roles.modes[column] & DATE) !== 0;
  const guess = roles.candidates.filter((column) => isKnown(column) || table.seemsNumeric[column]);
  const first = await load(table, { roles, features: guess, drops, isLarge }, options);
  let features: number[];
  try {
    features = settleFeatures(table, roles, first.counts, inspects);
  } catch (error) {
    first.rows.dispose();
    throw error;
  }
  if (features.join() === guess.join()) return { ...first, features };
  first.rows.dispose();
  return { ...(await load(table, { roles, features, drops, isLarge }, options)), features };
}

function provenanceOf(table: Joined, roles: Roles, { counts, features }: Loaded): Provenance {
  const stored = new Set(features);
  const skipped = roles.candidates.filter((column) => !stored.has(column));
  return {
    inputs: table.parts.map(({ source }) => source.name),
    format: formatOf(table),
    header: table.columns,
    inputRows: counts.inputRows,
    skippedColumns: [
      ...(roles.rowNumbers < 0 ? [] : [{ name: table.columns[roles.rowNumbers], reason: 'row numbers' }]),
      ...skipped.map((at) => ({ name: table.columns[at], reason: typeOf(counts, at) === 'empty' ? 'empty' : 'text' })),
    ],
    missingByColumn: [...new Set([...features, roles.weight])]
      .filter((column) => column >= 0 && missingIn(counts, column) > 0)
      .map((column) => ({ name: table.columns[column], rows: missingIn(counts, column) })),
  };
}

function checkRows(table: Joined, { counts }: Loaded, provenance: Provenance, options: ReadOptions): void {
  const gap = [...counts.examples.values()].find(({ kind }) => kind === MISSING);
  if (gap && options.missing === 'error') {
    const cell = gap.text === '' ? 'is empty' : `holds ${quoted(gap.text)}, a missing value`;
    throw invalidData(
      msg`${gap.place}: the column ${quoted(table.columns[gap.column])} ${cell}; set ${option('missing')} to drop, zero or mean.`,
    );
  }
  if (counts.stored > 0) return;
  if (counts.dropped < counts.matched) {
    throw invalidData(
      msg`${option('sample', options.sample)} kept none of ${plural(counts.matched - counts.dropped, 'row')}; raise it.`,
    );
  }
  throw invalidData(
    msg`Every row of ${inputName(table)} lacks a value in ${listMissing(provenance)}; leave those out with ${option('exclude')}, or set ${option('missing')} to zero or mean.`,
  );
}

async function describe(
  table: Joined,
  roles: Roles,
  loaded: Loaded,
  options: ReadOptions,
  inspects?: boolean,
): Promise<Contents> {
  const { rows, counts, features } = loaded;
  const { columns } = table;
  const provenance = provenanceOf(table, roles, loaded);
  const contents: Contents = {
    table: rows,
    columns: features.map((column) => columns[column]),
    named: table.named,
    droppedRows: counts.dropped,
    keptRows: counts.keptRows,
    provenance,
    warnings: [...table.parts.flatMap(({ source }) => source.warnings), ...oddityNotices(counts.oddities)],
    timings: {},
  };
  if (roles.label >= 0) contents.label = counts.labels.finish(columns[roles.label], counts.stored);
  if (roles.group >= 0) contents.group = counts.groups.finish(columns[roles.group], counts.stored);
  if (roles.outcome >= 0) {
    contents.outcome = {
      name: columns[roles.outcome],
      values: joinRuns(counts.outcomes, new Float64Array(counts.stored)),
    };
  }
  checkRows(table, loaded, provenance, options);
  if (inspects) return contents;

  const { missing: policy, signal } = options;
  if (policy === 'zero' || policy === 'mean') {
    const imputation = await imputeShards(valuesOf(rows), policy, signal);
    const huge = contents.columns.find((_, column) => !Number.isFinite(imputation.values[column]));
    if (huge) throw invalidData(`The column ${quoted(huge)} is too large to average; divide it by a constant first.`);
    contents.imputation = imputation;
    if (roles.weight >= 0) await imputeShards(weightsOf(rows), policy, signal);
  }
  if (roles.weight >= 0 && !weightsOf(rows).arrays.some((weights) => weights.some((weight) => weight > 0))) {
    throw invalidData(
      msg`The weight ${quoted(columns[roles.weight])} is 0 in every row of ${inputName(table)}; choose another ${option('weight')}.`,
    );
  }
  const { warnings, scaleWarning } = await suspicions(rows, contents.columns, counts, options);
  contents.warnings.push(...markNotices(table, features), ...lossNotices(provenance, counts, options), ...warnings);
  return { ...contents, scaleWarning };
}

async function read(sources: readonly Source[], given: ReadOptions, purpose: Purpose): Promise<Inspection> {
  const table = joinSources(sources, given);
  const options = { ...given, ...given.forHeader?.(table.columns) };
  const roles = assignRoles(table, options);
  const loaded = await loadChecked(table, roles, options, purpose);
  try {
    const contents = await describe(table, roles, loaded, options, purpose.inspects);
    contents.timings.read = performance.now() - purpose.started;
    const columns = roles.candidates.map((column): ColumnCount => {
      const [type, missing] = [typeOf(loaded.counts, column), missingIn(loaded.counts, column)];
      return {
        name: table.columns[column],
        type: type === 'mixed' ? 'text' : type,
        count: loaded.counts.matched - missing,
        missing,
      };
    });
    return { contents, columns };
  } catch (error) {
    loaded.rows.dispose();
    throw error;
  }
}

async function readInputs(inputs: Inputs, given: ReadOptions, open: Opener, inspects: boolean): Promise<Inspection> {
  const started = performance.now();
  const options = checkReadOptions(given);
  const { sources, isLarge, close } = await open(inputs, options, 'load');
  try {
    return await read(sources, options, { inspects, isLarge, started });
  } finally {
    close();
  }
}

/** The chosen rows and columns of files, in their order, resident in shards. */
export async function readTable(
  inputs: Inputs,
  options: ReadOptions = {},
  open: Opener = openFiles,
): Promise<Contents> {
  return (await readInputs(inputs, options, open, false)).contents;
}

/** The same for describing a table: missing values stay in it as NaN, and text columns are counted. */
export function inspectTable(inputs: Inputs, options: ReadOptions = {}, open: Opener = openFiles): Promise<Inspection> {
  return readInputs(inputs, options, open, true);
}
