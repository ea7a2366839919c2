import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { evaluate, fitGroups, kmeans, quantize, readDataset, sweep } from '../../src/index.js';
import { fixture, hasFixtures, lloydCase } from '../support/fixtures.js';

const SHOTS = { columns: 'SHOT_DIST,CLOSE_DEF_DIST,SHOT_CLOCK', outcome: 'FGM' };
const PLAYERS = { harden: 'james harden', paul: 'chris paul', curry: 'stephen curry', james: 'lebron james' };

function expectScores(found, expected) {
  const names = ['silhouette', 'calinskiHarabasz', 'daviesBouldin', 'nmi', 'ari', 'outcomeMeans'];
  for (const name of names.filter((each) => each in expected)) {
    const ratios = [found[name]].flat().map((value, index) => value / [expected[name]].flat()[index]);
    expect(ratios, name).toEqual([expected[name]].flat().map(() => expect.closeTo(1, 9)));
  }
}

describe.skipIf(!hasFixtures)('on real data', () => {
  it.each([
    ['iris', { label: '5' }],
    ['balance', { label: '1' }],
    ['cancer', { columns: '2-10', label: '11' }],
    ['digits', { label: '65' }],
    ['parking', { columns: 'Street Code1,Street Code2,Street Code3', where: 'Vehicle Color=BK,BLK,BLACK' }],
    ['beer-users', { preset: 'stackexchange' }],
  ])("the scores of %s are scikit-learn's", async (name, reading) => {
    const expected = lloydCase(name);
    const dataset = await readDataset(fixture(`data/${expected.file}`), reading);
    const model = await kmeans(dataset, { initialCenters: expected.initialCenters, tol: 0 });
    expectScores(await evaluate(model, dataset), expected);
  });

  it('one read gives the zones and hit rates of all 281 players', async () => {
    const { file, initialCenters } = lloydCase('nba-harden');
    const dataset = await readDataset(fixture(`data/${file}`), { ...SHOTS, groupBy: 'player_name' });
    const { groups } = await fitGroups(dataset, { initialCenters, tol: 0 });
    expect(groups).toHaveLength(281);
    for (const [name, player] of Object.entries(PLAYERS)) {
      const expected = lloydCase(`nba-${name}`);
      const { rows, clusterSizes, numIter, outcomeMeans } = expected;
      const fit = groups.find(({ group }) => group === player);
      expect(fit).toMatchObject({
        rows,
        clusterSizes,
        numIter,
        bestCluster: outcomeMeans.indexOf(Math.max(...outcomeMeans)),
      });
      expectScores(fit, expected);
    }
  });

  it.each([
    ['s1', 15],
    ['s2', 15],
    ['a1', 20],
    ['unbalance', 8],
  ])('a sweep of %s from 2 to 30 finds an elbow at %i', async (name, k) => {
    const result = await sweep(await readDataset(fixture(`data/benchmarks/${name}.data.gz`)), { k: '2..30' });
    expect([result.suggestedK, result.elbow]).toEqual([k, k]);
  });

  it('a photograph comes out in 16 colours', async () => {
    const { png, palette } = await quantize(fixture('data/images/china.jpg'));
    const { width, height, data } = PNG.sync.read(Buffer.from(png));
    const colours = new Set(data.toString('hex').match(/.{8}/g));
    expect([width, height, colours.size]).toEqual([640, 427, 16]);
    expect(colours).toEqual(new Set(palette.map(({ hex }) => `${hex.slice(1)}ff`)));
  });
});
