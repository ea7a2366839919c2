import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describe as describeClusters, fitGroups, fitSeeds, kmeans, sweep } from '../../../src/index.js';
import { bitsOf, uniformRows } from '../../support/awkward.js';
import { scratch, wasmeans, wasmeansJson } from '../../support/cli.js';

/** Crowded near the origin, so that the nearest centres give very unequal clusters. */
const rows = uniformRows(120, 2).map((row) => row.map((value) => value ** 4));
const sizesOf = (labels, k) =>
  Array.from({ length: k }, (_, cluster) => labels.filter((label) => label === cluster).length);

describe('size limits', () => {
  it.each([
    [{ k: 12, maxSize: 9 }, '12 clusters of at most 9 hold 108 rows, and there are 120; give `maxSize: 10` or more'],
    [{ k: 7, minSize: 20 }, '7 clusters of at least 20 need 140 rows, and there are 120; give `minSize: 17` or less'],
    [{ k: 3, minSize: 50, maxSize: 40 }, 'at most `maxSize: 40`'],
    [{ k: 3, balanced: true, compat: 'mllib' }, 'balanced cannot go with `compat: "mllib"`'],
  ])('refuses %o', (options, message) => expect(kmeans(rows, options)).rejects.toThrow(message));

  it.each(['auto', 'k-means++'])('gives the ordinary result from the %s start if they never bind', async (initMode) => {
    const free = await kmeans(rows, { k: 4, initMode });
    expect(bitsOf(await kmeans(rows, { k: 4, initMode, minSize: 1, maxSize: 117 }))).toBe(bitsOf(free));
  });

  it('splits equal rows among clusters', async () => {
    const { summary } = await kmeans(Array(60).fill([1, 2]), { k: 20, balanced: true });
    expect([summary.clusterSizes, summary.trainingCost]).toEqual([Array(20).fill(3), 0]);
  });

  it("uses the fit's own labels in sweeps, seeds, groups and descriptions", async () => {
    const balanced = true;
    for (const { model } of [
      await sweep(rows, { k: [3, 4], balanced }),
      await fitSeeds(rows, { k: 4, seeds: 2, balanced }),
    ]) {
      expect(sizesOf(model.labels, model.k)).toEqual(Array(model.k).fill(120 / model.k));
      expect((await describeClusters(model, rows)).clusters.map(({ size }) => size)).toEqual(
        model.summary.clusterSizes,
      );
    }
    const groups = rows.map((_, row) => (row < 90 ? 'large' : 'small'));
    const { labels, skipped } = await fitGroups(rows, { k: 3, minSize: 30, groups });
    expect(sizesOf(labels, 3)).toEqual([30, 30, 30]);
    expect(skipped[0].reason).toContain('need 90 rows, and there are 30');
  });

  it('writes its own labels to --assignments, while predict gives the nearest centre and says so once', () => {
    const cwd = scratch({ 'rows.csv': `x,y\n${rows.join('\n')}\n` });
    const outputs = ['--assignments', 'out.csv', '--with-distance', '--model', 'model.json', '--report', 'report.html'];
    const { trainingCost } = wasmeansJson(['fit', 'rows.csv', '-k', '4', '--balanced', ...outputs], { cwd });
    const cells = (text, place) =>
      text
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => Number(line.split(',').at(place)));
    const written = readFileSync(join(cwd, 'out.csv'), 'utf8');
    expect(sizesOf(cells(written, -1), 4)).toEqual([30, 30, 30, 30]);
    expect(cells(written, -2).reduce((total, distance) => total + distance ** 2, 0)).toBeCloseTo(trainingCost, 9);
    const { stdout, stderr } = wasmeans(['predict', 'model.json', 'rows.csv'], { cwd });
    expect(sizesOf(cells(stdout, -1), 4)).not.toEqual([30, 30, 30, 30]);
    expect(stderr.match(/nearest centre/g)).toHaveLength(1);
  });
});
