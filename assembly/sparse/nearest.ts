// Searches among centres. float32 dot products rule most of them out, and `distance` decides among the rest.
//
// For a row x of n non-zeros, twice the float32 dot product is within (n + 2) · 2^-24 · (|x|² + |c|²) of the truth, to
// first order. The bounds allow twice that and more, which also covers all rounding in float64.
import { get, put } from '../simd/values';
import { Centers, distance } from './centers';
import { Rows, startOf } from './rows';
import { dotsBytes, listDots } from './tiles';

/** The error of |c|² − 2 x·c, as a share of |x|² + |c|². */
function errorShare(rows: Rows, row: i32): f64 {
  return f64(startOf(rows, row + 1) - startOf(rows, row) + 8) / 8388608;
}

/** Takes a dot product of scaled values to 2 x·c. */
function unscaleOf(rows: Rows, centers: Centers): f64 {
  return 2 / rows.scale / centers.scale;
}

/** The part of the error that is the same for every centre, underflow included. A first-order bound fails on a huge row. */
function slackOf(rows: Rows, row: i32, share: f64, unscale: f64): f64 {
  return share > 0.25 ? Infinity : share * (get<f64>(rows.norms, row) + 1e-35 * unscale) + 1e-300;
}

/** |c|² · factor − 2 x·c: a bound on the squared distance less |x|², but for the slack. */
function scoreOf(norms: usize, dots: usize, center: i32, factor: f64, unscale: f64): f64 {
  return get<f64>(norms, center) * factor - f64(get<f32>(dots, center)) * unscale;
}

function scoreAll(rows: Rows, first: i32, count: i32, centers: Centers, list: usize, dots: usize): void {
  for (let at = 0; at < count; at++) put<i32>(list, at, first + at);
  listDots(rows, list, count, centers.tiles, centers.k, centers.d, dots);
}

/** A row's nearest centre. At `gap` it stores a lower bound on how much farther any other is, unsquared. */
function decide(rows: Rows, row: i32, centers: Centers, dots: usize, gap: usize): i32 {
  const k = centers.k;
  const norms = centers.norms;
  const share = errorShare(rows, row);
  const unscale = unscaleOf(rows, centers);
  const slack = slackOf(rows, row, share, unscale);
  let best = 0;
  let least = Infinity;
  let second = Infinity;
  for (let center = 0; center < k; center++) {
    const lower = scoreOf(norms, dots, center, 1 - share, unscale);
    if (lower >= second) continue;
    second = max(lower, least);
    if (lower < least) {
      least = lower;
      best = center;
    }
  }
  const upper = scoreOf(norms, dots, best, 1 + share, unscale) + slack;
  const norm = get<f64>(rows.norms, row);
  if (second - slack > upper) {
    if (gap) store<f64>(gap, sqrt(max(norm + second - slack, 0)) - sqrt(norm + upper));
    return best;
  }
  if (gap) store<f64>(gap, 0);
  least = Infinity;
  for (let center = 0; center < k; center++) {
    if (scoreOf(norms, dots, center, 1 - share, unscale) - slack > upper) continue;
    const exact = distance(rows, row, centers, center);
    if (exact < least) {
      least = exact;
      best = center;
    }
  }
  return best;
}

/**
 * Labels `count` rows from `first`. With `shrinks`, which says for each cluster how much its rows' `gaps` may have
 * closed, it passes over rows whose gap is still open (Hamerly). With `saved`, the labels hold those of the last pass,
 * and a row that moves notes what that saved.
 */
export function assign(
  rows: Rows,
  first: i32,
  count: i32,
  centers: Centers,
  labels: usize,
  gaps: usize,
  shrinks: usize,
  saved: usize,
  list: usize,
  dots: usize,
): void {
  let listed = 0;
  for (let at = 0; at < count; at++) {
    if (shrinks) {
      const gap = get<f64>(gaps, at) - get<f64>(shrinks, get<i32>(labels, at));
      put<f64>(gaps, at, gap);
      if (gap > 0) continue;
    }
    put<i32>(list, listed++, first + at);
  }
  listDots(rows, list, listed, centers.tiles, centers.k, centers.d, dots);
  for (let index = 0; index < listed; index++, dots += dotsBytes(centers.k)) {
    const row = get<i32>(list, index);
    const at = row - first;
    const label = decide(rows, row, centers, dots, gaps ? gaps + usize(at) * 8 : 0);
    const old = get<i32>(labels, at);
    if (saved && label !== old)
      put<f64>(saved, at, distance(rows, row, centers, old) - distance(rows, row, centers, label));
    put<i32>(labels, at, label);
  }
}

/** For each row, the least of squared distance + spread among the centres other than its own. */
export function secondNearest(
  rows: Rows,
  first: i32,
  count: i32,
  centers: Centers,
  labels: usize,
  spreads: usize,
  out: usize,
  list: usize,
  dots: usize,
): void {
  const k = centers.k;
  const unscale = unscaleOf(rows, centers);
  scoreAll(rows, first, count, centers, list, dots);
  for (let at = 0; at < count; at++, dots += dotsBytes(k)) {
    const own = get<i32>(labels, at);
    const share = errorShare(rows, first + at);
    let upper = Infinity;
    for (let center = 0; center < k; center++) {
      const score = scoreOf(centers.norms, dots, center, 1 + share, unscale);
      if (center !== own) upper = min(upper, score + get<f64>(spreads, center));
    }
    upper += 2 * slackOf(rows, first + at, share, unscale);
    let least = Infinity;
    for (let center = 0; center < k; center++) {
      const spread = get<f64>(spreads, center);
      if (center === own || scoreOf(centers.norms, dots, center, 1 - share, unscale) + spread > upper) continue;
      least = min(least, distance(rows, first + at, centers, center) + spread);
    }
    put<f64>(out, at, least);
  }
}

/** For each of at most 32 centres, `count` values: by how much it is nearer than `closest`. `wins` has a bit where it is. */
export function trials(
  rows: Rows,
  first: i32,
  count: i32,
  centers: Centers,
  closest: usize,
  wins: usize,
  saved: usize,
  list: usize,
  dots: usize,
): void {
  const unscale = unscaleOf(rows, centers);
  scoreAll(rows, first, count, centers, list, dots);
  for (let at = 0; at < count; at++, dots += dotsBytes(centers.k)) {
    const row = first + at;
    const share = errorShare(rows, row);
    const base = get<f64>(rows.norms, row) - slackOf(rows, row, share, unscale);
    const known = get<f64>(closest, at);
    let bits = 0;
    for (let center = 0; center < centers.k; center++) {
      const mayWin = base + scoreOf(centers.norms, dots, center, 1 - share, unscale) < known;
      const saving = mayWin ? max(known - distance(rows, row, centers, center), 0) : 0;
      if (saving > 0) bits |= 1 << center;
      put<f64>(saved, center * count + at, saving);
    }
    put<i32>(wins, at, bits);
  }
}
