import { describe, expect, it } from 'vitest';
import { chooseK } from '../../../src/cluster/scores/choose-k.js';

const ROWS = 1000;

/** Chooses among k = 2, 3, … given the costs from k = 1 on. */
function choose(costs, silhouettePeak = 2, groupsAt = (_k) => 2) {
  const candidates = costs.slice(1).map((trainingCost, index) => ({
    k: index + 2,
    rows: ROWS,
    trainingCost,
    silhouette: 0.5,
    distinctGroups: Array.from({ length: groupsAt(index + 2) }, (_, group) => [group]),
    standardSilhouette: index + 2 === silhouettePeak ? 0.9 : 0.5,
    calinskiHarabasz: (((costs[0] - trainingCost) / (index + 1)) * (ROWS - index - 2)) / trainingCost,
  }));
  return chooseK(candidates, [{ k: 1, trainingCost: costs[0] }]);
}

const powerLaw = (exponent) => Array.from({ length: 12 }, (_, index) => (index + 1) ** -exponent);

describe('choosing k', () => {
  it('finds an elbow that a far larger early fall would hide, and says that the silhouette disagrees', () => {
    const { suggestedK, elbow, reasons } = choose([1000, 100, 50, 25, 10, 9.5, 9.1, 8.8]);
    expect([suggestedK, elbow]).toEqual([5, 5]);
    expect(reasons[0]).toContain('60.0% from 4 to 5, and by 5.0% from 5 to 6');
    expect(reasons.at(-1)).toMatch(/silhouette disagrees.*k = 2/);
  });

  it('finds an elbow at the first k, and says that the silhouette agrees', () => {
    const { elbow, reasons } = choose([100, 10, 8.5, 7.5, 6.8]);
    expect([elbow, reasons.at(-1)]).toEqual([2, 'The silhouette agrees.']);
  });

  it.each([0.02, 0.5, 1, 2])('sees no elbow in a cost that falls as k to the power −%f', (exponent) => {
    const { elbow, reasons } = choose(powerLaw(exponent));
    expect(elbow).toBeNull();
    expect(reasons[0]).toContain('no clear elbow');
  });

  it('does not take one poor fit for an elbow', () => {
    const costs = powerLaw(1);
    costs[7] = costs[6];
    expect(choose(costs).elbow).toBeNull();
  });

  it('calls no k an elbow when the cost rises after it', () => {
    expect(choose([1000, 300, 100, 96, 93, 91]).elbow).toBe(3);
    expect(choose([1000, 300, 100, 104, 93, 91]).elbow).not.toBe(3);
  });

  it('without an elbow, suggests a k whose clusters are all distinct', () => {
    expect(choose(powerLaw(0.1), 2, (k) => Math.min(k, 5))).toMatchObject({ suggestedK: 5, distinct: true });
  });

  it('says first that there are no groups', () => {
    const { distinct, reasons, suggestedK } = choose(powerLaw(1), 2, () => 1);
    expect([distinct, suggestedK > 1]).toEqual([false, true]);
    expect(reasons[0]).toMatch(/^The data shows no distinct groups/);
  });

  it('suggests the k that fits repeated rows exactly', () => {
    expect(choose([10, 4, 0])).toMatchObject({
      suggestedK: 3,
      reasons: [/cost is 0/, /silhouette/].map((text) => expect.stringMatching(text)),
    });
  });

  it('answers for a single k', () => {
    expect(choose([10, 6])).toMatchObject({ suggestedK: 2, elbow: null });
  });
});
