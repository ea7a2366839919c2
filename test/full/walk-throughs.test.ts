import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, shell } from '../support/cli.js';
import { codeBlocks } from '../support/docs.js';

/** Runs the page's commands, checks that they print what it shows, and gives the lines of a file that they wrote. */
function follow(page: string) {
  const folder = scratch();
  let printed = shell(`"$NODE" "${resolve('examples/make-samples.mjs')}"`, folder).stdout;
  for (const { language, code } of codeBlocks(page)) {
    if (language === 'text') expect(printed.split('\n')).toEqual(expect.arrayContaining(code.split('\n')));
    if (language !== 'sh') continue;
    const { status, stdout, stderr } = shell(code, folder);
    expect(status, stderr).toBe(0);
    printed = stdout;
  }
  return (name: string) => readFileSync(join(folder, name), 'utf8').trimEnd().split('\n');
}

test('from a customer file to named segments', () => {
  const linesOf = follow('docs/customer-segments.md');
  const large = linesOf('segments.csv').filter((line) => Number(line.split(',')[4]) > 1500);
  expect(new Set(large.map((line) => line.split(',')[5]))).toEqual(new Set(['loyal']));
  expect(linesOf('new-segments.csv')).toHaveLength(21);
});

test('from embeddings to topics', () => {
  const lines = follow('docs/topics.md')('topics.csv');
  for (const [word, topic] of Object.entries({ refund: 'billing', parcel: 'delivery', password: 'login' })) {
    const topics = lines.filter((line) => line.includes(word)).map((line) => line.split(',').at(-3));
    expect(new Set(topics)).toEqual(new Set([topic]));
  }
});
