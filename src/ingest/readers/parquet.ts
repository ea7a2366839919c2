import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetReadObjects,
  parquetSchema,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { quoted } from '../../base/columns.js';
import { messageOf, WasmeansError } from '../../base/error.js';
import type { RunOptions } from '../../base/types.js';
import { checkpoint } from '../../engine/host.js';
import type { InputFile } from '../bytes/input-file.js';
import { checkUnpackedSize, openSeekable } from '../bytes/unpack.js';
import type { Cell } from '../records/cells.js';
import { columnNames, type Records, type Source } from '../records/source.js';
import { batchRows, RecordShape, rowNumbers } from './flatten.js';

export { sparkVector } from './flatten.js';

/** The rows of a small Parquet file, as objects. */
export function readParquetRecords(bytes: Uint8Array): Promise<Record<string, unknown>[]> {
  return parquetReadObjects({ file: new Uint8Array(bytes).buffer, compressors });
}

/** A decoded value takes about this much memory. */
const BYTES_PER_VALUE = 16;

class ParquetFile {
  readonly metadata: FileMetaData;
  /** Where each row group starts, and where the last ends. */
  readonly bounds = [0];
  private readonly file: InputFile;
  private readonly buffer: AsyncBuffer;

  constructor(file: InputFile, buffer: AsyncBuffer, metadata: FileMetaData) {
    this.file = file;
    this.buffer = buffer;
    this.metadata = metadata;
    for (const group of metadata.row_groups) {
      const values = group.columns.reduce((total, { meta_data }) => total + Number(meta_data?.num_values ?? 0), 0);
      const bytes = Math.max(Number(group.total_byte_size), BYTES_PER_VALUE * values);
      if (bytes > 2 ** 24)
        checkUnpackedSize(`A row group of ${file.name}`, bytes, bytes, 'write it with smaller row groups');
      if (group.num_rows > 0) this.bounds.push((this.bounds.at(-1) as number) + Number(group.num_rows));
    }
  }

  /** The values of some top-level fields, for rows within one group. */
  async read(fields: string[], rowStart: number, rowEnd: number): Promise<ArrayLike<unknown>[]> {
    if (fields.length === 0) return [];
    const chunks = new Map(fields.map((field) => [field, [] as { start: number; values: ArrayLike<unknown> }[]]));
    await guarded(this.file, () =>
      parquetRead({
        file: this.buffer,
        metadata: this.metadata,
        compressors,
        columns: fields,
        rowStart,
        rowEnd,
        onChunk: (chunk) => chunks.get(chunk.columnName)?.push({ start: chunk.rowStart, values: chunk.columnData }),
      }),
    );
    return [...chunks.values()].map((pages) => {
      if (pages.length === 1 && pages[0].start === rowStart) return pages[0].values;
      const whole = new Array<unknown>(rowEnd - rowStart);
      for (const { start, values } of pages) {
        const end = Math.min(values.length, rowEnd - start);
        for (let at = Math.max(0, rowStart - start); at < end; at++) whole[start - rowStart + at] = values[at];
      }
      return whole;
    });
  }
}

async function guarded<Result>(file: InputFile, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (cause) {
    if (cause instanceof WasmeansError) throw cause;
    const message = `${file.name} cannot be read as Parquet (${messageOf(cause).slice(0, 200)}); get a whole copy, or write it again with other settings.`;
    throw new WasmeansError('INVALID_DATA', message, { cause });
  }
}

async function describe(file: InputFile, signal?: AbortSignal): Promise<Source> {
  const byteLength = file.size as number;
  const buffer: AsyncBuffer = { byteLength, slice: (start, end = byteLength) => file.read(start, end - start).buffer };
  const { parquet, tree } = await guarded(file, async () => {
    const metadata = await parquetMetadataAsync(buffer);
    return { parquet: new ParquetFile(file, buffer, metadata), tree: parquetSchema(metadata).children };
  });
  const { bounds } = parquet;
  // pandas stores an unnamed index as a column of its own.
  const fields = tree
    .map(({ element, children }) => ({
      name: element.name,
      isNested: children.length > 0 || element.repetition_type === 'REPEATED',
      shape: new RecordShape({ nodes: 0 }, 1),
    }))
    .filter(({ name }) => !/^__index_level_\d+__$/.test(name));
  type Field = (typeof fields)[number];
  // The decoder finds columns by name.
  const names = new Set<string>();
  const repeated = fields.find(({ name }) => names.size === names.add(name).size);
  if (repeated) {
    throw new WasmeansError('INVALID_DATA', `${file.name} has two columns named ${quoted(repeated.name)}; rename one.`);
  }

  // The schema does not say how long a list is, so lists are read through once for their columns.
  const nested = fields.filter(({ isNested }) => isNested);
  for (let group = 1; group < bounds.length && nested.length > 0; group++) {
    await checkpoint(signal);
    const values = await parquet.read(
      nested.map(({ name }) => name),
      bounds[group - 1],
      bounds[group],
    );
    for (const [index, { shape }] of nested.entries()) {
      for (let row = 0; row < values[index].length; row++) shape.add(values[index][row], () => file.name);
    }
  }
  const paths: string[] = [];
  const owners: Field[] = [];
  for (const field of fields) {
    field.shape.listColumns(paths, field.name || ' ');
    while (owners.length < paths.length) owners.push(field);
  }
  const size = batchRows(paths.length);
  let done = 0;
  async function* rowsOf(chosen: Field[], start: number, end: number): AsyncGenerator<Records> {
    const values = await parquet.read(
      chosen.map(({ name }) => name),
      start,
      end,
    );
    for (let first = start; first < end; first += size) {
      done = Math.min(first + size, end);
      const records = Array.from({ length: done - first }, (_, offset) => {
        const row = new Array<Cell>(paths.length);
        for (let index = 0; index < chosen.length; index++)
          chosen[index].shape.spread(values[index][first - start + offset], row);
        return row;
      });
      yield { records, lines: rowNumbers(first, done) };
    }
  }
  const sample: ArrayLike<Cell>[] = [];
  if (bounds.length > 1)
    for await (const { records } of rowsOf(fields, 0, Math.min(bounds[1], size, 200))) sample.push(...records);
  return {
    name: file.name,
    format: 'Parquet',
    warnings: [],
    columns: bounds.length > 1 ? columnNames(paths) : [],
    named: true,
    unit: 'row',
    sample,
    progress: () => ({ done, size: bounds.at(-1) }),
    async *batches({ wanted }): AsyncGenerator<Records> {
      const chosen = wanted ? [...new Set(wanted.map((column) => owners[column]))] : fields;
      for (let group = 1; group < bounds.length; group++) yield* rowsOf(chosen, bounds[group - 1], bounds[group]);
    },
  };
}

export function openParquet(file: InputFile, { signal }: RunOptions): Promise<Source> {
  return openSeekable(file, (unpacked) => describe(unpacked, signal), signal);
}
