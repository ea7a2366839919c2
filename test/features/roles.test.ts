import { describe, expect, test } from 'vitest';
import { randomKey, uniformAt } from '../../src/base/random.js';
import { profile } from '../../src/index.js';
import { fileOf, read } from '../ingest/support.js';

const key = randomKey(1, 'roles');
const between = (low, high) => (row) => low + Math.floor(uniformAt(key, row) * (high - low + 1));
const among =
  (...levels) =>
  (row) =>
    levels[between(0, levels.length - 1)(row)];
const csv = (name, rows, cell) =>
  `${name},u,v\n${Array.from({ length: rows }, (_, row) => `${cell(row)},${Math.sin(row)},${Math.cos(row)}`).join('\n')}\n`;

// The last entry says what a fit with no flag does with the column.
describe.each([
  ['customer', 300, (row) => 12346 + row + (row >> 2), 'id', 'leaves out'],
  ['Kunde', 5000, (row) => 40_000 + ((row * 7919) % 5000), 'id', 'leaves out'],
  ['行', 30, (row) => row + 1, 'id', 'leaves out'],
  ['ID#', 6, (row) => [1, 2, 4, 5, 7, 8][row], 'id', 'leaves out'],
  ['geonameid', 200, (row) => 3_000_000 + ((row * 104_729) % 999_983), 'id', 'leaves out'],
  ['InvoiceNo', 200, (row) => `${row % 50 ? '' : 'C'}${536_000 + (row >> 2)}`, 'id', 'leaves out'],
  ['postcode', 50, (row) => String(1420 + row * 1913).padStart(5, '0'), 'code', 'leaves out'],
  ['shop_id', 200, between(1, 9), 'id', 'warns of'],
  ['step', 10, (row) => row, 'id', 'warns of'],
  ['Código município', 200, between(110_000, 530_000), 'code', 'warns of'],
  ['PLZ', 200, between(10_000, 99_999), 'code', 'warns of'],
  ['built', 200, between(1950, 2020), 'date', 'warns of'],
  ['Vehicle Year', 200, (row) => (row % 4 ? between(1990, 2017)(row) : 0), 'date', 'warns of'],
  ['when', 200, (row) => 20240100 + between(1, 28)(row), 'date', 'warns of'],
  ['Day', 200, between(45_000, 45_400), 'date', 'warns of'],
  ['seen', 200, (row) => 1.7e12 + row ** 2 * 1e5, 'date', 'warns of'],
  ['age', 101, (row) => row, 'measure', 'clusters'],
  ['Alter', 63, (row) => 18 + row, 'measure', 'clusters'],
  ['price', 500, (row) => 1000 + row, 'measure', 'clusters'],
  ['rent', 300, between(1950, 2400), 'measure', 'clusters'],
  ['Einwohner', 200, (row) => 9_000_000 - row ** 3, 'measure', 'clusters'],
  ['visits', 3000, between(0, 40), 'measure', 'clusters'],
  ['paid', 30, (row) => 1000 + 37 * row, 'measure', 'clusters'],
  ['id_count', 30, (row) => (row * 7) % 31, 'measure', 'clusters'],
  ['lines_of_code', 50, between(10, 9000), 'measure', 'clusters'],
  ['orders_last_month', 50, between(0, 12), 'measure', 'clusters'],
  ['Number', 50, between(2, 10), 'measure', 'clusters'],
  ['late', 5000, (row) => (row === 4001 ? 2 : row % 2), 'measure', 'clusters'],
  ['churned', 50, between(0, 1), 'flag', 'clusters'],
  ['aktiv', 50, among('ja', 'nein'), 'flag', 'skips'],
  ['sex', 50, among('F', 'M'), 'category', 'skips'],
  ['town', 50, (row) => `Town${row}`, 'id', 'skips'],
  ['day', 50, (row) => `2024-03-${10 + (row % 19)}`, 'date', 'skips'],
  ['review', 50, (row) => `it came ${row} days late and broken`, 'text', 'skips'],
  ['blank', 50, () => '', 'empty', 'skips'],
])('%s in %i rows', (name, rows, cell, role, outcome) => {
  test(`has the role ${role}, and a fit ${outcome} it`, async () => {
    const text = csv(name, rows, cell);
    expect((await profile(fileOf(text))).columns[0].role).toBe(role);
    const { columns, notices, scaleWarning } = await read(text);
    expect(columns.includes(name)).toBe(outcome === 'warns of' || outcome === 'clusters');
    const said = { 'leaves out': /^Left out/, 'warns of': /leave it out with --exclude/, skips: /^Skipped/ }[outcome];
    expect(notices).toMatch(said ?? /^$/);
    if (outcome === 'warns of') expect(scaleWarning).toBeUndefined();
  });
});

test('a named id is clustered, and so is an id that is the only number', async () => {
  expect((await read(csv('id', 30, String), { columns: 'id,u', scale: 'auto' })).columns).toEqual(['id', 'u']);
  expect((await read('id,name\n1,a\n2,b\n3,c\n')).columns).toEqual(['id']);
});

test('a gap in an id that is left out costs no row', async () => {
  const found = await read(csv('id', 30, (row) => (row === 7 ? '' : row)));
  expect([found.rows.length, found.droppedRows, found.rows[7]]).toEqual([30, 0, [Math.sin(7), Math.cos(7)]]);
});

test('profile counts the levels of a category', async () => {
  const [plan] = (await profile(fileOf(csv('plan', 10, (row) => ['pro', 'basic', 'pro', 'NA', 'pro'][row % 5]))))
    .columns;
  expect(plan).toMatchObject({ role: 'category', count: 8, missing: 2, levels: 2 });
  expect(plan.commonest).toEqual([
    { level: 'pro', count: 6 },
    { level: 'basic', count: 2 },
  ]);
});
