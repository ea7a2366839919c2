import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { scratch, wasmeans } from '../support/cli.js';
import { fixture, hasFixtures } from '../support/fixtures.js';

const cases = hasFixtures ? Object.entries(JSON.parse(readFileSync(fixture('exports/expected.json'), 'utf8'))) : [];

/** Kinds of file in which something is passed over, and what must be said of it. */
const NOTICES = {
  'count-line': /line of counts.*--skip-rows 0/,
  'json-transposed': /--transpose/,
  'missing-marks': /Dropped 1 row/,
  'notes-below': /below the table.*--skip-footer/,
  'numbered-header': /--no-header/,
  'total-row': /"Total" is the total/,
  'two-row-header': /as one header.*--header/,
  word2vec: /line of counts/,
  'xlsx-sheet-choice': /--sheet/,
  'year-header-under-titles': /2 title rows.*--skip-rows/,
};

test('a dump that was packed twice is named as such', () => {
  const cwd = scratch({ 'Users.xml': '<users/>' });
  execFileSync('7z', ['a', 'inner.7z', 'Users.xml'], { cwd });
  execFileSync('7z', ['a', 'outer.7z', 'inner.7z'], { cwd });
  expect(wasmeans(['extract', 'users', 'outer.7z'], { cwd }).stderr).toMatch(/another archive \("inner.7z"\)/);
});

describe.skipIf(!hasFixtures)('exports of other programs', () => {
  test.each(cases)('%s', (path, { rows, means, columns, args = [] }) => {
    const { status, stdout, stderr } = wasmeans(['fit', fixture(`exports/${path}`), '-k', '1', '--json', ...args]);
    expect(status, stderr).toBe(0);
    const fit = JSON.parse(stdout);
    expect(fit.rows).toBe(rows);
    if (columns) expect(fit.columns).toEqual(columns);
    expect((fit.rawCenters ?? fit.clusterCenters)[0]).toEqual(means.map((mean) => expect.closeTo(mean, 6)));
    expect(stderr).toMatch(NOTICES[path.split('/')[0]] ?? '');
  });
});
