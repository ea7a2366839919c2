import { quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { msg, option } from '../base/message.js';
import { plural } from '../base/text.js';
import type { Categories, ColumnRole, Contents, Provenance } from '../dataset/dataset.js';
import { imputeShards } from '../dataset/impute.js';
import { weightsOf } from '../dataset/shards.js';
import { type Choice, chooseColumns } from '../features/choose.js';
import { type Keeping, keepChosen, listMissing } from '../features/encode.js';
import { countLevels, flagOf } from '../features/levels.js';
import { choiceOf } from '../features/options.js';
import { judgeColumns } from '../features/roles.js';
import { contentsOfCorpus } from '../text/contents.js';
import { checkNoVocabulary, checkTextAlone, textColumns } from '../text/options.js';
import { rolesBeside, textInstead } from '../text/roles.js';
import type { Inputs } from './bytes/inputs.js';
import { type Opener, openFiles } from './open-files.js';
import { MISSING } from './records/cursor.js';
import type { Source } from './records/source.js';
import { widenSources } from './records/widen.js';
import { readSparse } from './sparse/read.js';
import { joinRuns } from './table/counts.js';
import { inputName, missingIn, noNumbers } from './table/errors.js';
import { formatOf, type Joined, joinSources } from './table/join.js';
import { lossNotices, markNotices, oddityNotices, suspicions } from './table/notices.js';
import { checkReadOptions, type TableOptions } from './table/options.js';
import { textReader } from './table/read-text.js';
import { ColumnReader, type Loaded, type Purpose } from './table/settle.js';
import { assignRoles } from './table/uses.js';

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

function outcomeOfFlags({ name, values, codes }: Categories): Float64Array {
  const numbers = values.map((text) => {
    const number = flagOf(text);
    if (number !== undefined) return number;
    throw invalidData(
      msg`The ${option('outcome')} ${quoted(name)} holds ${quoted(text)} among true and false; mend it.`,
    );
  });
  return Float64Array.from(codes, (code) => numbers[code] ?? Number.NaN);
}

/** Everything that was read, before any column is chosen. */
function contentsOf({ table, uses }: ColumnReader, loaded: Loaded): Contents & { provenance: Provenance } {
  const { rows, counts, features, coded, categories } = loaded;
  const { columns, parts } = table;
  const { label, group, weight, outcome } = uses;
  const flags = categories[coded.indexOf(outcome)];
  const outcomes = (): Float64Array =>
    flags ? outcomeOfFlags(flags) : joinRuns(counts.outcomes, new Float64Array(counts.stored));
  return {
    table: rows,
    columns: features.map((column) => columns[column]),
    named: table.named,
    droppedRows: counts.dropped,
    keptRows: counts.keptRows,
    label: label < 0 ? undefined : counts.labels.finish(columns[label], counts.stored),
    group: group < 0 ? undefined : counts.groups.finish(columns[group], counts.stored),
    outcome: outcome < 0 ? undefined : { name: columns[outcome], values: outcomes() },
    categories: categories.filter((_, index) => uses.candidates.includes(coded[index])),
    provenance: {
      inputs: parts.map(({ source }) => source.name),
      format: formatOf(table),
      header: columns,
      inputRows: counts.inputRows,
      skippedColumns: [],
      missingByColumn: [...new Set([...features, weight])]
        .filter((column) => column >= 0 && missingIn(counts, column) > 0)
        .map((column) => ({ name: columns[column], rows: missingIn(counts, column) })),
    },
    warnings: [...parts.flatMap(({ source }) => source.warnings), ...oddityNotices(counts.oddities)],
    timings: {},
  };
}

function checkRows(table: Joined, { counts }: Loaded, { missingByColumn }: Provenance, options: TableOptions): void {
  if (counts.stored > 0) return;
  if (counts.dropped < counts.matched) {
    throw invalidData(
      msg`${option('sample', options.sample)} kept none of ${plural(counts.matched - counts.dropped, 'row')}; raise it.`,
    );
  }
  throw invalidData(
    msg`Every row of ${inputName(table)} lacks a value in ${listMissing(missingByColumn)}; leave those out with ${option('exclude')}, or set ${option('missing')} to zero or mean.`,
  );
}

function checkComplete({ table, uses }: ColumnReader, { counts }: Loaded, used: Set<string>): void {
  const gap = [...counts.examples.values()].find(
    ({ kind, column }) => kind === MISSING && (used.has(table.columns[column]) || column === uses.weight),
  );
  if (!gap) return;
  const cell = gap.text === '' ? 'is empty' : `holds ${quoted(gap.text)}, a missing value`;
  throw invalidData(
    msg`${gap.place}: the column ${quoted(table.columns[gap.column])} ${cell}; set ${option('missing')} to drop, zero or mean.`,
  );
}

/** Leaves the chosen columns alone in the table, deals with what is missing in them, and says what it did. */
async function keep(reader: ColumnReader, loaded: Loaded, choice: Choice, options: TableOptions): Promise<Contents> {
  const { table, uses } = reader;
  const { counts, features } = loaded;
  const read = contentsOf(reader, loaded);
  const isAuto = options.preset === 'auto';
  const { signal, threads, missing = isAuto ? 'fill' : 'drop' } = options;
  const used = new Set(choice.roles.flatMap((role) => (role.used ? role.column : [])));
  checkRows(table, loaded, read.provenance, options);
  if (used.size === 0 && !isAuto) throw noNumbers(table, uses, counts);
  if (missing === 'error') checkComplete(reader, loaded, used);
  if (uses.weight >= 0 && (missing === 'zero' || missing === 'mean'))
    await imputeShards(weightsOf(read.table), missing, signal);
  if (uses.weight >= 0 && !weightsOf(read.table).arrays.some((weights) => weights.some((weight) => weight > 0))) {
    throw invalidData(
      msg`The weight ${quoted(table.columns[uses.weight])} is 0 in every row of ${inputName(table)}; choose another ${option('weight')}.`,
    );
  }

  // The choice has its own notices for the columns that it could have used.
  const unused = choice.roles.filter((role) => !role.used);
  const unread = isAuto ? [] : unused.filter(({ column, isPlain }) => !isPlain && !read.columns.includes(column));
  const skipped = (role: ColumnRole): Provenance['skippedColumns'][number] => {
    const isText = unread.includes(role) && reader.typeOf(table.columns.indexOf(role.column)) !== 'number';
    return { name: role.column, reason: isText && role.role !== 'empty' ? 'text' : role.role };
  };
  const losses = lossNotices({ ...read.provenance, skippedColumns: unread.map(skipped) }, counts);
  read.provenance.skippedColumns = unused.map(skipped);
  read.warnings.push(...markNotices(table, features), ...losses);

  // The reading has dropped the rows that lack a number, but it reads flags as text.
  const hasFlags = choice.roles.some(
    (role) => role.used && role.role === 'flag' && !read.columns.includes(role.column),
  );
  const isComplete = !isAuto && !hasFlags && (missing === 'drop' || missing === 'error');
  const keeping: Keeping = { signal, threads, inPlace: true, missing: isComplete ? undefined : missing };
  const chosen = await keepChosen(read, choice, keeping);
  if (chosen.table !== read.table) read.table.dispose();
  try {
    const { warnings, scaleWarning } = await suspicions(chosen, table, counts, options);
    return { ...chosen, warnings: [...chosen.warnings, ...warnings], scaleWarning, choice: choiceOf(options) };
  } catch (error) {
    chosen.table.dispose();
    throw error;
  }
}

function inspect(reader: ColumnReader, loaded: Loaded, options: TableOptions): Inspection {
  const { counts, coded, categories } = loaded;
  const contents = contentsOf(reader, loaded);
  checkRows(reader.table, loaded, contents.provenance, options);
  const columns = reader.uses.candidates.map((column): ColumnCount => {
    const texts = categories[coded.indexOf(column)];
    const missing = texts ? countLevels(texts).missing : missingIn(counts, column);
    const type = reader.typeOf(column);
    const count = (texts ? counts.stored : counts.matched) - missing;
    return { name: reader.table.columns[column], type: type === 'mixed' ? 'text' : type, count, missing };
  });
  return { contents: { ...contents, roles: judgeColumns(contents, reader.candidates(loaded)) }, columns };
}

/** `judged` is what the preset has made of the columns, if it was asked. */
async function readText(
  table: Joined,
  columns: string[],
  judged: ColumnRole[],
  options: TableOptions,
  purpose: Purpose,
): Promise<Inspection> {
  const { roles, categories, notices } = rolesBeside(judged, columns, options.text !== undefined);
  const reader = textReader(table, columns, categories, options, purpose);
  const loaded = await reader.read();
  try {
    const beside = contentsOf(reader, loaded);
    checkRows(table, loaded, beside.provenance, options);
    if (options.missing === 'error') checkComplete(reader, loaded, new Set());
    beside.warnings.push(...notices, ...lossNotices(beside.provenance, loaded.counts));
    return {
      contents: await contentsOfCorpus({ ...beside, roles }, loaded.counts.corpus, columns, options),
      columns: [],
    };
  } finally {
    loaded.rows.dispose();
  }
}

async function read(sources: readonly Source[], given: TableOptions, purpose: Purpose): Promise<Inspection> {
  const table = joinSources(sources, given);
  const options = { ...given, ...given.forHeader?.(table.columns) };
  const named = options.text === undefined || purpose.inspects ? undefined : textColumns(table.columns, options.text);
  if (named) checkTextAlone(options);
  if (named && options.preset !== 'auto') return readText(table, named, [], options, purpose);
  const reader = new ColumnReader(table, assignRoles(table, options, purpose.inspects), options, purpose);
  let loaded = await reader.read();
  try {
    if (purpose.inspects) return inspect(reader, loaded, options);
    const all = contentsOf(reader, loaded);
    const choice = chooseColumns(all, judgeColumns(all, reader.candidates(loaded), options.preset === 'auto'), options);
    const text = named ?? (options.preset === 'auto' ? textInstead(choice.roles, options) : []);
    if (text.length > 0) {
      loaded.rows.dispose();
      return await readText(table, text, choice.roles, options, purpose);
    }
    checkNoVocabulary(options);
    const used = new Set(choice.roles.flatMap((role) => (role.used ? role.column : [])));
    const features = loaded.features.filter((column) => used.has(table.columns[column]));
    const { counts } = loaded;
    const isLoss = (column: number): boolean => !used.has(table.columns[column]) && missingIn(counts, column) > 0;
    // A row must not be lost for a gap in a column that is left out.
    if (counts.dropped > 0 && loaded.features.some(isLoss)) {
      loaded.rows.dispose();
      loaded = await reader.load({ ...loaded, features });
    }
    const contents = await keep(reader, loaded, choice, options);
    const stored = new Set(all.columns);
    const rawColumns = choice.roles
      .filter(({ column, used }) => used || stored.has(column))
      .map(({ column }) => column);
    return {
      contents: { ...contents, rawColumns: rawColumns.length > used.size ? rawColumns : undefined },
      columns: [],
    };
  } catch (error) {
    loaded.rows.dispose();
    throw error;
  }
}

async function readInputs(inputs: Inputs, given: TableOptions, open: Opener, inspects: boolean): Promise<Inspection> {
  const started = performance.now();
  const options = checkReadOptions(given);
  const { sources, isLarge, close } = await open(inputs, options, 'load');
  try {
    const readDense = (some: readonly Source[], chosen: TableOptions): Promise<Inspection> =>
      read(some, chosen, { inspects, isLarge }).catch(async (error) => {
        if (!(await widenSources(some, error))) throw error;
        return read(some, chosen, { inspects, isLarge });
      });
    const sparse =
      inspects || options.text !== undefined
        ? undefined
        : await readSparse(sources, options, async (...args) => (await readDense(...args)).contents);
    const found = sparse ? { contents: sparse, columns: [] } : await readDense(sources, options);
    const { weigh, ...timings } = found.contents.timings;
    found.contents.timings = { ...timings, read: performance.now() - started - (weigh ?? 0), ...(weigh && { weigh }) };
    return found;
  } finally {
    close();
  }
}

/** The chosen rows and columns of files, in their order, resident in shards. Categories are still codes. */
export async function readTable(
  inputs: Inputs,
  options: TableOptions = {},
  open: Opener = openFiles,
): Promise<Contents> {
  return (await readInputs(inputs, options, open, false)).contents;
}

/** The same for describing a table: missing values stay in it as NaN, and text columns are counted. */
export function inspectTable(
  inputs: Inputs,
  options: TableOptions = {},
  open: Opener = openFiles,
): Promise<Inspection> {
  return readInputs(inputs, options, open, true);
}
