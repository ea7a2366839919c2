import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { parquetChunks } from '../../src/formats/table/parquet.js';

async function fileOf(columns, batches) {
  const chunks = [];
  for await (const chunk of parquetChunks(columns, batches)) chunks.push(chunk);
  return new Uint8Array(Buffer.concat(chunks)).buffer;
}

const columns = [
  { name: 'x', type: 'number' },
  { name: 'größe.cm', type: 'text' },
];

test('batches are gathered into a row group, and values and nulls survive', async () => {
  const file = await fileOf(columns, [
    [
      [0.1, 'a'],
      [-1e308, null],
    ],
    [],
    [[null, '=é']],
  ]);
  expect(parquetMetadata(file).row_groups.map((group) => group.num_rows)).toEqual([3n]);
  expect(await parquetReadObjects({ file })).toEqual([
    { x: 0.1, 'größe.cm': 'a' },
    { x: -1e308, 'größe.cm': null },
    { x: null, 'größe.cm': '=é' },
  ]);
});

test('a table with no rows keeps its columns', async () => {
  const { schema, num_rows } = parquetMetadata(await fileOf(columns, []));
  expect([num_rows, ...schema.slice(1).map(({ type }) => type)]).toEqual([0n, 'DOUBLE', 'BYTE_ARRAY']);
});
