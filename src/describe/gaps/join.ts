// Decides from the evidence at each border which clusters are one group.
import { highest, range } from '../../base/lists.js';
import type { Border } from './neighbours.js';
import type { Valley } from './valley.js';

export interface Gap extends Valley, Omit<Border, 'around'> {}

/** For each cluster, the lowest cluster of its group. */
export type Grouping = number[];

/** With rows between them, two clusters need this much evidence to stay apart. */
const FILLED_EVIDENCE = 4;
/** Nearest neighbours need this much, even with no rows between them. */
const SHORTEST_EVIDENCE = 2;
const STRAY_ROWS = 4;

function joined(groups: Grouping, { first, second }: Gap): Grouping {
  const [kept, lost] = [Math.min(groups[first], groups[second]), Math.max(groups[first], groups[second])];
  return kept === lost ? groups : groups.map((group) => (group === lost ? kept : group));
}

/** Joins the clusters that plainly run into each other. A few stray rows join one neighbour, so as not to link two. */
export function joinFilled(sizes: number[], gaps: Gap[]): Grouping {
  const filled = gaps.filter(({ isFilled, evidence }) => isFilled && evidence < FILLED_EVIDENCE);
  const bare = gaps.filter(({ isShortest, evidence }) => isShortest && evidence < SHORTEST_EVIDENCE);
  const strays = range(sizes.length).filter((cluster) => sizes[cluster] <= STRAY_ROWS);
  const homes = strays.flatMap((stray) => bare.find(({ first, second }) => first === stray || second === stray) ?? []);
  return [...filled, ...homes].reduce(joined, range(sizes.length));
}

/**
 * The border at which to join next. Its evidence is too little for it to be a gap, or else its group has too little at
 * all its borders together. Chance gives more to a fit with more clusters, so the bars rise with k. They are set so
 * that a sweep of k from 2 to 10 finds a gap in about 1% of sets of 100 rows of noise. More rows give a real gap more
 * evidence, so they can afford a higher bar.
 */
function weakestBorder(groups: Grouping, gaps: Gap[], rows: number): Gap | undefined {
  const k = groups.length;
  const [chance, needed] = [2 + 1.25 * Math.log(k - 1), 4 + 2.75 * Math.log(k - 1) + Math.log(Math.max(1, rows / 100))];
  const open = gaps.filter(({ first, second }) => groups[first] !== groups[second]);
  const pairOf = ({ first, second }: Gap): number =>
    Math.min(groups[first], groups[second]) * k + Math.max(groups[first], groups[second]);
  const shown = new Set(open.filter(({ evidence }) => evidence >= SHORTEST_EVIDENCE).map(pairOf));
  const touching = open.find((gap) => gap.isShortest && !shown.has(pairOf(gap)));
  if (touching) return touching;
  const totals = new Map<number, number>();
  for (const { first, second, evidence } of open) {
    for (const group of [groups[first], groups[second]]) {
      totals.set(group, (totals.get(group) ?? 0) + Math.max(0, evidence - chance));
    }
  }
  const [group, total] = highest(totals, ([, each]) => -each) ?? [0, Infinity];
  if (total >= needed) return undefined;
  const own = open.filter(({ first, second }) => groups[first] === group || groups[second] === group);
  return highest(own, ({ evidence }) => -evidence);
}

/** Joins further, until every group is set apart by enough evidence. */
export function joinWeak(start: Grouping, gaps: Gap[], rows: number): Grouping {
  let groups = start;
  for (let gap = weakestBorder(groups, gaps, rows); gap; gap = weakestBorder(groups, gaps, rows))
    groups = joined(groups, gap);
  return groups;
}
