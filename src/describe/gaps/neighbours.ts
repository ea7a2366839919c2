// Which clusters touch.
import { range } from '../../base/lists.js';

export interface Border {
  first: number;
  second: number;
  /** It is part of the shortest tree that links all the centres. */
  isShortest: boolean;
  /** The other clusters nearby, which bound the face that these two share. */
  around: number[];
}

const MAX_BORDERS = 9;
const MAX_AROUND = 16;

/** The `count` least values' indices, least first. */
function least(values: Float64Array, count: number): number[] {
  const limit = values.slice().sort()[Math.min(count, values.length) - 1];
  return range(values.length)
    .filter((index) => values[index] <= limit)
    .sort((left, right) => values[left] - values[right])
    .slice(0, count);
}

/**
 * Pairs of near centres with no third centre nearer to the point between them (a Gabriel graph), and the pairs of the
 * shortest tree, so that every cluster can be reached. `squaresFrom` gives one centre's squared distances to all.
 */
export function findBorders(k: number, squaresFrom: (cluster: number) => Float64Array): Border[] {
  const nearby: Map<number, number>[] = [];
  const pairs = new Set<number>();
  const add = (left: number, right: number): unknown => pairs.add(Math.min(left, right) * k + Math.max(left, right));
  // Prim's algorithm meets each centre once, which is when its neighbours are listed too.
  const [reach, parents] = [new Float64Array(k).fill(Infinity), new Int32Array(k)];
  for (let next = 0; next >= 0; ) {
    const [cluster, squares] = [next, squaresFrom(next)];
    const others = least(squares, MAX_AROUND + 1).filter((other) => other !== cluster);
    nearby[cluster] = new Map(others.map((other) => [other, squares[other]]));
    if (cluster > 0) add(parents[cluster], cluster);
    next = -1;
    for (let other = 0; other < k; other++) {
      if (nearby[other]) continue;
      if (squares[other] < reach[other]) [reach[other], parents[other]] = [squares[other], cluster];
      if (next < 0 || reach[other] < reach[next]) next = other;
    }
  }
  const treeSize = pairs.size;
  nearby.forEach((squares, cluster) => {
    const near = [...squares];
    for (const [other, square] of near.slice(0, MAX_BORDERS)) {
      if (!near.some(([third, first]) => first + (nearby[other].get(third) ?? Infinity) < square)) add(cluster, other);
    }
  });
  return Array.from(pairs, (pair, index) => {
    const [first, second] = [Math.floor(pair / k), pair % k];
    const around = new Set([...nearby[first].keys(), ...nearby[second].keys()]);
    return {
      first,
      second,
      isShortest: index < treeSize,
      around: [...around].filter((other) => other !== first && other !== second),
    };
  });
}
