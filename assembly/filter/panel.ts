// Dot products with the rows in the lanes of the vectors, for rows that meet every centre. Then nothing that follows
// has to compare across lanes, and no lane is wasted when k is small.
//
// A *panel* is 16 quantized rows, transposed in 32-bit words: 16 steps, 16 squares, then 16 × 2 int16 for each pair of
// columns.
import { storeBoth } from '../simd/lanes';
import { get } from '../simd/values';
import { addDot } from './scores';
import { TILE_HEADER, tileAt, Workspace } from './workspace';

export const PANEL_ROWS = 16;
/** The size of a 32-bit value for each row of a panel. */
export const LINE: usize = 64;
export const PANEL_STEPS: usize = 0;
export const PANEL_SQUARES: usize = LINE;
const PANEL_PAIRS: usize = 2 * LINE;
/** Room for the lines that rank-panel.ts keeps about a panel. */
export const LANES_BYTES: usize = 16 * LINE;

/** Copies the first `count` listed rows, rounded up to four, into `work.panel`. */
export function packPanel(work: Workspace, quantized: usize, list: usize, count: i32): void {
  const stride = work.rowBytes;
  const end = list + usize(count) * 4;
  let lanes = work.panel;
  do {
    let atA = quantized + get<usize>(list, 0) * stride;
    let atB = quantized + get<usize>(list, 1) * stride;
    let atC = quantized + get<usize>(list, 2) * stride;
    let atD = quantized + get<usize>(list, 3) * stride;
    const last = atA + stride;
    let out = lanes;
    do {
      const a = v128.load(atA);
      const b = v128.load(atB);
      const c = v128.load(atC);
      const d = v128.load(atD);
      const lowAB = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
      const lowCD = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
      const highAB = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
      const highCD = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
      v128.store(out, v128.shuffle<i64>(lowAB, lowCD, 0, 2));
      v128.store(out, v128.shuffle<i64>(lowAB, lowCD, 1, 3), LINE);
      v128.store(out, v128.shuffle<i64>(highAB, highCD, 0, 2), 2 * LINE);
      v128.store(out, v128.shuffle<i64>(highAB, highCD, 1, 3), 3 * LINE);
      atA += 16;
      atB += 16;
      atC += 16;
      atD += 16;
      out += 4 * LINE;
    } while (atA < last);
    lanes += 16;
    list += 16;
  } while (list < end);
}

/**
 * 8 or 16 `rows` from `panel` against 2 or 4 `centers`, whose first pair of columns lies at `pairs`. Callers inline it
 * with constant counts, and the unused sums fall away. If it `readsAhead`, each step also reads a byte of the next
 * panel's rows, so that fetching them from memory overlaps this arithmetic.
 */
function multiplyBlock(
  work: Workspace,
  panel: usize,
  pairs: usize,
  bytes: usize,
  out: usize,
  rows: i32,
  centers: i32,
  aheadStep: usize,
  readsAhead: bool,
): void {
  let ahead = readsAhead ? work.ahead : 0;
  let seen = 0;
  const end = pairs + bytes;
  const zero = i32x4.splat(0);
  let a0 = zero;
  let a1 = zero;
  let a2 = zero;
  let a3 = zero;
  let b0 = zero;
  let b1 = zero;
  let b2 = zero;
  let b3 = zero;
  let c0 = zero;
  let c1 = zero;
  let c2 = zero;
  let c3 = zero;
  let d0 = zero;
  let d1 = zero;
  let d2 = zero;
  let d3 = zero;
  do {
    const rows0 = v128.load(panel, PANEL_PAIRS);
    const rows1 = v128.load(panel, PANEL_PAIRS + 16);
    const rows2 = rows > 8 ? v128.load(panel, PANEL_PAIRS + 32) : zero;
    const rows3 = rows > 8 ? v128.load(panel, PANEL_PAIRS + 48) : zero;
    const pairA = v128.load32_splat(pairs);
    const pairB = v128.load32_splat(pairs, 4);
    const pairC = centers > 2 ? v128.load32_splat(pairs, 8) : zero;
    const pairD = centers > 2 ? v128.load32_splat(pairs, 12) : zero;
    a0 = addDot(a0, rows0, pairA);
    a1 = addDot(a1, rows1, pairA);
    a2 = addDot(a2, rows2, pairA);
    a3 = addDot(a3, rows3, pairA);
    b0 = addDot(b0, rows0, pairB);
    b1 = addDot(b1, rows1, pairB);
    b2 = addDot(b2, rows2, pairB);
    b3 = addDot(b3, rows3, pairB);
    c0 = addDot(c0, rows0, pairC);
    c1 = addDot(c1, rows1, pairC);
    c2 = addDot(c2, rows2, pairC);
    c3 = addDot(c3, rows3, pairC);
    d0 = addDot(d0, rows0, pairD);
    d1 = addDot(d1, rows1, pairD);
    d2 = addDot(d2, rows2, pairD);
    d3 = addDot(d3, rows3, pairD);
    panel += LINE;
    pairs += 32;
    if (readsAhead) seen |= load<u8>(ahead);
    ahead += aheadStep;
  } while (pairs !== end);
  if (readsAhead) {
    work.ahead = ahead;
    store<i32>(work.sink, seen);
  }
  storeBoth(out, a0, a1);
  storeBoth(out + LINE, b0, b1);
  if (centers > 2) storeBoth(out + 2 * LINE, c0, c1);
  if (centers > 2) storeBoth(out + 3 * LINE, d0, d1);
  if (rows === 8) return;
  storeBoth(out + 32, a2, a3);
  storeBoth(out + LINE + 32, b2, b3);
  if (centers > 2) storeBoth(out + 2 * LINE + 32, c2, c3);
  if (centers > 2) storeBoth(out + 3 * LINE + 32, d2, d3);
}

/** The panel's `count` rows against `centers` positions from `first`, into `work.panelDots`, a line for each centre. */
export function multiplyPanel(work: Workspace, count: i32, first: i32, centers: i32): void {
  const panel = work.panel;
  const bytes = work.tileBytes - TILE_HEADER;
  const isWide = work.isWide && count > 8;
  let pairs = tileAt(work, first) + TILE_HEADER;
  let out = work.panelDots;
  let left = centers;
  // Four centres a step, so from one half of a tile to the other and then to the next tile.
  let step: usize = 16;
  const bothSteps = work.tileBytes;
  // A panel has 64 bytes for each step of a block, and its blocks of four centres share the reading.
  const aheadStep = work.ahead ? LINE / usize(max((work.k + 1) >> 2, 1) << i32(!isWide)) : 0;
  do {
    if (left <= 2) {
      inline.always(multiplyBlock(work, panel, pairs, bytes, out, 16, 2, 0, false));
    } else if (isWide) {
      if (aheadStep) inline.always(multiplyBlock(work, panel, pairs, bytes, out, 16, 4, aheadStep, true));
      else inline.always(multiplyBlock(work, panel, pairs, bytes, out, 16, 4, 0, false));
    } else {
      let lanes: usize = 0;
      do {
        if (aheadStep)
          inline.always(multiplyBlock(work, panel + lanes, pairs, bytes, out + lanes, 8, 4, aheadStep, true));
        else inline.always(multiplyBlock(work, panel + lanes, pairs, bytes, out + lanes, 8, 4, 0, false));
        lanes += 32;
      } while (lanes < usize(count) * 4);
    }
    pairs += step;
    step = bothSteps - step;
    out += 4 * LINE;
    left -= 4;
  } while (left > 0);
}
