// Squared distances by direct differences, for costs. The order of the sum depends on d alone.
import { labelOf, loadNextPair, loadOne, loadPair, put, sumOfPair } from '../simd/values';

export function squaredDistance<T>(row: usize, center: usize, d: i32): f64 {
  let even = f64x2.splat(0);
  if (d >= 4) {
    const end = center + usize(d & ~3) * 8;
    let odd = even;
    do {
      const first = f64x2.sub(loadPair<T>(row), v128.load(center));
      const second = f64x2.sub(loadNextPair<T>(row), v128.load(center, 16));
      even = f64x2.add(even, f64x2.mul(first, first));
      odd = f64x2.add(odd, f64x2.mul(second, second));
      row += 4 * sizeof<T>();
      center += 32;
    } while (center < end);
    even = f64x2.add(even, odd);
  }
  if (d & 2) {
    const pair = f64x2.sub(loadPair<T>(row), v128.load(center));
    even = f64x2.add(even, f64x2.mul(pair, pair));
    row += 2 * sizeof<T>();
    center += 16;
  }
  const sum = sumOfPair(even);
  if (!(d & 1)) return sum;
  const last = loadOne<T>(row) - load<f64>(center);
  return sum + last * last;
}

/** |x − from|² − |x − to|². */
export function distanceSaved<T>(row: usize, from: usize, to: usize, d: i32): f64 {
  const end = to + usize(d & ~1) * 8;
  let sum = f64x2.splat(0);
  if (d > 1) {
    do {
      const pair = loadPair<T>(row);
      const before = f64x2.sub(pair, v128.load(from));
      const after = f64x2.sub(pair, v128.load(to));
      sum = f64x2.add(sum, f64x2.sub(f64x2.mul(before, before), f64x2.mul(after, after)));
      row += 2 * sizeof<T>();
      from += 16;
      to += 16;
    } while (to < end);
  }
  if (!(d & 1)) return sumOfPair(sum);
  const before = loadOne<T>(row) - load<f64>(from);
  const after = loadOne<T>(row) - load<f64>(to);
  return sumOfPair(sum) + (before * before - after * after);
}

export function measureRows<T>(rows: usize, count: i32, d: i32, centers: usize, labels: usize, out: usize): void {
  let row = 0;
  do {
    put<f64>(out, row, inline.always(squaredDistance<T>(rows, centers + usize(labelOf(labels, row) * d) * 8, d)));
    rows += usize(d) * sizeof<T>();
  } while (++row < count);
}
