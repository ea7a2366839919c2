import { quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { plural } from '../base/text.js';
import { type Contents, Dataset, type Provenance } from '../dataset/dataset.js';
import type { Table } from '../engine/storage/table.js';
import { threadCount, warmUp } from '../engine/threads/pool.js';
import { type Inputs, withInputs } from './bytes/inputs.js';
import { isGzipped } from './bytes/unpack.js';
import { ingestTuning } from './limits.js';
import { checkOptions, type ReadOptions } from './options.js';
import { closeSources, openSources } from './readers/open.js';
import { DATE, MISSING } from './records/cursor.js';
import type { Source } from './records/source.js';
import { joinRuns, type ReadCounts } from './table/counts.js';
import { inputName, missingIn, noNumbers, noRows, notNumbers, typeOf } from './table/errors.js';
import { formatOf, type Joined, joinSources } from './table/join.js';
import { load } from './table/load.js';
import { listMissing, lossNotices, markNotices, oddityNotices, suspicions } from './table/notices.js';
import { impute, valuesOf, weightsOf } from './table/statistics.js';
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
  dataset: Dataset;
  columns: ColumnCount[];
}

interface Purpose {
  /** To describe rather than cluster: missing values stay NaN, and a column with any text is a text column. */
  inspects?: boolean;
  isLarge?: boolean;
  started?: number;
}

interface Loaded {
  rows: Table;
  tally: ReadCounts;
  features: number[];
}

/** Text typically packs to this share of its size. */
const GZIP_RATIO = 0.25;

function invalid(message: string): WasmeansError {
  return new WasmeansError('INVALID_DATA', message);
}

/** The columns to store, now that every row has been seen. */
function settleFeatures(table: Joined, roles: Roles, tally: ReadCounts, inspects: boolean): number[] {
  if (tally.matched === 0) throw noRows(table, roles, tally);
  const { candidates, chosen, weight, outcome } = roles;
  const mixed = inspects ? [] : candidates.filter((column) => chosen || typeOf(tally, column) === 'mixed');
  const needed = [...mixed, weight, outcome].filter((column) => column >= 0);
  const faulty = needed.filter((column) => ['mixed', 'text'].includes(typeOf(tally, column)));
  if (faulty.length > 0) throw notNumbers(table, roles, tally, faulty);
  const empty = needed.find((column) => typeOf(tally, column) === 'empty');
  if (empty !== undefined) {
    const name = quoted(table.columns[empty]);
    throw invalid(`The column ${name} of ${inputName(table)} has no value in any row; choose another or leave it out.`);
  }
  const features = candidates.filter((column) => typeOf(tally, column) === 'number');
  if (features.length === 0 && !inspects) throw noNumbers(table, roles, tally);
  return features;
}

/** Reads on a guess from the first rows, and once more if the rest prove it wrong. */
async function loadChecked(table: Joined, roles: Roles, options: ReadOptions, purpose: Purpose): Promise<Loaded> {
  const { inspects = false, isLarge = false } = purpose;
  const drops = !inspects && (options.missing ?? 'drop') === 'drop';
  const isKnown = (column: number): boolean => (roles.chosen && !inspects) || (roles.modes[column] & DATE) !== 0;
  const guess = roles.candidates.filter((column) => isKnown(column) || table.seemsNumeric[column]);
  const first = await load(table, { roles, features: guess, drops, isLarge }, options);
  let features: number[];
  try {
    features = settleFeatures(table, roles, first.tally, inspects);
  } catch (error) {
    first.rows.dispose();
    throw error;
  }
  if (features.join() === guess.join()) return { ...first, features };
  first.rows.dispose();
  return { ...(await load(table, { roles, features, drops, isLarge }, options)), features };
}

function provenanceOf(table: Joined, roles: Roles, { tally, features }: Loaded): Provenance {
  const stored = new Set(features);
  const skipped = roles.candidates.filter((column) => !stored.has(column));
  return {
    inputs: table.parts.map(({ source }) => source.name),
    format: formatOf(table),
    header: table.columns,
    inputRows: tally.inputRows,
    skippedColumns: [
      ...(roles.rowNumbers < 0 ? [] : [{ name: table.columns[roles.rowNumbers], reason: 'row numbers' }]),
      ...skipped.map((at) => ({ name: table.columns[at], reason: typeOf(tally, at) === 'empty' ? 'empty' : 'text' })),
    ],
    missingByColumn: [...new Set([...features, roles.weight])]
      .filter((column) => column >= 0 && missingIn(tally, column) > 0)
      .map((column) => ({ name: table.columns[column], rows: missingIn(tally, column) })),
  };
}

function checkRows(table: Joined, { tally }: Loaded, provenance: Provenance, options: ReadOptions): void {
  const gap = [...tally.examples.values()].find(({ kind }) => kind === MISSING);
  if (gap && options.missing === 'error') {
    const cell = gap.text === '' ? 'is empty' : `holds ${quoted(gap.text)}, a missing value`;
    throw invalid(
      `${gap.place}: the column ${quoted(table.columns[gap.column])} ${cell}; give --missing drop, zero or mean.`,
    );
  }
  if (tally.stored > 0) return;
  if (tally.dropped < tally.matched) {
    throw invalid(`--sample ${options.sample} kept none of ${plural(tally.matched - tally.dropped, 'row')}; raise it.`);
  }
  throw invalid(
    `Every row of ${inputName(table)} lacks a value in ${listMissing(provenance)}; leave those out with --exclude, or give --missing zero or mean.`,
  );
}

async function describe(
  table: Joined,
  roles: Roles,
  loaded: Loaded,
  options: ReadOptions,
  inspects?: boolean,
): Promise<Contents> {
  const { rows, tally, features } = loaded;
  const { columns } = table;
  const provenance = provenanceOf(table, roles, loaded);
  const contents: Contents = {
    table: rows,
    columns: features.map((column) => columns[column]),
    named: table.named,
    droppedRows: tally.dropped,
    keptRows: tally.keptRows,
    provenance,
    warnings: [...table.parts.flatMap(({ source }) => source.warnings), ...oddityNotices(tally.oddities)],
    timings: {},
  };
  if (roles.label >= 0) contents.label = tally.labels.finish(columns[roles.label], tally.stored);
  if (roles.group >= 0) contents.group = tally.groups.finish(columns[roles.group], tally.stored);
  if (roles.outcome >= 0) {
    contents.outcome = {
      name: columns[roles.outcome],
      values: joinRuns(tally.outcomes, new Float64Array(tally.stored)),
    };
  }
  checkRows(table, loaded, provenance, options);
  if (inspects) return contents;

  const { missing: policy, signal } = options;
  if (policy === 'zero' || policy === 'mean') {
    const values = await impute(valuesOf(rows), policy, signal);
    const huge = contents.columns.find((_, column) => !Number.isFinite(values[column]));
    if (huge) throw invalid(`The column ${quoted(huge)} is too large to average; divide it by a constant first.`);
    contents.imputation = { policy, values };
    if (roles.weight >= 0) await impute(weightsOf(rows), policy, signal);
  }
  if (roles.weight >= 0 && !weightsOf(rows).arrays.some((weights) => weights.some((weight) => weight > 0))) {
    throw invalid(
      `The weight ${quoted(columns[roles.weight])} is 0 in every row of ${inputName(table)}; choose another --weight.`,
    );
  }
  const { warnings, scaleWarning } = await suspicions(rows, contents.columns, tally, options);
  contents.warnings.push(...markNotices(table, features), ...lossNotices(provenance, tally, options), ...warnings);
  return { ...contents, scaleWarning };
}

async function read(sources: readonly Source[], given: ReadOptions, purpose: Purpose): Promise<Inspection> {
  const { started = performance.now() } = purpose;
  const table = joinSources(sources, given);
  const options = { ...given, ...given.forHeader?.(table.columns) };
  const roles = assignRoles(table, options);
  const loaded = await loadChecked(table, roles, options, purpose);
  try {
    const contents = await describe(table, roles, loaded, options, purpose.inspects);
    contents.timings.read = performance.now() - started;
    const columns = roles.candidates.map((column): ColumnCount => {
      const [type, missing] = [typeOf(loaded.tally, column), missingIn(loaded.tally, column)];
      return {
        name: table.columns[column],
        type: type === 'mixed' ? 'text' : type,
        count: loaded.tally.matched - missing,
        missing,
      };
    });
    return { dataset: new Dataset(contents), columns };
  } catch (error) {
    loaded.rows.dispose();
    throw error;
  }
}

function readInputs(inputs: Inputs, given: ReadOptions, inspects: boolean): Promise<Inspection> {
  const started = performance.now();
  const options = checkOptions(given);
  const threads = threadCount(options);
  return withInputs(
    inputs,
    async (files) => {
      let bytes = 0;
      for (const file of files) bytes += (file.size ?? 0) / ((await isGzipped(file)) ? GZIP_RATIO : 1);
      const isLarge = bytes >= ingestTuning.workerBytes;
      if (isLarge && threads > 1) warmUp(threads);
      const sources = await openSources(files, options);
      try {
        return await read(sources, options, { inspects, isLarge, started });
      } finally {
        closeSources(sources);
      }
    },
    options.signal,
  );
}

/** The chosen rows and columns of files, in their order, resident in shards. */
export async function readTable(inputs: Inputs, options: ReadOptions = {}): Promise<Dataset> {
  return (await readInputs(inputs, options, false)).dataset;
}

/** The same for describing a table: missing values stay in it as NaN, and text columns are counted. */
export async function inspectTable(inputs: Inputs, options: ReadOptions = {}): Promise<Inspection> {
  return readInputs(inputs, options, true);
}

/** Chooses rows and columns from sources that were opened some other way. */
export async function readSources(sources: readonly Source[], options: ReadOptions = {}): Promise<Dataset> {
  return (await read(sources, checkOptions(options), {})).dataset;
}

export async function inspectSources(sources: readonly Source[], options: ReadOptions = {}): Promise<Inspection> {
  return read(sources, checkOptions(options), { inspects: true });
}
