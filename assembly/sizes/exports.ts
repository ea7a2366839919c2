// `src/kernel/sizes.ts` documents each argument.
import { get, put } from '../simd/values';
import { moveRows, Sums } from '../sums/folds';

export { listOpenRows, priceRows } from './candidates';

export function adoptLabels(
  isFloat32: bool,
  sums: Sums,
  rows: usize,
  weights: usize,
  count: i32,
  next: usize,
  labels: usize,
  centers: usize,
  gain: usize,
  moves: usize,
): i32 {
  let moved = 0;
  for (let row = 0; row < count; row++) {
    put<i32>(moves, 2 * moved, row);
    put<i32>(moves, 2 * moved + 1, get<i32>(labels, row));
    moved += i32(get<i32>(labels, row) !== get<i32>(next, row));
    put<i32>(labels, row, get<i32>(next, row));
  }
  if (isFloat32) moveRows<f32>(sums, rows, weights, labels, moves, moved, centers, gain);
  else moveRows<f64>(sums, rows, weights, labels, moves, moved, centers, gain);
  return moved;
}
