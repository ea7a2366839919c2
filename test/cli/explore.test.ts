import { expect, test } from 'vitest';
import { scratch, shell, wasmeans, wasmeansJson } from '../support/cli.js';
import { planted } from '../support/clouds.mjs';

const rows = planted([40, 30], 2, 12).map(([x, y], row) => [
  `P${row}`,
  `note ${row} \x1b[2J<b> of a few more words`,
  row < 40 ? 'basic' : 'pro',
  x,
  y,
]);
const people = `${['id,note,plan,age,income', ...rows].join('\n')}\n`;

test('explore prints a command that gives the same fit, with rows known by their id and text', () => {
  const cwd = scratch({ "my people's.csv": people });
  const { fit, command, roles, distinct } = wasmeansJson(['explore', "my people's.csv", '--where', 'id!=P0'], { cwd });
  expect([distinct, roles[0]]).toEqual([true, { column: 'id', role: 'id', used: false }]);
  expect({ ...JSON.parse(shell(`${command} --json`, cwd).stdout), timings: 0 }).toEqual({ ...fit, timings: 0 });
  for (const { row, id, text } of [...fit.clusters[0].typical, ...fit.outliers])
    expect([id, text]).toEqual([`P${row}`, `note ${row} \x1b[2J of a few more words`]);
});

test('a quoted id keeps what looks like a tag', () => {
  const input = people.replace(/^P/gm, '<i>');
  const { fit } = wasmeansJson(['explore', '-', '--columns', 'age,income'], { input });
  const [{ row, id }] = fit.clusters[0].typical;
  expect(id).toBe(`<i>${row}`);
});

test('explore reads a pipe, and keeps the text of rows from acting on the terminal', () => {
  const { stdout } = wasmeans(['explore', '-'], { input: people });
  expect(stdout).toMatch(
    /^2 distinct groups in 70 rows.*Left out "id".*all plan=pro.*typical: P\d+: note \d+ \\u001b/s,
  );
  expect(stdout).not.toMatch(/[^\P{Cc}\n]/u);
});

test.each([['people.csv'], ['fit people.csv'], ['fit people.csv -k 2..5']])('wasmeans %s points to explore', (line) => {
  expect(wasmeans(line.split(' '))).toMatchObject({ status: 2, stderr: expect.stringContaining('wasmeans explore') });
});
