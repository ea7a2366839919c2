// Slow and plain answers for k-means on a line of ascending values.

export function runCost(values, weights, start, end) {
  // About the heaviest value, so that neither an offset nor an extreme weight costs digits.
  let anchor = start;
  for (let index = start; index < end; index++) if (weights[index] > weights[anchor]) anchor = index;
  let [weight, moment, cost] = [0, 0, 0];
  for (let index = start; index < end; index++) {
    weight += weights[index];
    moment += weights[index] * (values[index] - values[anchor]);
  }
  for (let index = start; index < end; index++) {
    cost += weights[index] * (values[index] - values[anchor] - moment / weight) ** 2;
  }
  return cost;
}

/** Tries every labelling of the values with `k` labels, runs or not. */
export function exhaustiveCost(values, weights, k) {
  let best = Number.POSITIVE_INFINITY;
  for (let code = 0; code < k ** (values.length - 1); code++) {
    let cost = 0;
    for (let label = 0; label < k; label++) {
      const isMember = (_, index) => Math.floor(code / k ** index) % k === label;
      const members = values.filter(isMember);
      cost += runCost(members, weights.filter(isMember), 0, members.length);
    }
    best = Math.min(best, cost);
  }
  return best;
}

/** Bellman's programme: entry k is the least cost with k runs. */
export function costsByK(values, weights) {
  const ends = Array.from({ length: values.length + 1 }, (_, end) => end);
  const runs = ends.map((end) => ends.slice(0, end).map((start) => runCost(values, weights, start, end)));
  let layer = ends.map((end) => (end === 0 ? 0 : Number.POSITIVE_INFINITY));
  return ends.map(() => {
    const cost = layer[values.length];
    layer = runs.map((costs) => Math.min(...costs.map((run, start) => layer[start] + run)));
    return cost;
  });
}
