// Reads a table whose rows are to be stored sparsely.
import { listSome, quoted } from '../../base/columns.js';
import { range } from '../../base/lists.js';
import { msg, option } from '../../base/message.js';
import { runOptionsOf } from '../../base/run-options.js';
import { plural } from '../../base/text.js';
import { contentsOfRows } from '../../dataset/create.js';
import type { Contents } from '../../dataset/dataset.js';
import { isKept } from '../../dataset/missing.js';
import { keepRows } from '../../dataset/select.js';
import type { SparseRows } from '../../dataset/sparse.js';
import { fitsDense } from '../../dataset/sparse.js';
import { host } from '../../engine/host.js';
import { gatherRows } from '../../engine/passes/gather.js';
import { preparationAsked, refusePreparation } from '../../sparse/methods.js';
import { refusal } from '../../sparse/table.js';
import type { Source } from '../records/source.js';
import type { TableOptions } from '../table/options.js';
import { type Collapsed, collapse } from './collapse.js';

type DenseReader = (sources: readonly Source[], options: TableOptions) => Promise<Contents>;

const COLUMN_OPTIONS = ['columns', 'exclude', 'label', 'weight', 'outcome', 'groupBy'] as const;

/** An option that picks columns by position, or picks among the sparse ones. */
function pickingOption({ columns }: Collapsed, options: TableOptions): string | undefined {
  const picks = (text: string): boolean =>
    text.split(/,|\.\.|[:!<>=]/).some((part) => /^\d+(-\d*)?$/.test(part.trim()) || columns.includes(part.trim()));
  if ([options.where ?? []].flat().some((condition) => picks(condition.split(/[!<>=]/)[0]))) return 'where';
  return COLUMN_OPTIONS.find((name) => picks(String(options[name] ?? '')));
}

/** Puts rows in the place of those of `read`, which it disposes of. */
async function withRows(
  read: Contents,
  rows: SparseRows,
  weights: Float64Array,
  options: TableOptions,
): Promise<Contents> {
  const { missing = 'drop', precision = 'f64', sparse } = options;
  const { shape } = read.table;
  const stored = await contentsOfRows(rows, {
    ...runOptionsOf(options),
    missing,
    precision,
    weights: shape.weighted ? weights : undefined,
    sparse: sparse ?? !fitsDense(shape.rows, rows.dimensions, precision),
  });
  const { table, keptRows, imputation, warnings } = stored;
  const kept = keptRows && Int32Array.from(range(shape.rows).filter((row) => isKept(keptRows, row)));
  const rest = kept ? await keepRows(read, kept, options) : read;
  rest.table.dispose();
  return { ...rest, table, imputation: imputation ?? read.imputation, warnings: [...rest.warnings, ...warnings] };
}

async function readCollapsed(matrix: Collapsed, options: TableOptions, readDense: DenseReader): Promise<Contents> {
  // The preset would judge the stand-in, and not the columns that it stands for.
  const read = await readDense(matrix.sources, { ...options, preset: undefined });
  try {
    if (!read.columns.includes(matrix.name)) return read;
    if (read.encoding) throw refusal('Clustering a column of categories');
    const { keptRows, table } = read;
    const spread = (names: string[]): string[] =>
      ([] as string[]).concat(...names.map((name) => (name === matrix.name ? matrix.columns : name)));
    const columns = spread(read.columns);
    await matrix.read(columns, options);
    const { values, weights } = await gatherRows(table, range(table.shape.rows), {}, options);
    const [width, own] = [read.columns.length, read.columns.indexOf(matrix.name)];
    const chosen = range(matrix.rows).filter((row) => !keptRows || isKept(keptRows, row));
    const rows = matrix.select(chosen, columns.length, (builder, row) => {
      for (let column = 0; column < width; column++)
        builder.add(column > own ? column + matrix.columns.length - 1 : column, values[row * width + column]);
    });
    const others = read.columns.filter((name) => name !== matrix.name);
    const warnings = read.warnings.filter((warning) => warning !== read.scaleWarning);
    if (others.length > 0) {
      warnings.push(
        msg`Beside the ${plural(matrix.columns.length, 'sparse column')} of ${quoted(matrix.name)}, this clusters ${listSome(others)}; ${option('columns', [matrix.name])} leaves those out.`,
      );
    }
    const rawColumns = read.rawColumns && spread(read.rawColumns);
    const contents = await withRows({ ...read, warnings }, rows, weights, options);
    const vector = { role: 'vector', reason: `it has ${plural(matrix.columns.length, 'sparse column')}` } as const;
    const roles = read.roles?.map((role) => (role.column === matrix.name ? { ...role, ...vector } : role));
    return { ...contents, columns, rawColumns, roles, scaleWarning: undefined };
  } catch (error) {
    read.table.dispose();
    throw error;
  }
}

/** Rows that were read densely, and are wanted sparse. */
async function compressed(read: Contents, options: TableOptions): Promise<Contents> {
  const { table, encoding } = read;
  try {
    if (encoding) throw refusal('Clustering a column of categories');
    const { rows, dimensions, precision, weighted } = table.shape;
    const { values, weights } = await gatherRows(table, range(rows), {}, options);
    const storing = { ...runOptionsOf(options), precision, weights: weighted ? weights : undefined, sparse: true };
    return { ...read, table: (await contentsOfRows({ values, dimensions }, storing)).table };
  } finally {
    table.dispose();
  }
}

/** Undefined where the rows are to be dense. */
export async function readSparse(
  sources: readonly Source[],
  options: TableOptions,
  readDense: DenseReader,
): Promise<Contents | undefined> {
  const { sparse, sample = 1 } = options;
  if (sparse) refusePreparation(options);
  const matrix = collapse(sources, options, false);
  if (!matrix) return sparse ? compressed(await readDense(sources, options), options) : undefined;
  const picking = pickingOption(matrix, options);
  if (!picking && !preparationAsked(options)) return readCollapsed(matrix, options, readDense);
  const denseBytes = 8 * matrix.rows * sample * matrix.columns.length;
  if (!sparse && (picking === 'columns' || denseBytes <= host().freeBytes() / 2)) return undefined;
  refusePreparation(options);
  throw refusal(option(picking as string), 'can take a sparse column, or a position, only on dense rows');
}
