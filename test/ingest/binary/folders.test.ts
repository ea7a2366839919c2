import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../support/cli.js';
import { readPaths, stream } from '../support.js';
import { binary } from './support.js';

const part = (...data) => Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'x', data, type: 'DOUBLE' }] }));

function folderOf(files) {
  const folder = scratch({});
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

describe('a folder partitioned by name=value', () => {
  test('has those names as columns', async () => {
    const folder = folderOf({
      _SUCCESS: '',
      'year=2024/_zip=007/a.parquet': part(1, 2),
      'year=2024/_zip=a%2Fb/a.parquet': part(3),
      'year=999/_zip=__HIVE_DEFAULT_PARTITION__/a.parquet': part(4),
    });
    const { columns, cells } = await stream(folder);
    expect([columns.join(), cells.join(';')]).toEqual(['x,year,_zip', '4,999,;1,2024,007;2,2024,007;3,2024,a/b']);
    expect((await readPaths(folder, { columns: 'x', where: ['year>1000', '_zip!=a/b'] })).rows.flat()).toEqual([1, 2]);
  });

  test('of text says that it does not', async () => {
    const { rows, notices } = await readPaths(folderOf({ 'k=a/p.csv': 'x\n1\n', 'k=b/p.csv': 'x\n2\n' }));
    expect([rows.flat(), notices]).toEqual([[1, 2], expect.stringMatching(/folders' k did not become a column/)]);
  });

  test.each([
    [{ 'old/a.parquet': part(1) }, /not named as a partition/],
    [{ '.hoodie/hoodie.properties': '', 'a.parquet': part(1) }, /Hudi/],
    [{ 'metadata/v1.metadata.json': '{}', 'data/a.parquet': part(1) }, /Iceberg/],
  ])('is not taken for granted %#', (files, message) => expect(readPaths(folderOf(files))).rejects.toThrow(message));
});

describe('a Delta Lake table', () => {
  const LAKE = binary('more/delta');
  const commit = (version) => `_delta_log/${String(version).padStart(20, '0')}.json`;
  function lakeWith(version, action) {
    const folder = scratch({});
    cpSync(LAKE, folder, { recursive: true });
    writeFileSync(join(folder, commit(version)), typeof action === 'string' ? action : JSON.stringify(action));
    return folder;
  }

  test('has the rows of its latest version, from a checkpoint and the commits after it', async () => {
    const { columns, cells } = await stream(LAKE);
    expect([columns.join(), cells.join(';')]).toEqual(['x,site,y', '1,a b,;3,d,9']);
    expect((await readPaths(LAKE, { columns: 'x' })).provenance.format).toBe('Parquet, Delta Lake version 3');
  });

  test('is followed for one of its partitions too', async () => {
    expect((await stream(join(LAKE, 'site=a%20b'))).cells).toEqual([['1', 'a b']]);
    await expect(stream(join(LAKE, 'site=c'))).rejects.toThrow(/no rows in the latest version/);
  });

  const configuration = { 'delta.columnMapping.mode': 'name' };
  test.each([
    [4, { add: { path: 'a.parquet', deletionVector: { pathOrInlineDv: 'a' } } }, /uses deletionVectors/],
    [4, { metaData: { schemaString: '{"fields":[]}', configuration } }, /uses columnMapping/],
    [
      4,
      { protocol: { minReaderVersion: 3, readerFeatures: ['timestampNtz', 'catalogManaged'] } },
      /uses catalogManaged,/,
    ],
    [4, { protocol: { minReaderVersion: 4 } }, /uses reader version 4/],
    [4, { add: { path: 's3://bucket/a.parquet' } }, /stored elsewhere/],
    [4, { add: { path: 'gone.parquet' } }, /gone.parquet: there is no such file/],
    [4, '{"add":{"pa', /log of .* cannot be read/],
    [5, {}, /lacks version 4/],
  ])('is refused with a commit %d of %j', (version, action, message) =>
    expect(readPaths(lakeWith(version, action))).rejects.toThrow(message),
  );

  test('is refused without the start of its log', async () => {
    const folder = lakeWith(4, {});
    rmSync(join(folder, commit(1).replace('json', 'checkpoint.parquet')));
    await expect(readPaths(folder)).rejects.toThrow(/lacks version 0/);
  });
});
