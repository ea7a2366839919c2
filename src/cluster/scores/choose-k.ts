import { highest, range } from '../../base/lists.js';

export interface CostPoint {
  k: number;
  trainingCost: number;
}

export interface Candidate extends CostPoint {
  rows: number;
  silhouette: number | null;
  standardSilhouette: number | null;
  calinskiHarabasz: number | null;
  distinctGroups: number[][];
}

export interface Choice {
  suggestedK: number;
  /** Whether any of the fits found a real gap between clusters. */
  distinct: boolean;
  /** The k at which the cost clearly stops falling fast, or null if there is none. */
  elbow: number | null;
  /** Why, and what speaks against it, in sentences. */
  reasons: string[];
}

/** The fall must slow by this factor. Evenly spread rows reach about 1.6, where k happens to tile them well. */
const CLEAR_BEND = 2;
/** Slopes below this are all flat, so that a ratio of two tiny ones is not taken for a bend. */
const FLAT_SLOPE = 0.01;

/** A peak of the variance ratio gives way to a fit of distinct clusters if it has fewer groups than this share of its k. */
const NEARLY_ALL = 0.8;
const FEW_ROWS = 60;
const NO_GROUPS = 'The data shows no distinct groups: at every k tried, the clusters are slices of one cloud of rows.';

function groupCount({ distinctGroups }: Candidate): number {
  return distinctGroups.length;
}

/** Under cosine, rounding leaves a perfect fit a tiny cost. Its scores still tell: they find clusters, but no spread. */
function isPerfect({ trainingCost, silhouette, calinskiHarabasz }: Candidate): boolean {
  return trainingCost === 0 || (silhouette !== null && calinskiHarabasz === null);
}

/**
 * On rows without clusters the cost follows a power of k, a straight line on log–log axes. While true clusters are
 * still being parted it falls faster than after. So the sharpness of a bend is the slope before it over the slope
 * after it. Each slope is the less favourable of one step and two, so that one poor fit does not make an elbow.
 */
function sharpness(curve: CostPoint[], index: number): number | null {
  const here = curve[index];
  const slopesTo = (others: CostPoint[]): number[] =>
    others.map((other) => Math.log(other.trainingCost / here.trainingCost) / Math.log(here.k / other.k));
  const before = slopesTo(curve.slice(Math.max(0, index - 2), index));
  const after = slopesTo(curve.slice(index + 1, index + 3));
  // A cost that rises comes from a poor fit, and says nothing of the rows.
  if (before.length === 0 || after.length === 0 || Math.min(...after) < 0) return null;
  return Math.min(...before) / Math.max(...after, FLAT_SLOPE);
}

function findElbow(curve: CostPoint[], candidates: Candidate[]): { k: number; reason: string } | undefined {
  const offered = range(curve.length).filter((index) => candidates.some(({ k }) => k === curve[index].k));
  const index = highest(offered, (each) => sharpness(curve, each));
  if (index === undefined || (sharpness(curve, index) as number) < CLEAR_BEND) return undefined;
  const [previous, here, next] = curve.slice(index - 1, index + 2);
  const fall = (from: CostPoint, to: CostPoint): string =>
    `${(100 * (1 - to.trainingCost / from.trainingCost)).toFixed(1)}%`;
  return {
    k: here.k,
    reason: `The elbow is at k = ${here.k}: the cost falls by ${fall(previous, here)} from ${previous.k} to ${here.k}, and by ${fall(here, next)} from ${here.k} to ${next.k}.`,
  };
}

/** The point farthest below the straight line from the first cost to the last. */
function diminishingReturns(candidates: Candidate[]): Candidate {
  const [first, last] = [candidates[0], candidates[candidates.length - 1]];
  const slope = (first.trainingCost - last.trainingCost) / (last.k - first.k);
  return highest(candidates.slice(1, -1), ({ k, trainingCost }) => -trainingCost - slope * k) as Candidate;
}

function isAllDistinct(candidate: Candidate): boolean {
  return candidate.k > 1 && groupCount(candidate) === candidate.k;
}

/** Of the fits whose clusters are all distinct: the one with the best silhouette, or a larger one that still pays. */
function bestDistinct(scored: Candidate[]): Candidate | undefined {
  const distinct = scored.filter(isAllDistinct);
  const best = highest(distinct, ({ standardSilhouette }) => standardSilhouette);
  const paying = scored.length < 3 ? 0 : diminishingReturns(scored).k;
  return distinct.findLast((each) => each === best || each.k <= paying);
}

function withoutElbow(candidates: Candidate[], peak: Candidate | undefined): { k: number; reason: string } {
  const exact = candidates.find((each) => isPerfect(each) && 2 * each.k <= each.rows);
  if (exact) return { k: exact.k, reason: `At k = ${exact.k} the cost is 0: every row equals its centre.` };
  const scored = candidates.filter((each) => !isPerfect(each));
  const inner = scored.filter(({ k }) => k > 1).slice(1, -1);
  const distinct = bestDistinct(scored);
  if (peak && inner.includes(peak) && (!distinct || groupCount(peak) >= NEARLY_ALL * peak.k)) {
    return { k: peak.k, reason: `There is no clear elbow, but the Calinski–Harabasz score peaks at k = ${peak.k}.` };
  }
  if (distinct) {
    return {
      k: distinct.k,
      reason: `There is no clear elbow, but at k = ${distinct.k} every cluster is a distinct group.`,
    };
  }
  if (scored.length < 3) {
    const { k } = peak ?? candidates[0];
    return { k, reason: `There is no clear elbow in so few values of k, so k = ${k} is a weak suggestion.` };
  }
  const { k } = diminishingReturns(scored);
  return {
    k,
    reason: `There is no clear elbow, so k = ${k} is only where the returns diminish in this range.`,
  };
}

/** The candidate with the highest Calinski–Harabasz score. */
export function varianceRatioPeak(candidates: Candidate[]): Candidate | undefined {
  return highest(candidates, (each) => (isPerfect(each) ? null : each.calinskiHarabasz));
}

/**
 * Suggests one of `candidates`, which are in ascending order of k. `neighbours` are costs just outside their range,
 * which let a bend show at either end.
 */
export function chooseK(candidates: Candidate[], neighbours: CostPoint[] = []): Choice {
  const imperfect = candidates.filter((each) => !isPerfect(each));
  const curve = [...imperfect, ...neighbours.filter(({ trainingCost }) => trainingCost > 0)].sort((a, b) => a.k - b.k);
  const peak = varianceRatioPeak(candidates);
  const elbow = findElbow(curve, candidates);
  const distinct = candidates.some((each) => groupCount(each) > 1);
  const choice = { distinct, elbow: elbow?.k ?? null };
  const verdict =
    candidates[0].rows < FEW_ROWS ? `${NO_GROUPS} With so few rows, only a wide gap would show.` : NO_GROUPS;
  const isTested = candidates.some(({ k }) => k > 1);
  if (!distinct && isTested && candidates[0].k === 1) {
    const advice = 'Slices can still be useful segments; for a suggestion among them, leave 1 out of the range.';
    return { suggestedK: 1, ...choice, reasons: [verdict, advice] };
  }
  const { k, reason } = elbow ?? withoutElbow(candidates, peak);
  if (!distinct && isTested) {
    const advice = 'Slices can still be useful segments, so choose as many as you can act on.';
    return { suggestedK: k, ...choice, reasons: [verdict, reason, advice] };
  }
  const reasons = [reason];
  const most = highest(candidates, groupCount) as Candidate;
  if (distinct && candidates.some((each) => each.k === k && groupCount(each) === 1)) {
    reasons.push(`No gap shows between those clusters, but k = ${most.k} finds ${groupCount(most)} distinct groups.`);
  }
  if (elbow && peak?.k === k) reasons.push('The Calinski–Harabasz score is highest there too.');
  if (peak && peak.k !== k && imperfect.some((each) => each.k === k)) {
    const advice = peak === candidates.at(-1) ? ', the last one tried, so a wider range may find more' : '';
    reasons.push(`The Calinski–Harabasz score is highest at k = ${peak.k}${advice}.`);
  }
  const rival = highest(candidates, ({ standardSilhouette }) => standardSilhouette);
  if (rival?.k === k) reasons.push('The silhouette agrees.');
  else if (rival) {
    const caveat = rival.k < k ? ', though it tends to favour a few far-apart groups' : '';
    reasons.push(`The silhouette disagrees: it is highest at k = ${rival.k}${caveat}.`);
  }
  return { suggestedK: k, ...choice, reasons };
}
