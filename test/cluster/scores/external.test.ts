import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scoreLabels, scoreOutcome } from '../../../src/cluster/scores/external.js';

function score(clusters, codes) {
  const values = Array.from({ length: Math.max(...codes) + 1 }, (_, code) => `label ${code}`);
  const label = { name: 'truth', values, codes: Int32Array.from(codes) };
  return scoreLabels(Int32Array.from(clusters), Math.max(...clusters) + 1, label);
}

/** The adjusted Rand index from its definition over pairs of rows. */
function ariByPairs(left, right) {
  let [both, onlyLeft, onlyRight, neither] = [0, 0, 0, 0];
  for (let i = 0; i < left.length; i++) {
    for (let j = 0; j < i; j++) {
      if (left[i] === left[j]) right[i] === right[j] ? both++ : onlyLeft++;
      else right[i] === right[j] ? onlyRight++ : neither++;
    }
  }
  if (onlyLeft + onlyRight === 0) return 1;
  const scale = (both + onlyLeft) * (onlyLeft + neither) + (both + onlyRight) * (onlyRight + neither);
  return (2 * (both * neither - onlyLeft * onlyRight)) / scale;
}

describe('scores against labels', () => {
  it('match a case worked by hand', () => {
    const { nmi, ari, labelTable } = score([0, 0, 1, 1, 2, 2], [0, 0, 0, 1, 1, 1]);
    expect(ari).toBeCloseTo(8 / 33, 14);
    expect(nmi).toBeCloseTo(((2 / 3) * Math.LN2) / ((Math.LN2 + Math.log(3)) / 2), 14);
    expect(labelTable.counts).toEqual([
      [2, 0],
      [1, 1],
      [0, 2],
    ]);
  });

  it('give the ARI that counting pairs gives', () => {
    const rows = fc.array(fc.tuple(fc.nat(4), fc.nat(5)), { minLength: 1, maxLength: 40 });
    const agrees = (pairs) => {
      const [clusters, labels] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
      expect(score(clusters, labels).ari).toBeCloseTo(ariByPairs(clusters, labels), 12);
    };
    fc.assert(fc.property(rows, agrees), { seed: 1, numRuns: 200 });
  });

  it.each([
    ['the same partition under other names', [0, 0, 1, 2], [2, 2, 0, 1], 1],
    ['one cluster and one label', [0, 0, 0], [0, 0, 0], 1],
    ['one cluster and several labels', [0, 0, 0], [0, 1, 1], 0],
    ['a perfect match beside rows without a label', [0, 0, 1, 1, 1], [1, -1, 0, 0, -1], 1],
    ['no labels at all', [0, 1], [-1, -1], null],
  ])('are defined for %s', (_, clusters, labels, expected) => {
    expect(score(clusters, labels)).toMatchObject({ nmi: expected, ari: expected });
  });

  it('list the commonest labels and count the rest', () => {
    const labels = [...Array(300).keys(), 299, 299];
    const { labelTable } = score(
      labels.map(() => 0),
      labels,
    );
    expect(labelTable.labels).toHaveLength(100);
    expect([labelTable.labels[0], labelTable.counts[0][0], labelTable.others]).toEqual(['label 299', 3, [200]]);
  });
});

it('averages an outcome over the rows that have one', () => {
  const values = Float64Array.of(-1, -3, Number.NaN, -5, Number.NaN);
  expect(scoreOutcome(Int32Array.of(1, 1, 1, 2, 0), 3, { name: 'gain', values })).toEqual({
    outcome: 'gain',
    outcomeMeans: [null, -2, -5],
    bestCluster: 1,
  });
});
