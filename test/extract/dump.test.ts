import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { writeDump } from '../../bench/data/dump.mjs';
import { chunkTuning } from '../../src/extract/stackexchange/chunks.js';
import { datasetAsCsv } from '../../src/formats/dataset-file.js';
import {
  type Dataset,
  extractAnswerLengths,
  extractRows,
  extractUsers,
  type RowsOptions,
  readDataset,
} from '../../src/index.js';
import { rowsOf } from '../features/tables.js';
import { scratch } from '../support/cli.js';
import { SMALL_DUMP, SMALL_DUMP_USERS, smallDump, xml } from './dumps.js';

async function linesOf(dataset: Dataset) {
  let text = '';
  for await (const piece of datasetAsCsv(dataset, {})) text += Buffer.from(piece);
  return text.split('\n').slice(1, -1);
}

const userLines = async (dump: string | string[]) => linesOf(await extractUsers(dump));

function rewritten(change: (text: string) => string | Uint8Array, rename = (name: string) => name) {
  return scratch(Object.fromEntries(Object.entries(SMALL_DUMP).map(([name, text]) => [rename(name), change(text)])));
}

describe('extractUsers', () => {
  const inUtf16 = (text: string) => Buffer.from(text.replace('utf-8', 'utf-16'), 'utf16le');

  test.each<[string, Parameters<typeof rewritten>]>([
    ['as published', [String]],
    ['gzipped', [gzipSync, (name) => `${name}.gz`]],
    ['named in lower case', [String, (name) => name.toLowerCase()]],
    ['in UTF-16LE', [inUtf16]],
    ['in UTF-16BE', [(text) => inUtf16(text).swap16()]],
    ['in UTF-16 with no mark', [(text) => inUtf16(text.slice(1))]],
    ['converted from UTF-16 and still saying so', [(text) => text.replace('utf-8', 'utf-16')]],
    ['with a leading comment', [(text) => text.replace('?>', '?>\n<!-- Licence > <row Id="4" UserId="4" /> -->')]],
    ['with a comment before the declaration', [(text) => `<!-- note -->${text.slice(1)}`]],
    ['with a plain DOCTYPE', [(text) => text.replace('?>', '?><!DOCTYPE dump SYSTEM "dump.dtd">')]],
    ['on one line', [(text) => text.replace(/\r\n */g, '')]],
    ['with an attribute a line', [(text) => text.replace(/" (?=[A-Z])/g, '"\n    ')]],
    ['in single quotes with closing tags', [(text) => text.replaceAll('"', "'").replaceAll(' />', '></row>')]],
  ])('reads a dump %s', async (_, how) => {
    expect(await userLines(rewritten(...how))).toEqual(SMALL_DUMP_USERS);
  });

  test('finds users whose ids lie close together just the same', async () => {
    const closer = (text: string) => text.replaceAll('9000000000', '6');
    expect(await userLines(rewritten(closer))).toEqual(SMALL_DUMP_USERS.map(closer));
  });

  test('a missing Badges or Comments file gives zeros and a warning', async () => {
    const table = await extractUsers(smallDump({ 'Badges.xml': undefined, 'Comments.xml': '<comments />' }));
    expect([...table.records()].flatMap((row) => row.slice(11, 13))).toEqual([0, 0, 0, 0, 0, 0]);
    expect(table.warnings).toEqual(['The dump has no Badges.xml, so number_of_badges is 0 for every user.']);
  });

  test('a repeated id is reported, a missing date stays missing, and a user with no id owns nothing', async () => {
    const table = await extractUsers(smallDump({ 'Users.xml': xml('users', [{ Id: 4 }, { Id: 4 }, { Views: 3 }]) }));
    const starts = (await linesOf(table)).map((line) => line.split(',', 14).join());
    expect(starts).toEqual(['4,0,,,0,0,0,0,0,0,0,2,0,1', '4,0,,,0,0,0,0,0,0,0,0,0,0', '0,0,,,0,0,0,3,0,0,0,0,0,0']);
    expect(table.warnings).toEqual([expect.stringContaining('repeats an Id in 1 row')]);
  });

  const posts = SMALL_DUMP['Posts.xml'];
  test.each<[string, string | Uint8Array | undefined, RegExp]>([
    ['absent', undefined, /no Posts\.xml in/],
    ['empty', '', /Posts\.xml is truncated/],
    ['cut inside a row', posts.slice(0, 300), /Posts\.xml is truncated: it ends before <\/posts>/],
    ['cut after a row', posts.slice(0, -8), /Posts\.xml is truncated/],
    ['cut inside a comment', `${posts.slice(0, -8)}<!-- </posts>`, /Posts\.xml is truncated/],
    ['cut while gzipped', gzipSync(posts).subarray(0, -20), /Posts\.xml is a damaged or incomplete gzip/],
    ['missing a quote', posts.replace('Score="5"', 'Score="5'), /Posts\.xml is damaged near row 2/],
    ['holding text for a number', posts.replace('Score="2"', 'Score="two"'), /Posts\.xml, row 3: Score is "two"/],
    ['made of nested elements', '<posts><row><Id>1</Id></row></posts>', /values in attributes/],
    ['not XML', 'Id,Score\n1,2\n', /Posts\.xml does not start with a root element/],
    ['declaring entities', posts.replace('?>', '?><!DOCTYPE posts [<!ENTITY a "b">]>'), /never expanded/],
  ])('names a Posts file that is %s', async (_, content, message) => {
    await expect(extractUsers(smallDump({ 'Posts.xml': content }))).rejects.toMatchObject({
      code: 'INVALID_DATA',
      message: expect.stringMatching(message),
    });
  });

  test('leaves out deleted posts', async () => {
    const deleted = [
      { Id: 20, PostTypeId: 1, AcceptedAnswerId: 9, Score: 9, Body: 'gone', OwnerUserId: 4 },
      { Id: 21, PostTypeId: 2, Score: 9, Body: 'gone', OwnerUserId: 4 },
    ].map((post) => ({ ...post, DeletionDate: '2020-01-01T00:00:00.000' }));
    const more = xml('posts', [...deleted, { Id: 22, PostTypeId: 1, AcceptedAnswerId: 21 }]).split('<posts>')[1];
    const dump = smallDump({ 'Posts.xml': SMALL_DUMP['Posts.xml'].replace('</posts>', more) });
    const users = await extractUsers(dump);
    expect(users.warnings.join()).toMatch(/Left out 2 deleted posts/);
    expect(await linesOf(users)).toEqual(SMALL_DUMP_USERS);
    expect(await linesOf(await extractAnswerLengths(dump))).toEqual(
      await linesOf(await extractAnswerLengths(smallDump())),
    );
  });

  test('says so when there is no 7z', async () => {
    const folder = scratch({ 'site.7z': '7z' });
    vi.stubEnv('PATH', folder);
    onTestFinished(() => void vi.unstubAllEnvs());
    await expect(extractUsers(join(folder, 'site.7z'))).rejects.toThrow('needs 7z, which is not on the PATH');
  });

  test('workers give what the calling thread gives, and an abort stops them', async () => {
    const dump = scratch();
    writeDump(dump, { users: 9000, posts: 1800 });
    const expected = await userLines(dump);
    const usual = chunkTuning.bytes;
    chunkTuning.bytes = 1;
    onTestFinished(() => void Object.assign(chunkTuning, { bytes: usual }));
    expect((await linesOf(await extractUsers(dump, { threads: 2 }))).join('\n')).toBe(expected.join('\n'));
    const stopper = new AbortController();
    await expect(
      extractUsers(dump, { signal: stopper.signal, onProgress: () => stopper.abort('enough') }),
    ).rejects.toBe('enough');
  });
});

test('answer lengths leave out tags but not a lone bracket, wherever the question stands', async () => {
  const table = await extractAnswerLengths(join(smallDump(), 'Posts.xml'));
  expect([table.header, ...table.records()]).toEqual([
    ['id', 'length'],
    [7, 4],
    [8, 7],
  ]);
});

describe('extractRows', () => {
  async function rows(options: RowsOptions) {
    const { header, batches } = await extractRows(smallDump(), options);
    const table: unknown[] = [header];
    for await (const batch of batches()) table.push(...batch);
    return table;
  }

  test('chooses, filters and measures', async () => {
    const options = { table: 'posts', columns: 'body,Id,ViewCount', lengthOf: 'Body', where: ['Score<5', 'Body!=abc'] };
    expect(await rows(options)).toEqual([
      ['Body', 'Id', 'ViewCount'],
      [11, '7', null],
      [0, '9', null],
    ]);
  });

  test('gives every attribute by default', async () => {
    expect(await rows({ table: 'Comments.xml' })).toEqual([
      ['Text', 'UserId'],
      ['UserId="4"', null],
      ['/>', '9000000000'],
    ]);
  });

  test('names what there is to choose from', async () => {
    await expect(rows({})).rejects.toThrow('holds the tables badges, comments, posts, users');
    await expect(rows({ table: 'Posts', columns: 'Scor' })).rejects.toThrow('did you mean "Score"?');
  });
});

describe('readDataset on a dump', () => {
  test('filters and chooses as on any table', async () => {
    const dataset = await readDataset(smallDump(), { columns: 'reputation,total_answers', where: 'id!=-1' });
    expect(rowsOf(dataset)).toEqual([
      [120, 0],
      [11, 2],
    ]);
  });

  test('compares dates', async () => {
    const dataset = await readDataset(smallDump(), { columns: 'id', where: 'signup_date>=2015-01-01' });
    expect(rowsOf(dataset)).toEqual([[4]]);
  });

  test('skips dates that no user has', async () => {
    const dump = smallDump({ 'Users.xml': xml('users', [{ Id: 4, Reputation: 6 }]) });
    expect(rowsOf(await readDataset(dump, { exclude: '5-33' }))).toEqual([[4, 6]]);
    await expect(readDataset(dump, { preset: 'stackexchange' })).rejects.toThrow('signup_date');
  });

  test('the preset leaves out what is excluded or has another role', async () => {
    const options = { preset: 'stackexchange', scale: 'none', exclude: 'age', outcome: 'reputation' } as const;
    const dataset = await readDataset(smallDump(), options);
    expect([dataset.dimensions, dataset.columns[0]]).toEqual([21, 'been_user_number_days']);
    expect(rowsOf(dataset).map(([days]) => days)).toEqual([38, 26, 0].map(Math.log1p));
  });
});
