// Lists of rows or centres, as int32. The routines that take four at a time need valid entries past the end.
import { get, put } from './values';

/** Fills a list with the rows 0 to `count` − 1. */
export function listAllRows(list: usize, count: i32): void {
  const last = i32x4.splat(count - 1);
  const end = list + usize(count) * 4;
  let rows = i32x4(0, 1, 2, 3);
  do {
    v128.store(list, i32x4.min_s(rows, last));
    rows = i32x4.add(rows, i32x4.splat(4));
    list += 16;
  } while (list < end);
}

/** Pads a list that ends at `end` with its last entry, whose work is then merely done again. Returns its length. */
export function closeList(list: usize, end: usize): i32 {
  v128.store(end, v128.load32_splat(end - 4));
  return i32((end - list) >> 2);
}

/**
 * Wasm has no prefetch, so this reads both ends of each listed row in a loop short enough for the cache misses to
 * overlap. List entries are `entryBytes` apart. `sink` gets four bytes of rubbish, which keeps the reads alive.
 */
export function prefetchRows(
  rows: usize,
  rowBytes: usize,
  list: usize,
  count: i32,
  entryBytes: usize,
  sink: usize,
): void {
  const end = list + usize(count) * entryBytes;
  let seen = 0;
  do {
    const row = rows + load<usize>(list) * rowBytes;
    seen |= load<i32>(row) | load<i32>(row + rowBytes - 4);
    list += entryBytes;
  } while (list < end);
  store<i32>(sink, seen);
}

/** Notes a row's new label, and returns the end of the list of moves. */
export function relabel(labels: usize, row: i32, label: i32, moves: usize): usize {
  const before = get<i32>(labels, row);
  put<i32>(labels, row, label);
  store<i32>(moves, row);
  store<i32>(moves, before, 4);
  return moves + (usize(label !== before) << 3);
}
