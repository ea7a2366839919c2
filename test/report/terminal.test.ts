import { expect, test } from 'vitest';
import { renderJson } from '../../src/report/json.js';
import {
  escapeControl,
  formatDuration,
  formatNumber,
  formatNumbers,
  renderTable,
} from '../../src/report/terminal/table.js';

test('control characters are spelled out', () => {
  expect(escapeControl('a\x1b[2J\n\u009b\u202eé')).toBe('a\\u001b[2J\\n\\u009b\\u202eé');
});

test('a table lines up wide letters and decimal points', () => {
  const columns = [
    { title: 'name', cells: ['日本語', 'e\u0301\n'] },
    { title: 'x', cells: [-1.5, 120.25] },
  ];
  expect(renderTable(columns)).toBe('name        x\n------  -----\n日本語   -1.5\ne\u0301\\n     120.3\n');
});

test('a table too wide for the terminal goes on below', () => {
  const columns = ['id', 'aaa', 'bbb'].map((title) => ({ title, cells: [1] }));
  expect(renderTable(columns, 8)).toBe('id  aaa\n--  ---\n 1    1\n\nid  bbb\n--  ---\n 1    1\n');
});

test('numbers are rounded for reading', () => {
  const values = [78.940841, 1234567.8, -0.00123456, 3e-7, 2e20, 0, null];
  expect(values.map((value) => formatNumber(value))).toEqual([
    '78.94',
    '1,234,568',
    '-0.001235',
    '3.000e-7',
    '2.000e+20',
    '0',
    '-',
  ]);
  expect(formatNumbers([5000.5, 0.25, -1e-17])).toEqual(['5,000.50', '0.25', '0.00']);
  expect([0.44, 999.7, 61_000, 179_900].map(formatDuration)).toEqual(['0.4 ms', '1.00 s', '61.0 s', '3 min 0 s']);
});

test('JSON keeps lists of numbers on one line, and strings as they are', () => {
  const value = { a: [[1e-7, -2, null]], b: ['[\n 1,\n 2]'] };
  expect(renderJson(value)).toContain('[1e-7, -2, null]');
  expect(JSON.parse(renderJson(value))).toEqual(value);
});

test('a long name in wide letters is cut to the width of a cell', () => {
  const [title] = renderTable([{ title: `始${'中'.repeat(20)}終`, cells: [] }]).split('\n');
  expect(title).toBe(`始${'中'.repeat(11)}…${'中'.repeat(6)}終`);
});
