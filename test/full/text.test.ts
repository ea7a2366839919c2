import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { kmeans, readDataset } from '../../dist/index.js';
import { scratch, shell, wasmeansJson } from '../support/cli.js';
import { fixture, hasFixtures } from '../support/fixtures.js';

const BBC = fixture('data/text/bbc.csv.gz');

test.runIf(hasFixtures)("the TF-IDF of the BBC articles is scikit-learn's", async () => {
  const { terms, nonZeros, sumOfValues } = JSON.parse(readFileSync(fixture('expected/answers.json'), 'utf8')).text.bbc;
  const data = await readDataset(BBC, { text: 'text' });
  // One Euclidean centre is the mean row, and a term's idf gives back the number of rows that have it.
  const model = await kmeans(data, { k: 1, distanceMeasure: 'euclidean' });
  const frequencies = model.toJSON().text.idf.map((idf) => Math.round((data.rows + 1) / Math.exp(idf - 1) - 1));
  const total = (values: number[]) => values.reduce((sum, value) => sum + value);
  expect([data.dimensions, total(frequencies)]).toEqual([terms, nonZeros]);
  expect(data.rows * total(model.clusterCenters[0])).toBeCloseTo(sumOfValues, 7);
});

test.runIf(hasFixtures)('the topics of the BBC articles are told by their terms', () => {
  const { clusters } = wasmeansJson(['fit', BBC, '--text', 'text', '-k', '5']);
  const having = (word: string) => clusters.findIndex(({ terms }) => terms.includes(word));
  expect(['election', 'film', 'users', 'growth', 'match'].map(having).sort()).toEqual([0, 1, 2, 3, 4]);
});

test.runIf(hasFixtures)("the example sorts a site's questions, with no tag among the terms", () => {
  const cwd = scratch();
  const dump = fixture('data/stackexchange/beer.stackexchange.com');
  const { status, stderr } = shell(`"${resolve('examples/questions.sh')}" "${dump}" --json -o fit.json`, cwd);
  expect(status, stderr).toBe(0);
  const { columns, clusters } = JSON.parse(readFileSync(join(cwd, 'fit.json'), 'utf8'));
  expect(columns.filter((term) => ['href', 'blockquote', 'nofollow'].includes(term))).toEqual([]);
  expect(clusters.flatMap(({ terms }) => terms)).toEqual(expect.arrayContaining(['glass', 'stout', 'temperature']));
});
