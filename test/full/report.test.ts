import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { mixture } from '../../bench/data/generators.mjs';
import { csvLine } from '../../src/formats/csv.js';
import { kmeans, profile, renderReport } from '../../src/index.js';
import { launchBrowser } from '../support/browser.js';
import { scratch, wasmeans } from '../support/cli.js';
import { fixture, hasFixtures } from '../support/fixtures.js';

const NAMES = ['<script>', '</svg><img src=x onerror=alert(1)>', '"&amp;{b}'];
const CELL = '<iframe src=a>';

let browser: Browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

/** Opens a report with the network off, checks what holds for every one, and returns what it shows. */
async function open(path) {
  const page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 900 } });
  const [url, events] = [pathToFileURL(path).href, []];
  page.on('console', (message) => events.push(message.text()));
  page.on('pageerror', (error) => events.push(error.message));
  page.on('request', (request) => request.url() !== url && events.push(request.url()));
  const response = await page.goto(url, { timeout: 120_000 });
  const shown = await page.evaluate(() => ({
    foreign: document.querySelectorAll('script, img, iframe').length,
    overflow: document.documentElement.scrollWidth - window.innerWidth,
    charts: [...document.querySelectorAll('figure')].map((figure) => ({
      title: figure.querySelector('b').textContent,
      labels: [...figure.querySelectorAll('svg text')].map((text) => text.textContent),
      isDrawn: figure.querySelector('svg').getBBox().width > 200 && figure.querySelectorAll('path').length > 3,
    })),
  }));
  expect((await response.body()).length).toBeLessThan(3_000_000);
  const text = await page.innerText('body');
  await page.setViewportSize({ width: 390, height: 800 });
  const onPhone = await page.evaluate(() => ({
    overflow: document.documentElement.scrollWidth - window.innerWidth,
    cut: [...document.querySelectorAll('.card *')].filter((part) => part.getBoundingClientRect().right > 390).length,
    shrunk: [...document.querySelectorAll('figure svg')].filter((svg) => svg.getScreenCTM().a < 0.8).length,
  }));
  expect(onPhone).toEqual({ overflow: 0, cut: 0, shrunk: 0 });
  await page.close();
  expect({ events, foreign: shown.foreign, overflow: shown.overflow }).toEqual({ events: [], foreign: 0, overflow: 0 });
  expect(shown.charts.filter(({ isDrawn }) => !isDrawn)).toEqual([]);
  return { ...shown, text, titles: shown.charts.map(({ title }) => title) };
}

function openCommand(args, files = {}) {
  const cwd = scratch(files);
  const { status, stderr } = wasmeans([...args, '--report', 'out.html'], { cwd });
  expect(status, stderr).toBe(0);
  return open(join(cwd, 'out.html'));
}

describe('a report on a table whose names and cells are markup', () => {
  const { values, labels } = mixture(240, { dimensions: 3, clusters: 3, spread: 0.05 });
  const rows = Array.from(labels, (label, row) => [
    ...values.subarray(row * 3, row * 3 + 3),
    CELL + label,
    CELL + (row % 8),
  ]);
  const files = { 'in.csv': [[...NAMES, '<b>kind', '<i>team'], ...rows].map(csvLine).join('') };
  const FIT_CHARTS = ['On the two columns that separate the clusters best', 'On the first two principal components'];

  it.each([
    ['fit -k 3 --label 4', FIT_CHARTS],
    [
      'fit -k 3 --label 4 --seeds 3',
      [...FIT_CHARTS, 'Cost by seed', 'NMI by seed', 'Silhouette by seed', 'Iterations by seed'],
    ],
    ['sweep -k 2..5 --label 4', [...FIT_CHARTS, 'Cost by k', 'Silhouette by k', 'Calinski–Harabasz by k', 'NMI by k']],
    ['fit -k 3 --group-by 5', [...new Array(8).fill(FIT_CHARTS).flat(), 'Silhouette by size of group']],
    ['profile', ["Pearson's r for each pair of columns", ...NAMES]],
  ])('shows them as text, for %s', async (command, expected) => {
    const { text, titles, charts } = await openCommand([...command.split(' '), 'in.csv'], files);
    expect(titles).toEqual(expected);
    for (const shown of [...NAMES, `wasmeans ${command} in.csv`]) expect(text).toContain(shown);
    if (command === 'profile') expect(charts[0].labels).toEqual(expect.arrayContaining([NAMES[0], NAMES[2]]));
    else expect(text).toContain(`${CELL}0`);
    if (command.startsWith('sweep')) expect(charts[2].labels).toContain('suggested: 3');
  });
});

it('stays under 3 MB with 784 long names and 300 clusters', async () => {
  const data = mixture(1500, { dimensions: 784, clusters: 300 });
  data.values = data.values.map((value) => value * 1e8);
  const columns = Array.from({ length: 784 }, (_, column) => `${column} ${'"'.repeat(60)}`);
  const model = await kmeans(data, { k: 300, columns, initMode: 'random', maxIter: 1 });
  const folder = scratch();
  writeFileSync(join(folder, 'fit.html'), await renderReport(model, { data }));
  writeFileSync(join(folder, 'profile.html'), await renderReport(await profile(data, { columns })));
  expect((await open(join(folder, 'fit.html'))).charts).toHaveLength(2);
  expect((await open(join(folder, 'profile.html'))).text).toContain('783 "');
});

it.skipIf(!hasFixtures)('tells what was done to the Beer dump', async () => {
  const dump = fixture('data/stackexchange/beer.stackexchange.com');
  const { text } = await openCommand(['fit', dump, '--preset', 'stackexchange', '-k', '4']);
  expect(text).toContain('3,948 rows of 23 columns');
  expect(text).toMatch(/Days between dates\s+been_user_number_days/);
  expect(text).toMatch(/Other columns\s+.*total_answer_comments/);
});
