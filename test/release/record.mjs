// Records what a released command gives for the cases, in a folder of test/fixtures/release/ named after its commit:
//   node test/release/record.mjs <a built checkout of the release>/dist/cli.cjs <commit>
// A folder that has been recorded is never changed.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { CONVERTED, FITS, labelsIn, REPORTS, SETTINGS_FROM, TABLES } from './cases.mjs';

const [command, commit] = process.argv.slice(2);
const folder = resolve('test/fixtures/release', commit);
mkdirSync(folder);
const cwd = mkdtempSync(join(tmpdir(), 'wasmeans-release-'));
cpSync('test/fixtures/release/inputs', cwd, { recursive: true });

const run = (...args) => execFileSync(process.execPath, [resolve(command), ...args, '-q'], { cwd, encoding: 'utf8' });
const saved = (name) => join(folder, name);
const results = {};
const labels = {};

function label(model, rows, ...flags) {
  labels[model] = { rows, flags, labels: labelsIn(run('predict', saved(model), rows, ...flags)) };
}

for (const { name, args, rows } of FITS) {
  const settings = name === SETTINGS_FROM ? ['--save-config', saved('settings.json')] : [];
  results[name] = JSON.parse(run(...args, '--json', '--model', saved(`${name}.json`), ...settings));
  label(`${name}.json`, rows);
}
for (const { name, args } of REPORTS) {
  const models = name === 'groups' ? ['--model', saved('groups')] : [];
  results[name] = JSON.parse(run(...args, '--json', ...models));
}
for (const file of readdirSync(saved('groups'))) label(`groups/${file}`, 'shop.csv');
for (const { name, args } of TABLES) writeFileSync(saved(`${name}.csv`), run(...args));
for (const [format, names] of Object.entries(CONVERTED)) {
  for (const name of names) {
    run('convert', saved(`${name}.json`), '--to', format, '-o', saved(`${name}.${format}`));
    if (format === 'spark') label(`${name}.spark`, 'shop.csv', '--columns', 'age,income,visits,spend');
  }
}
writeFileSync(saved('results.json'), `${JSON.stringify(results, (key, value) => (key === 'timings' ? {} : value))}\n`);
writeFileSync(saved('labels.json'), `${JSON.stringify(labels, null, 1)}\n`);
rmSync(cwd, { recursive: true });
