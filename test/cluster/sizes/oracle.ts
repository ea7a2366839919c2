// The least cost of an assignment within size limits, by the Hungarian method on a square matrix of rows and seats.
// It shares no idea with the product but the problem.

/** The column of each row in a cheapest matching. Infinity forbids a pair. */
function hungarian(size, costOf) {
  const rowPotentials = new Float64Array(size);
  const columnPotentials = new Float64Array(size + 1);
  const rowOf = new Int32Array(size + 1).fill(-1);
  for (let row = 0; row < size; row++) {
    const slack = new Float64Array(size).fill(Infinity);
    const previous = new Int32Array(size);
    const seen = new Uint8Array(size + 1);
    let column = size;
    rowOf[size] = row;
    while (rowOf[column] >= 0) {
      seen[column] = 1;
      let next = -1;
      for (let other = 0; other < size; other++) {
        if (seen[other]) continue;
        const reduced = costOf(rowOf[column], other) - rowPotentials[rowOf[column]] - columnPotentials[other];
        if (reduced < slack[other]) [slack[other], previous[other]] = [reduced, column];
        if (next < 0 || slack[other] < slack[next]) next = other;
      }
      const step = slack[next];
      for (let other = 0; other <= size; other++) {
        if (seen[other]) {
          rowPotentials[rowOf[other]] += step;
          columnPotentials[other] -= step;
        } else slack[other] -= step;
      }
      column = next;
    }
    for (; column !== size; column = previous[column]) rowOf[column] = rowOf[previous[column]];
  }
  return rowOf.subarray(0, size);
}

export function costMatrix(rows, centers, weights?) {
  return rows.map((row, index) =>
    centers.map(
      (center) => (weights?.[index] ?? 1) * row.reduce((total, value, at) => total + (value - center[at]) ** 2, 0),
    ),
  );
}

/** Each cluster has `max` seats. Stand-in rows fill the spare ones, but may not take a cluster's first `min`. */
export function leastCost(costs, min, max) {
  const [rows, k] = [costs.length, costs[0].length];
  const seats = Math.min(max, rows - (k - 1) * min);
  const costOf = (row, seat) => (row < rows ? costs[row][seat % k] : seat < k * min ? Infinity : 0);
  return hungarian(k * seats, costOf).reduce((total, row, seat) => total + costOf(row, seat), 0);
}

/**
 * For cases too large to solve: the most that one cycle of moves, or one chain from a cluster above its least size to one
 * below its greatest, would save (Floyd–Warshall). Labels within the limits are optimal if and only if that is nothing.
 * Each move is charged `slack`, so that rounding is not taken for a saving.
 */
export function bestSaving(costs, labels, min, max, slack) {
  const k = costs[0].length;
  const paths = Array.from({ length: k + 1 }, () => new Float64Array(k + 1).fill(Infinity));
  const sizes = new Array(k).fill(0);
  labels.forEach((from, row) => {
    sizes[from]++;
    for (let to = 0; to < k; to++)
      paths[from][to] = Math.min(paths[from][to], costs[row][to] - costs[row][from] + slack);
  });
  sizes.forEach((size, cluster) => {
    if (size < max) paths[cluster][k] = 0;
    if (size > min) paths[k][cluster] = 0;
  });
  for (let via = 0; via <= k; via++)
    for (const path of paths) for (let to = 0; to <= k; to++) path[to] = Math.min(path[to], path[via] + paths[via][to]);
  return Math.max(0, ...paths.map((path, node) => -path[node]));
}
