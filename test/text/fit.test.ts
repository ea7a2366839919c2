import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import {
  createDataset,
  describe,
  explore,
  KMeansModel,
  kmeans,
  readDataset,
  renderReport,
  saveModel,
} from '../../src/index.js';
import { ingestTuning } from '../../src/ingest/limits.js';
import { textTuning } from '../../src/text/jobs.js';
import { bitsOf, seededRandom } from '../support/awkward.js';
import { scratch, wasmeans, wasmeansJson } from '../support/cli.js';

const PETS = [
  'The cat sat; the cat purred.',
  'The cat and the dog',
  'the dog barked at a bird',
  'The bird sat, bird bird',
  'the zebra',
  '',
];
const pets = PETS.map((body) => ({ body }));

const TOPICS = {
  billing: 'refund invoice charge receipt payment card'.split(' '),
  delivery: 'parcel courier depot tracking address driver'.split(' '),
  login: 'password reset email account code locked'.split(' '),
};
const TOPIC_NAMES = Object.keys(TOPICS);

/** Only the first topic says "please" and "would", which still must not describe it. */
function tickets(count: number) {
  const random = seededRandom(3);
  return Array.from({ length: count }, (_, row) => {
    const topic = TOPIC_NAMES[row % 3];
    const words = Array.from({ length: 6 }, () => TOPICS[topic][Math.floor(6 * random())]);
    const body = row % 50 === 7 ? '' : `<p>${row % 3 ? 'The' : 'Please would the'} ${words.join(' ')}</p>`;
    return { id: `T${row}`, topic, weight: 1 + (row % 4), body };
  });
}

const asCsv = (records: object[]) => `${[Object.keys(records[0]), ...records.map(Object.values)].join('\n')}\n`;

function tune(tuning: object, changes: object) {
  const before = { ...tuning };
  Object.assign(tuning, changes);
  onTestFinished(() => void Object.assign(tuning, before));
}

test("the rows are those of scikit-learn's TfidfVectorizer, and one with no known term has no cluster", async () => {
  const expected = [
    [0, 0.8610369959439764, 0, 0.5085423203783267],
    [0, Math.SQRT1_2, Math.SQRT1_2, 0],
    [Math.SQRT1_2, 0, Math.SQRT1_2, 0],
    [0.9027501480103624, 0, 0, 0.430165282498796],
  ];
  const model = await kmeans(pets, { k: 4, text: 'body' });
  expect([model.columns, model.distanceMeasure]).toEqual([['bird', 'cat', 'dog', 'sat'], 'cosine']);
  for (const [row, values] of expected.entries())
    expect(model.clusterCenters[model.labels[row]]).toEqual(values.map((value) => expect.closeTo(value, 14)));
  expect([...model.labels.slice(4)]).toEqual([-1, -1]);
  expect(model.summary.warnings).toEqual(['Gave no cluster to 2 rows of 6 whose text has no known term.']);
});

test.each([
  [{ minDf: 1, maxDf: 1, maxTerms: 3 }, ['bird', 'cat', 'the']],
  [{ minDf: 0.5, maxDf: 5 }, ['the']],
  [{ stopWords: ['CAT', 'sat'] }, ['bird', 'dog']],
])('%j chooses the terms', async (options, terms) => {
  expect((await createDataset(pets, { text: 'body', ...options })).columns).toEqual(terms);
});

test.each([
  [pets, { text: 'bodi' }, /"bodi".*body/],
  [pets, { text: 'body', minDf: 4 }, /No word of "body" is in at least 4 and at most 3 of the 6 rows/],
  [pets, { text: 'body', minDf: 1.5 }, /minDf/],
  [pets, { text: 'body', scale: 'zscore' }, /cannot go with/],
  [pets, { text: 'body', missing: 'error' }, /No known term is in the text of 2 rows/],
  [[{ body: '!' }], { text: 'body' }, /Found no words in "body"/],
  [[[1], [2]], { text: 'body' }, /must be records/],
])('bad input %#', async (data, options, message) => {
  await expect(kmeans(data, { k: 1, ...options })).rejects.toThrow(message);
});

test('a saved model labels strings and records as the fit did, and only as JSON', async () => {
  const records = tickets(120);
  const fitted = await kmeans(records, { k: 3, text: 'body' });
  const model = KMeansModel.fromJSON(JSON.stringify(fitted));
  expect([fitted.toJSON().version, model.inputColumns]).toEqual([2, ['body']]);
  expect(await model.transform(records)).toEqual(fitted.labels);
  expect(await model.transform(records.map(({ body }) => body))).toEqual(fitted.labels);
  expect(Int32Array.from(records, (record) => model.predict(record))).toEqual(fitted.labels);
  expect([model.predict('Where is my PARCEL?'), model.predict('zebra')]).toEqual([fitted.labels[1], -1]);
  expect(await model.nearest(['zebra'])).toEqual({ labels: Int32Array.of(-1), distances: Float64Array.of(Number.NaN) });
  expect(await model.computeCost(records)).toBeCloseTo(fitted.summary.trainingCost, 9);
  await expect(model.transform([[1, 2]])).rejects.toThrow(/takes text/);
  await expect(model.transform(await createDataset(pets, { text: 'body' }))).rejects.toThrow(/vocabulary/);
  for (const format of ['pmml', 'spark'] as const)
    await expect(saveModel(model, join(scratch(), 'model'), { format })).rejects.toThrow(
      /text of "body" cannot be saved/,
    );
  expect(() => KMeansModel.fromJSON({ ...fitted.toJSON(), text: { columns: ['body'], idf: [1] } })).toThrow(
    /text\.idf/,
  );
});

test('batches, threads and formats change no bit', async () => {
  const records = tickets(600);
  const weights = records.map(({ weight }) => weight);
  const jsonl = records.map((record) => JSON.stringify(record)).join('\n');
  const folder = scratch({ 'a.csv': asCsv(records), 'a.jsonl': jsonl });
  const options = { k: 4, text: 'body' };
  const whole = await kmeans(records, { ...options, weights, threads: 1 });
  const fromFile = async (name: string, reading = {}) =>
    kmeans(await readDataset(join(folder, name), { text: 'body', weight: 'weight', threads: 2, ...reading }), options);
  const sampled = await fromFile('a.csv', { sample: 0.5, where: 'topic!=login' });
  tune(textTuning, { batch: 3000, workers: 0 });
  tune(ingestTuning, { pieceBytes: 4096, workerBytes: 0 });
  expect(bitsOf(await kmeans(records, { ...options, weights, threads: 2 }))).toEqual(bitsOf(whole));
  for (const name of ['a.csv', 'a.jsonl']) expect((await fromFile(name)).toJSON()).toEqual(whole.toJSON());
  expect(bitsOf(await fromFile('a.csv', { sample: 0.5, where: 'topic!=login' }))).toEqual(bitsOf(sampled));
  expect(sampled.columns).not.toContain('password');
});

test('fit describes each cluster by its terms and rows, and predict repeats its assignments', () => {
  const records = tickets(150);
  const cwd = scratch({ 'a.csv': asCsv(records), 'stop.txt': '# not wanted\nCard\n' });
  const flags = '--text body -k 3 --label topic --stop-words stop.txt --model m.json --assignments out.csv';
  const fit = wasmeansJson(['fit', 'a.csv', ...flags.split(' ')], { cwd });
  expect([fit.nmi, fit.droppedRows]).toEqual([expect.closeTo(1), 3]);
  for (const { terms, description, typical } of fit.clusters) {
    const { topic, id, body } = records[typical[0].row];
    expect(terms.toSorted()).toEqual(TOPICS[topic].filter((word) => word !== 'card').sort());
    expect(description).toContain(`about ${terms.join(', ')}`);
    expect([typical[0].id, typical[0].text]).toEqual([id, body.slice(3, -4)]);
  }
  const { stdout, stderr } = wasmeans(['predict', 'm.json', 'a.csv'], { cwd });
  expect(stdout).toBe(readFileSync(join(cwd, 'out.csv'), 'utf8'));
  expect(stderr).toContain('no cluster to 3 rows of 150');
  expect(wasmeans(['fit', 'a.csv', '-k', '2', '--min-df', '3'], { cwd }).stderr).toContain('only with --text');
});

test('prepare writes the TF-IDF rows', () => {
  const { stdout } = wasmeans(['prepare', '-', '--text', 'note'], { input: 'id,note\n1,ab\n2,cd\n3,ab ef\n4,cd\n' });
  expect(stdout).toBe('ab,cd\n1,0\n0,1\n1,0\n0,1\n');
});

test('explore turns to the text of a file or of records that have little else', async () => {
  const records = tickets(150);
  for (const input of [records, join(scratch({ 'a.csv': asCsv(records) }), 'a.csv')]) {
    const { fit, roles } = await explore(input);
    expect(roles.filter(({ used }) => used)).toEqual([{ column: 'body', role: 'text', used: true }]);
    expect(fit.k).toBe(3);
    for (const { terms, categories, typical } of fit.clusters) {
      expect(terms.toSorted()).toEqual(TOPICS[categories.topic[0].value].toSorted());
      expect(typical[0].text).toContain('he ');
    }
  }
  const measured = records.map((record, row) => ({ ...record, minutes: (row * 7.3) % 11, price: (row * 1.7) % 5 }));
  expect((await explore(measured)).roles.find(({ column }) => column === 'body').used).toBe(false);
});

test('clusters of embeddings get terms from the text beside them', async () => {
  const random = seededRandom(5);
  const records = tickets(150).map(({ body }, row) => ({
    body,
    embedding: Array.from({ length: 18 }, (_, at) => (at % 3 === row % 3 ? 1 : -1) + random()),
  }));
  const path = join(scratch({ 'a.jsonl': records.map((record) => JSON.stringify(record)).join('\n') }), 'a.jsonl');
  for (const data of [records, await readDataset(path)]) {
    const { clusters } = await describe(await kmeans(data, { k: 3 }), data);
    for (const { terms, typical } of clusters)
      expect(terms.toSorted()).toEqual(TOPICS[TOPIC_NAMES[typical[0].row % 3]].toSorted());
  }
});

test('one column of sentences is not cut at its spaces or its commas', async () => {
  const lines = [
    'Where is it, then?',
    'Is the parcel lost',
    'Lost, and not found, again',
    'Refund the lost parcel now',
  ];
  const even = ['red apple here', 'green apple there', 'fast car here', 'slow car there'];
  for (const texts of [lines, even]) {
    const path = join(scratch({ 'a.csv': ['note', ...texts].join('\n') }), 'a.csv');
    const options = { text: 'note', minDf: 1, maxDf: 1 };
    const [read, given] = [
      await readDataset(path, options),
      await createDataset(
        texts.map((note) => ({ note })),
        options,
      ),
    ];
    expect([read.rows, read.columns]).toEqual([4, given.columns]);
  }
});

test('a page refuses text by name', async () => {
  const model = await kmeans(pets, { k: 2, text: 'body' });
  const script = `import { KMeansModel, kmeans } from './dist/browser.js';
    const calls = [() => kmeans([{ a: 'b' }], { k: 1, text: 'a' }), async () => KMeansModel.fromJSON(process.argv[1]).predict('cat')];
    for (const call of calls) await call().catch((error) => console.log(error.code, error.message));`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', script, JSON.stringify(model)]);
  expect(String(printed)).toMatch(/^(INVALID_OPTION .*`text`.*Node.\n){2}$/);
});

test('a report draws text on its principal components, and has no table of averages for single terms', async () => {
  const data = await createDataset(tickets(90), { text: ['body'] });
  const page = await renderReport(await kmeans(data, { k: 3 }), { data });
  expect(page).toContain('invoice');
  expect(page).toContain('principal component');
  expect(page).not.toContain('Averages');
  expect(page).not.toContain('On the two columns');
});

test('a name of two words above sentences of equal length is one column', async () => {
  const lines = ['ticket text', 'refund the lost parcel', 'reset the lost password', 'refund that card payment'];
  const path = join(scratch({ 'a.csv': lines.join('\n') }), 'a.csv');
  const { rows, columns } = await readDataset(path, { text: 'ticket text', maxDf: 1 });
  expect([rows, columns]).toEqual([3, ['lost', 'refund', 'the']]);
});
