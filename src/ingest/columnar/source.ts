import { highest } from '../../base/lists.js';
import type { InputFile } from '../bytes/input-file.js';
import { checkWidth } from '../limits.js';
import { batchRows } from '../readers/flatten.js';
import type { Cell } from '../records/cells.js';
import { columnNames, type DeclaredKind, type Source, type Typed } from '../records/source.js';
import { type SparseBlock, wholeBlock } from '../sparse/block.js';
import { vectorBlock } from '../sparse/vectors.js';
import type { Block } from './blocks.js';
import { BlockCursor, BlockReader } from './cursor.js';
import { decodeSlice } from './decode.js';
import type { Matrix } from './matrix.js';
import { Scratch } from './scratch.js';
import { canSend, type Slice, unreadable } from './slice.js';
import { decodedRowBytes, type FieldSource, type SliceSource, sliceEnd } from './slicing.js';
import { sliceRows } from './sparse.js';
import type { SparseRows } from './vector.js';

const SAMPLE_ROWS = 200;

type Placed = FieldSource & { column: number; width: number };

/** The folders' `name=value` as columns, unless the file has them itself. */
function partitionFields({ file, fields }: SliceSource): FieldSource[] {
  const own = new Set(fields.map(({ name }) => name));
  return (file.part?.values ?? [])
    .filter(([name]) => !own.has(name))
    .map(([name, cell]) => ({
      name,
      names: [name],
      spread: 'plain',
      declared: 'category',
      plan: () => ({ format: 'constant', cell }),
    }));
}

function placeFields(source: SliceSource): Placed[] {
  const current = source.file.part?.fields;
  const own = source.fields.filter(({ name }) => current?.some((kept) => `${name}.`.startsWith(`${kept}.`)) ?? true);
  let next = 0;
  const placed = [...own, ...partitionFields(source)].map((field) => {
    next += field.names.length;
    return { ...field, column: next - field.names.length, width: field.names.length };
  });
  checkWidth(next, source.file.name);
  return placed;
}

function sliceOf(
  source: SliceSource,
  fields: Placed[],
  group: number,
  first: number,
  end: number,
): Omit<Slice, 'firstRow'> {
  const { file, format, groups } = source;
  return {
    file: file.share(),
    format,
    rows: end - first,
    decodedBytes: (end - first) * decodedRowBytes(fields, group, groups[group]),
    fields: fields.map(({ name, column, width, spread, plan }) => {
      try {
        return { name, column, width, spread, plan: plan(group, first, end) };
      } catch (cause) {
        throw unreadable(file.name, format, cause, name);
      }
    }),
  };
}

/** A field that cannot be read is left empty here, and reported if its rows are wanted. */
function readSample(source: SliceSource, fields: Placed[], width: number): Cell[][] {
  const group = source.groups.findIndex((rows) => rows > 0);
  if (group < 0) return [];
  const rows = Math.min(source.groups[group], batchRows(width), SAMPLE_ROWS);
  const sample = Array.from({ length: rows }, () => new Array<Cell>(width).fill(null));
  const scratch = new Scratch();
  for (const field of fields) {
    try {
      const {
        blocks: [block],
      } = decodeSlice({ ...sliceOf(source, [field], group, 0, rows), firstRow: 0 }, scratch);
      const reader = new BlockReader(block);
      for (const [row, record] of sample.entries()) reader.fill(record, row);
    } catch {}
  }
  return sample;
}

/** The widest column of Spark's vectors. */
function blockOf(source: SliceSource, fields: Placed[]): SparseBlock | undefined {
  const field = highest(fields, ({ spread, width }) => (spread === 'vector' ? width : null));
  if (!field) return undefined;
  const scratch = new Scratch();
  const decode = (group: number, first: number, end: number): Block =>
    decodeSlice({ ...sliceOf(source, [field], group, first, end), firstRow: 0 }, scratch).blocks[0];
  return vectorBlock(source, field, decode, columnarSource);
}

/** A source whose batches are slices of typed columns. */
export function columnarSource(source: SliceSource, warnings: Source['warnings'] = []): Source {
  const { file, format, groups, named } = source;
  const fields = placeFields(source);
  const size = groups.reduce((total, rows) => total + rows, 0);
  const columns = columnNames(size > 0 ? fields.flatMap(({ names }) => names) : []);
  const declared = new Map<string, DeclaredKind>();
  for (const field of fields)
    if (field.declared && field.width === 1) declared.set(columns[field.column], field.declared);
  let sample: Cell[][] | undefined;
  let done = 0;
  return {
    name: file.name,
    format: file.part?.table ? `${format}, ${file.part.table}` : format,
    warnings,
    columns,
    named,
    unit: 'row',
    declared,
    block: blockOf(source, fields),
    values: size * columns.length,
    // A table's older files lack the columns that were added later.
    sparse: file.part?.fields !== undefined,
    get sample(): Cell[][] {
      sample ??= readSample(source, fields, columns.length);
      return sample;
    },
    progress: () => ({ done, size }),
    async *batches({ wanted }): AsyncGenerator<Typed> {
      const isWanted = new Uint8Array(columns.length).fill(wanted ? 0 : 1);
      for (const column of wanted ?? []) isWanted[column] = 1;
      const chosen = fields.filter(({ column, width }) => isWanted.subarray(column, column + width).includes(1));
      const scratch = new Scratch();
      done = 0;
      for (const [group, rows] of groups.entries()) {
        for (let first = 0, end = 0; first < rows; first = end) {
          end = sliceEnd(chosen, group, first, rows);
          const slice = { ...sliceOf(source, chosen, group, first, end), firstRow: done };
          done += slice.rows;
          yield {
            rows: slice.rows,
            slice: canSend(slice) ? slice : undefined,
            cursor: (layout, reading) => new BlockCursor(decodeSlice(slice, scratch), layout, reading),
          };
        }
      }
    },
  };
}

function unnamed(file: InputFile, format: string, rows: number, width: number, plan: FieldSource['plan']): SliceSource {
  checkWidth(width, file.name);
  const field: FieldSource = { name: '', names: new Array<string>(width).fill(''), spread: 'plain', plan };
  return { file, format, groups: [rows], fields: [field], named: false };
}

export function matrixSource(file: InputFile, format: string, matrix: Matrix, warnings?: Source['warnings']): Source {
  const plan: FieldSource['plan'] = (_, firstRow) => ({ format: 'matrix', matrix, firstRow });
  return columnarSource(unnamed(file, format, matrix.rows, matrix.width, plan), warnings);
}

export function sparseSource(file: InputFile, format: string, rows: SparseRows): Source {
  const plan: FieldSource['plan'] = (_, first, end) => ({ format: 'sparse', rows: sliceRows(rows, first, end) });
  const source = columnarSource(unnamed(file, format, rows.offsets.length - 1, rows.dimensions, plan));
  return Object.assign(source, { block: wholeBlock(rows, source.columns) });
}
