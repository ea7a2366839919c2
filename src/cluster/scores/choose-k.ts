import { highest, range } from '../../base/lists.js';

export interface CostPoint {
  k: number;
  trainingCost: number;
}

export interface Candidate extends CostPoint {
  rows: number;
  silhouette: number | null;
  calinskiHarabasz: number | null;
}

export interface Choice {
  suggestedK: number;
  /** The k at which the cost clearly stops falling fast, or null if there is none. */
  elbow: number | null;
  /** Why, and what speaks against it, in sentences. */
  reasons: string[];
}

/** The fall must slow by this factor. Evenly spread rows reach about 1.6, where k happens to tile them well. */
const CLEAR_BEND = 2;
/** Slopes below this are all flat, so that a ratio of two tiny ones is not taken for a bend. */
const FLAT_SLOPE = 0.01;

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
  if (before.length === 0 || after.length === 0) return null;
  return Math.min(...before) / Math.max(...after, FLAT_SLOPE);
}

function findElbow(curve: CostPoint[], candidates: Candidate[]): { k: number; reason: string } | undefined {
  const offered = range(curve.length).filter((index) => candidates.some(({ k }) => k === curve[index].k));
  const index = highest(offered, (each) => sharpness(curve, each));
  if (index === undefined || (sharpness(curve, index) as number) < CLEAR_BEND) return undefined;
  const [previous, here, next] = curve.slice(index - 1, index + 2);
  const fall = (from: CostPoint, to: CostPoint): string =>
    `${Math.max(0, 100 * (1 - to.trainingCost / from.trainingCost)).toFixed(1)}%`;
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

function withoutElbow(candidates: Candidate[], peak: Candidate | undefined): { k: number; reason: string } {
  const exact = candidates.find((each) => isPerfect(each) && 2 * each.k <= each.rows);
  if (exact) return { k: exact.k, reason: `At k = ${exact.k} the cost is 0: every row equals its centre.` };
  const scored = candidates.filter((each) => !isPerfect(each));
  const inner = scored.filter(({ k }) => k > 1).slice(1, -1);
  if (peak && inner.includes(peak)) {
    return { k: peak.k, reason: `There is no clear elbow, but the Calinski–Harabasz score peaks at k = ${peak.k}.` };
  }
  if (scored.length < 3) {
    const { k } = peak ?? candidates[0];
    return { k, reason: `There is no clear elbow in so few values of k, so k = ${k} is a weak suggestion.` };
  }
  const { k } = diminishingReturns(scored);
  return {
    k,
    reason: `There is no clear elbow, so the rows may not form distinct clusters; k = ${k} is only where the returns diminish in this range.`,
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
  const { k, reason } = elbow ?? withoutElbow(candidates, peak);
  const reasons = [reason];
  if (elbow && peak?.k === k) reasons.push('The Calinski–Harabasz score is highest there too.');
  if (peak && peak.k !== k && imperfect.some((each) => each.k === k)) {
    const advice = peak === candidates.at(-1) ? ', the last one tried, so a wider range may find more' : '';
    reasons.push(`The Calinski–Harabasz score is highest at k = ${peak.k}${advice}.`);
  }
  const rival = highest(candidates, ({ silhouette }) => silhouette);
  if (rival?.k === k) reasons.push('The silhouette agrees.');
  else if (rival) {
    const caveat = rival.k < k ? ', though it tends to favour a few far-apart groups' : '';
    reasons.push(`The silhouette disagrees: it is highest at k = ${rival.k}${caveat}.`);
  }
  return { suggestedK: k, elbow: elbow?.k ?? null, reasons };
}
