import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { TypedBatches, TypedColumn, TypedValue } from './typed.js';

/** A row group is held whole while it is encoded. */
const GROUP_VALUES = 2 ** 21;

function schemaOf({ name, type }: TypedColumn): SchemaElement[] {
  const field = { name, repetition_type: 'OPTIONAL' } as const;
  if (type === 'text') return [{ ...field, type: 'BYTE_ARRAY', converted_type: 'UTF8' }];
  if (type !== 'list')
    return [{ ...field, type: type === 'integer' ? 'INT64' : type === 'number' ? 'DOUBLE' : 'BOOLEAN' }];
  return [
    { ...field, num_children: 1, converted_type: 'LIST' },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', repetition_type: 'OPTIONAL', type: 'DOUBLE' },
  ];
}

/** Gathers small batches into row groups, by column. */
async function* rowGroups(columns: readonly TypedColumn[], batches: TypedBatches): AsyncGenerator<TypedValue[][]> {
  let group = columns.map((): TypedValue[] => []);
  let held = 0;
  for await (const rows of batches) {
    for (const row of rows) {
      for (let column = 0; column < columns.length; column++) {
        const value = row[column];
        group[column].push(typeof value === 'number' && columns[column].type === 'integer' ? BigInt(value) : value);
        held += typeof value === 'string' ? 1 + value.length / 16 : Array.isArray(value) ? value.length : 1;
      }
      if (held < GROUP_VALUES) continue;
      yield group;
      [group, held] = [columns.map(() => []), 0];
    }
  }
  if (group[0].length > 0) yield group;
}

/** A Parquet file, in pieces. Each row group is encoded before the next rows are asked for. */
export async function* parquetChunks(
  columns: readonly TypedColumn[],
  batches: TypedBatches,
): AsyncGenerator<Uint8Array> {
  const bytes = new ByteWriter();
  const drain = (): Uint8Array => {
    const chunk = bytes.getBytes().slice();
    bytes.index = 0;
    return chunk;
  };
  const schema = [{ name: 'root', num_children: columns.length }, ...columns.flatMap(schemaOf)];
  const file = new ParquetWriter({ writer: bytes, schema, createdBy: 'wasmeans' });
  for await (const group of rowGroups(columns, batches)) {
    await file.write({
      columnData: columns.map(({ name }, index) => ({ name, data: group[index] })),
      rowGroupSize: Infinity,
    });
    yield drain();
  }
  await file.finish();
  yield drain();
}
