// From a panel's dot products to each row's nearest centre and bounds, for full-scan.ts.
//
// Each function takes eight rows, written as two like halves so that V8 can fuse them: see `storeBoth`.
import { lowerBound, marginOf, noiseOf, splatOf, upperBound } from '../filter/error-bounds';
import { LINE, PANEL_SQUARES, PANEL_STEPS } from '../filter/panel';
import { scoreOf } from '../filter/scores';
import { tagged } from '../filter/top-two';
import { driftAt, positionHeaderAt, Workspace } from '../filter/workspace';
import { storeBoth } from '../simd/lanes';

// The lines of `work.lanes`, each with a 32-bit value for every row of the panel.
const NOISE: usize = 0;
const MARGIN: usize = LINE;
/** The two least tagged scores of the group just ranked. */
export const GROUP_LEAST: usize = 2 * LINE;
const GROUP_SECOND: usize = 3 * LINE;
/** The same for the group that holds the least score so far; that group; and the least score of any other group. */
export const BEST_LEAST: usize = 4 * LINE;
const BEST_SECOND: usize = 5 * LINE;
export const BEST_GROUP: usize = 6 * LINE;
export const OTHERS_LEAST: usize = 7 * LINE;
/** The lower bound of the group just ranked, as it is stored. */
export const GROUP_LOWER: usize = 8 * LINE;
/** The results: the nearest position, negative for a near-tie; its upper bound; the lower bound for the rest of its group. */
export const POSITION: usize = 9 * LINE;
export const UPPER: usize = 10 * LINE;
export const LOWER: usize = 11 * LINE;

/** Stores at `out` the two least scores of a group, for the eight rows that lie `at` bytes into each line. */
export function rankGroup(work: Workspace, at: usize, first: i32, centers: i32, out: usize): void {
  const panel = work.panel + at;
  const stepsLow = v128.load(panel, PANEL_STEPS);
  const stepsHigh = v128.load(panel, PANEL_STEPS + 16);
  const squaresLow = v128.load(panel, PANEL_SQUARES);
  const squaresHigh = v128.load(panel, PANEL_SQUARES + 16);
  const keep = splatOf(work, offsetof<Workspace>('scoreBits'));
  let header = changetype<usize>(positionHeaderAt(work, first));
  const end = header + usize(centers) * 16;
  let dots = work.panelDots + at;
  let leastLow = v128.load32_splat(work.ownMask);
  let leastHigh = leastLow;
  let secondLow = leastLow;
  let secondHigh = leastLow;
  do {
    const factor = v128.load32_splat(header);
    const square = v128.load32_splat(header, 4);
    const place = v128.load32_splat(header, 8);
    const low = tagged(scoreOf(v128.load(dots), stepsLow, squaresLow, factor, square), keep, place);
    const high = tagged(scoreOf(v128.load(dots, 16), stepsHigh, squaresHigh, factor, square), keep, place);
    secondLow = i32x4.min_s(secondLow, i32x4.max_s(leastLow, low));
    secondHigh = i32x4.min_s(secondHigh, i32x4.max_s(leastHigh, high));
    leastLow = i32x4.min_s(leastLow, low);
    leastHigh = i32x4.min_s(leastHigh, high);
    header += 16;
    dots += LINE;
  } while (header !== end);
  storeBoth(out, leastLow, leastHigh);
  storeBoth(out + LINE, secondLow, secondHigh);
}

function lowerAt(work: Workspace, lanes: usize, scores: v128): v128 {
  return inline.always(lowerBound(work, scores, v128.load(lanes, NOISE), v128.load(lanes, MARGIN)));
}

/** Bounds the group just ranked, and makes it the best group of the rows for which it has the least score so far. */
export function mergeGroup(work: Workspace, lanes: usize, group: i32): void {
  const low = v128.load(lanes, GROUP_LEAST);
  const high = v128.load(lanes, GROUP_LEAST + 16);
  const drift = v128.load32_splat(changetype<usize>(driftAt(work.groupDrift, group)));
  storeBoth(
    lanes + GROUP_LOWER,
    f32x4.add(inline.always(lowerAt(work, lanes, low)), drift),
    f32x4.add(inline.always(lowerAt(work, lanes + 16, high)), drift),
  );
  const bestLow = v128.load(lanes, BEST_LEAST);
  const bestHigh = v128.load(lanes, BEST_LEAST + 16);
  const winsLow = i32x4.gt_s(bestLow, low);
  const winsHigh = i32x4.gt_s(bestHigh, high);
  const groups = i32x4.splat(group);
  storeBoth(lanes + BEST_LEAST, i32x4.min_s(bestLow, low), i32x4.min_s(bestHigh, high));
  storeBoth(
    lanes + OTHERS_LEAST,
    i32x4.min_s(v128.load(lanes, OTHERS_LEAST), i32x4.max_s(bestLow, low)),
    i32x4.min_s(v128.load(lanes, OTHERS_LEAST + 16), i32x4.max_s(bestHigh, high)),
  );
  storeBoth(
    lanes + BEST_SECOND,
    v128.bitselect(v128.load(lanes, GROUP_SECOND), v128.load(lanes, BEST_SECOND), winsLow),
    v128.bitselect(v128.load(lanes, GROUP_SECOND + 16), v128.load(lanes, BEST_SECOND + 16), winsHigh),
  );
  storeBoth(
    lanes + BEST_GROUP,
    i32x4.max_s(v128.load(lanes, BEST_GROUP), v128.and(groups, winsLow)),
    i32x4.max_s(v128.load(lanes, BEST_GROUP + 16), v128.and(groups, winsHigh)),
  );
}

/** The position of four rows' least scores, or −1 where `restLower`, a lower bound for the rest, is not above `upper`. */
function positionAt(work: Workspace, lanes: usize, restLower: v128, upper: v128, hasGroups: bool): v128 {
  let position = v128.andnot(v128.load(lanes, BEST_LEAST), splatOf(work, offsetof<Workspace>('scoreBits')));
  if (hasGroups) {
    const first = i32x4.mul(v128.load(lanes, BEST_GROUP), splatOf(work, offsetof<Workspace>('width')));
    position = i32x4.add(position, first);
    restLower = f32x4.pmin(restLower, inline.always(lowerAt(work, lanes, v128.load(lanes, OTHERS_LEAST))));
  }
  return v128.or(position, f32x4.le(restLower, upper));
}

function upperAt(work: Workspace, lanes: usize): v128 {
  return inline.always(
    upperBound(work, v128.load(lanes, BEST_LEAST), v128.load(lanes, NOISE), v128.load(lanes, MARGIN)),
  );
}

/** Writes the three lines of results for eight rows. */
export function finishLanes(work: Workspace, lanes: usize, hasGroups: bool): void {
  const upperLow = inline.always(upperAt(work, lanes));
  const upperHigh = inline.always(upperAt(work, lanes + 16));
  const lowerLow = inline.always(lowerAt(work, lanes, v128.load(lanes, BEST_SECOND)));
  const lowerHigh = inline.always(lowerAt(work, lanes + 16, v128.load(lanes, BEST_SECOND + 16)));
  storeBoth(
    lanes + POSITION,
    inline.always(positionAt(work, lanes, lowerLow, upperLow, hasGroups)),
    inline.always(positionAt(work, lanes + 16, lowerHigh, upperHigh, hasGroups)),
  );
  storeBoth(lanes + UPPER, upperLow, upperHigh);
  storeBoth(lanes + LOWER, lowerLow, lowerHigh);
}

/** Writes the noise and the margin of eight rows. */
export function measureErrors(work: Workspace, lanes: usize, panel: usize): void {
  storeBoth(
    lanes + NOISE,
    inline.always(noiseOf(work, v128.load(panel, PANEL_SQUARES))),
    inline.always(noiseOf(work, v128.load(panel, PANEL_SQUARES + 16))),
  );
  storeBoth(
    lanes + MARGIN,
    inline.always(marginOf(work, v128.load(panel, PANEL_STEPS))),
    inline.always(marginOf(work, v128.load(panel, PANEL_STEPS + 16))),
  );
}
