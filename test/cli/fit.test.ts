import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, shell, wasmeans, wasmeansJson } from '../support/cli.js';

/** The two clusters have centres (0.5, 0.5) and (8.5, 8.5), and cost 2. */
const POINTS = 'name,x,y\na,0,0\nb,1,1\nc,,5\nd,9,8\ne,8,9\n';
const files = { 'points.csv': POINTS, 'start.csv': 'y,x\n0,2\n9,7\n' };

test('prints a summary, with notices apart from it', () => {
  const { stdout, stderr, status } = wasmeans(['fit', 'points.csv', '--initial-centers', 'start.csv'], {
    cwd: scratch(files),
  });
  expect(stdout).toContain(`2 clusters from 4 rows (1 more dropped for missing values) and 2 columns

cluster  rows  share      x      y  spread  silhouette
-------  ----  -----  -----  -----  ------  ----------
0           2  50.0%  0.500  0.500  0.7071       0.875
1           2  50.0%  8.500  8.500  0.7071       0.875
`);
  expect(stdout).toMatch(/Cost +2 \(mean 0\.5000\)\n.*Iterations +2, converged: no row changed cluster/s);
  expect(stderr).toMatch(/^(note: .*\n){2}$/);
  expect(status).toBe(0);
});

test('saved settings repeat a fit, and flags win over them', () => {
  const cwd = scratch(files);
  const flags = ['--initial-centers', 'start.csv', '--seed', '-9007199254740993', '--where', 'name!=a'];
  const first = wasmeansJson(['fit', 'points.csv', ...flags, '--save-config', 'c.json'], { cwd });
  expect(first).toMatchObject({ seed: '-9007199254740993', clusterSizes: [1, 2], trainingCost: 1, droppedRows: 1 });
  expect(first.initialCenters.flat()).toEqual([2, 0, 7, 9]);
  const second = wasmeansJson(['fit', 'points.csv', '--config', 'c.json', '--seed', '5'], { cwd });
  expect(second).toEqual({ ...first, seed: 5, timings: second.timings });
});

test('assignments of standard input equal the predictions of the saved model', () => {
  const script = `cat points.csv | wasmeans fit - --initial-centers start.csv --model m.json --assignments /dev/stdout -q
    wasmeans predict m.json - -q < points.csv`;
  const labelled = 'name,x,y,prediction\na,0,0,0\nb,1,1,0\nc,,5,\nd,9,8,1\ne,8,9,1\n';
  expect(shell(script, scratch(files))).toMatchObject({ stdout: labelled + labelled, stderr: '' });
});

test("each group's model stays inside the folder, under a name of its own", () => {
  const cwd = scratch({ 'in.csv': 'g,x\n../up,1\nA,2\na,3\nA,4\n' });
  const { groups } = wasmeansJson(['fit', 'in.csv', '-k', '1', '--group-by', 'g', '--model', 'models'], { cwd });
  expect(groups.map(({ group }) => group)).toEqual(['../up', 'A', 'a']);
  expect(readdirSync(join(cwd, 'models')).sort()).toEqual(['A.json', '_._up.json', 'a~2.json']);
  expect(JSON.parse(readFileSync(join(cwd, 'models', 'A.json'), 'utf8')).clusterCenters).toEqual([[3]]);
});

test("a file's text cannot drive the terminal", () => {
  const { stdout, stderr } = wasmeans(['fit', '-', '-k', '1'], { input: 'x\x1b[2J,t\x07\n1,a\n2,b\n' });
  expect(stdout).toContain('x\\u001b[2J');
  expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
});

test.each([
  ['fit points.csv', 2, /^Give -k, the number of clusters/],
  ['fit points.csv -k 2 --max-iter -1', 2, /^--max-iter must be a whole number of at least 0, not -1\.$/],
  ['fit points.csv -k two', 2, /^-k must be a number, not "two"\.$/],
  ['fit points.csv -k 2 --colums x', 2, /^Unknown option '--colums'; did you mean --columns\?$/],
  ['fit points.csv -k 3 --initial-centers start.csv', 2, /^-k must be 2, the number of --initial-centers, not 3\.$/],
  ['fit points.csv --columns x --initial-centers points.csv', 1, /^points\.csv, line 4: this centre has no value/],
  ['fit absent.csv -k 2', 1, /^Cannot read absent\.csv: there is no such file/],
])('wasmeans %s ends with status %d and one sentence', (line, status, sentence) => {
  const result = wasmeans(line.split(' '), { cwd: scratch(files) });
  expect(result.stderr.replace(/^error: |\n$/g, '')).toMatch(sentence);
  expect(result).toMatchObject({ status, stdout: '' });
});

test("the version is the package's", () => {
  expect(wasmeans(['--version']).stdout).toBe(`${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`);
});
