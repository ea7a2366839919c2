// Decides whether inputs are read sparsely. If so, their sparse columns give way to one stand-in, and the usual reading
// of what is left filters, samples and annotates the rows.
import { sum } from '../../base/lists.js';
import type { Precision, RunOptions } from '../../base/types.js';
import { fitsDense, MAX_DENSITY, type SparseRows } from '../../dataset/sparse.js';
import type { Source } from '../records/source.js';
import { RowsBuilder, type SparseBlock } from './block.js';

/** The sparse columns of all the inputs. */
export class Collapsed {
  /** In the order in which a dense reading has them. */
  readonly columns: string[];
  readonly rows: number;
  /** The name of the stand-in. */
  readonly name: string;
  readonly sources: Source[];
  private readonly blocks: SparseBlock[];
  private parts: { rows: SparseRows; firstRow: number; places: Int32Array }[] = [];

  /** With `numbersRows` the stand-in holds each row's number, from 1, and otherwise 0. */
  constructor(sources: readonly Source[], numbersRows: boolean) {
    this.blocks = sources.map(({ block }) => block as SparseBlock);
    const [first] = this.blocks;
    this.columns = sources.length > 1 ? [...new Set(this.blocks.flatMap(({ columns }) => columns))] : first.columns;
    this.name = first.name ?? 'values';
    let name = numbersRows ? 'row' : this.name;
    while (numbersRows && sources[0].columns.includes(name)) name += '_';
    let rows = 0;
    this.sources = sources.map((source, at) => {
      const before = rows;
      rows += this.blocks[at].rows;
      const rest = this.blocks[at].rest({ name, valueAt: (row) => (numbersRows ? before + row + 1 : 0) });
      return Object.create(source, Object.getOwnPropertyDescriptors(rest));
    });
    this.rows = rows;
  }

  /** Reads the values. Each goes to the place that its column has in `wanted`, or nowhere. */
  async read(wanted: readonly string[], run: RunOptions): Promise<void> {
    const known = new Map<string, number>();
    const isPlain = (columns: string[]): boolean => columns.every((name, at) => wanted[at] === name);
    if (!this.blocks.every(({ columns }) => isPlain(columns)))
      for (const [at, name] of wanted.entries()) known.set(name, at);
    this.parts = [];
    let firstRow = 0;
    for (const block of this.blocks) {
      const places = Int32Array.from(block.columns, (name, at) => (known.size > 0 ? (known.get(name) ?? -1) : at));
      this.parts.push({ rows: await block.read(run), firstRow, places });
      firstRow += block.rows;
    }
  }

  /** Some of the rows that were read, in ascending order. `addOthers` adds the values of columns that are not sparse. */
  select(
    chosen: ArrayLike<number>,
    dimensions: number,
    addOthers: (builder: RowsBuilder, index: number) => void,
  ): SparseRows {
    const builder = new RowsBuilder();
    for (let index = 0, part = 0; index < chosen.length; index++) {
      while (chosen[index] >= (this.parts[part + 1]?.firstRow ?? Infinity)) part++;
      const { rows, firstRow, places } = this.parts[part];
      const { values, indices, offsets } = rows;
      const row = chosen[index] - firstRow;
      for (let at = offsets[row], end = offsets[row + 1]; at < end; at++)
        if (places[indices[at]] >= 0) builder.add(places[indices[at]], values[at]);
      addOthers(builder, index);
      builder.endRow();
    }
    return builder.finish(dimensions);
  }
}

/** Undefined where the inputs are to be read densely. */
export function collapse(
  sources: readonly Source[],
  { sparse, precision }: { sparse?: boolean; precision?: Precision },
  numbersRows: boolean,
): Collapsed | undefined {
  const blocks = sources.flatMap(({ block }) => block ?? []);
  if (sparse === false || blocks.length < sources.length) return undefined;
  const [{ name, columns }] = blocks;
  // A dense reading says what is wrong with inputs that do not match.
  const match = (block: SparseBlock, at: number): boolean =>
    block.name === name &&
    (block.columns.length === columns.length || (!name && !!sources[at].sparse && !!sources[0].sparse));
  if (!blocks.every(match)) return undefined;
  const width = Math.max(...blocks.map((block) => block.columns.length));
  const isLarge = !fitsDense(sum(blocks.map(({ rows }) => rows)), width, precision);
  const isWanted = sparse ?? (isLarge && (blocks.find(({ rows }) => rows > 0)?.density() ?? 0) <= MAX_DENSITY);
  return isWanted ? new Collapsed(sources, numbersRows) : undefined;
}
