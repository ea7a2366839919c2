// Dot products of one vector with scattered others, with the columns in the lanes: a centre with the rows that reach it,
// or a row with its candidates.

import { storeBoth, sumOfPairs } from '../simd/lanes';
import { roundUp } from '../simd/values';
import { QUANTIZED_HEADER } from './quantize';
import { addDot } from './scores';
import { Workspace } from './workspace';

/** Both halves of 32 bytes are summed alike. The sums are stored in `work.sink` only so that V8 fuses them: see `storeBoth`. */
function multiplyFourWide(work: Workspace, at: usize, end: usize, a: usize, b: usize, c: usize, d: usize): v128 {
  const zero = i32x4.splat(0);
  let aLow = zero;
  let aHigh = zero;
  let bLow = zero;
  let bHigh = zero;
  let cLow = zero;
  let cHigh = zero;
  let dLow = zero;
  let dHigh = zero;
  do {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    aLow = addDot(aLow, low, v128.load(a));
    aHigh = addDot(aHigh, high, v128.load(a, 16));
    bLow = addDot(bLow, low, v128.load(b));
    bHigh = addDot(bHigh, high, v128.load(b, 16));
    cLow = addDot(cLow, low, v128.load(c));
    cHigh = addDot(cHigh, high, v128.load(c, 16));
    dLow = addDot(dLow, low, v128.load(d));
    dHigh = addDot(dHigh, high, v128.load(d, 16));
    const nextLow = v128.load(at, 32);
    const nextHigh = v128.load(at, 48);
    aLow = addDot(aLow, nextLow, v128.load(a, 32));
    aHigh = addDot(aHigh, nextHigh, v128.load(a, 48));
    bLow = addDot(bLow, nextLow, v128.load(b, 32));
    bHigh = addDot(bHigh, nextHigh, v128.load(b, 48));
    cLow = addDot(cLow, nextLow, v128.load(c, 32));
    cHigh = addDot(cHigh, nextHigh, v128.load(c, 48));
    dLow = addDot(dLow, nextLow, v128.load(d, 32));
    dHigh = addDot(dHigh, nextHigh, v128.load(d, 48));
    at += 64;
    a += 64;
    b += 64;
    c += 64;
    d += 64;
  } while (at !== end);
  const out = work.sink;
  storeBoth(out, aLow, aHigh);
  storeBoth(out + 32, bLow, bHigh);
  storeBoth(out + 64, cLow, cHigh);
  storeBoth(out + 96, dLow, dHigh);
  return sumOfPairs(
    sumOfPairs(i32x4.add(aLow, aHigh), i32x4.add(bLow, bHigh)),
    sumOfPairs(i32x4.add(cLow, cHigh), i32x4.add(dLow, dHigh)),
  );
}

function multiplyFour(at: usize, end: usize, a: usize, b: usize, c: usize, d: usize): v128 {
  let sumA = i32x4.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  do {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    sumA = addDot(addDot(sumA, low, v128.load(a)), high, v128.load(a, 16));
    sumB = addDot(addDot(sumB, low, v128.load(b)), high, v128.load(b, 16));
    sumC = addDot(addDot(sumC, low, v128.load(c)), high, v128.load(c, 16));
    sumD = addDot(addDot(sumD, low, v128.load(d)), high, v128.load(d, 16));
    at += 32;
    a += 32;
    b += 32;
    c += 32;
    d += 32;
  } while (at !== end);
  return sumOfPairs(sumOfPairs(sumA, sumB), sumOfPairs(sumC, sumD));
}

/**
 * The dot products of an `aligned` vector (see `alignRow`) with `count` listed quantized ones, into `work.candidateDots`.
 * What is read past the end of those meets the zeros of its padding.
 */
export function multiplyListed(work: Workspace, aligned: usize, quantized: usize, list: usize, count: i32): void {
  const stride = work.rowBytes;
  const first = quantized + QUANTIZED_HEADER;
  const end = aligned + (work.isWide ? work.alignedBytes : usize(roundUp(work.d, 16)) * 2);
  const last = list + usize(count) * 4;
  let out = work.candidateDots;
  do {
    const a = first + load<usize>(list) * stride;
    const b = first + load<usize>(list, 4) * stride;
    const c = first + load<usize>(list, 8) * stride;
    const d = first + load<usize>(list, 12) * stride;
    v128.store(
      out,
      work.isWide ? multiplyFourWide(work, aligned, end, a, b, c, d) : multiplyFour(aligned, end, a, b, c, d),
    );
    list += 16;
    out += 16;
  } while (list < last);
}
