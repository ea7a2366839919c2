import type { RunOptions } from '../../base/types.js';
import { InputFile } from '../bytes/input-file.js';
import { openSeekable } from '../bytes/unpack.js';
import { decodeVector } from '../columnar/decode.js';
import { findFields } from '../columnar/fields.js';
import { ParquetFile } from '../columnar/parquet/file.js';
import { Scratch } from '../columnar/scratch.js';
import { unreadable } from '../columnar/slice.js';
import { columnarSource } from '../columnar/source.js';
import { valueAt } from '../columnar/vector.js';
import type { Source } from '../records/source.js';

export { sparkVector } from './flatten.js';

/** The rows of a Parquet file of modest size, as objects: with all fields, or those of the `names` that it has. */
export function* parquetRecords(file: InputFile, names?: string[]): Generator<Record<string, unknown>> {
  const parquet = new ParquetFile(file);
  const nodes = parquet.nodes.filter(({ name }) => names?.includes(name) ?? true);
  for (const [group, rows] of parquet.groups.entries()) {
    if (rows === 0) continue;
    const decoding = { file, scratch: new Scratch() };
    const vectors = nodes.map((node) => decodeVector(parquet.plan(node, group, 0, rows), rows, decoding));
    for (let row = 0; row < rows; row++) {
      yield Object.fromEntries(nodes.map(({ name }, at) => [name, valueAt(vectors[at], row)]));
    }
  }
}

export async function readParquetRecords(bytes: Uint8Array): Promise<Record<string, unknown>[]> {
  return [...parquetRecords(InputFile.shared({ name: 'the data', size: bytes.length, held: bytes }))];
}

export function openParquet(packed: InputFile, { signal }: RunOptions): Promise<Source> {
  async function open(file: InputFile): Promise<Source> {
    let parquet: ParquetFile;
    try {
      parquet = new ParquetFile(file);
    } catch (cause) {
      throw unreadable(file.name, 'Parquet', cause);
    }
    return columnarSource(await findFields(parquet, signal));
  }
  return openSeekable(packed, open, signal);
}
