// Lists of rows or centres, as int32. The routines that take several at a time need valid entries past the end.
import { get, put } from './values';

/** Pads a list that ends at `end` with 16 copies of its last entry, whose work is merely repeated. Returns its length. */
export function closeList(list: usize, end: usize): i32 {
  const last = v128.load32_splat(end - 4);
  v128.store(end, last);
  v128.store(end, last, 16);
  v128.store(end, last, 32);
  v128.store(end, last, 48);
  return i32((end - list) >> 2);
}

/** Fills a list with the rows 0 to `count` − 1, and pads it. */
export function listAllRows(list: usize, count: i32): void {
  const end = list + usize(count) * 4;
  let rows = i32x4(0, 1, 2, 3);
  let at = list;
  do {
    v128.store(at, rows);
    rows = i32x4.add(rows, i32x4.splat(4));
    at += 16;
  } while (at < end);
  closeList(list, end);
}

/**
 * Wasm has no prefetch, so this reads each cache line of the listed rows in a loop short enough for the cache misses to
 * overlap. List entries are `entryBytes` apart. Four bytes are written to `sink`, or the compiler would drop the reads.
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
    let at = rows + load<usize>(list) * rowBytes;
    const last = at + rowBytes - 4;
    do {
      seen |= load<i32>(at);
      at += 64;
    } while (at < last);
    seen |= load<i32>(last);
    list += entryBytes;
  } while (list < end);
  store<i32>(sink, seen);
}

/** Sets a row's label, appends (row, old label) at `moves` if it changed, and returns the new end of that list. */
export function relabel(labels: usize, row: i32, label: i32, moves: usize): usize {
  const before = get<i32>(labels, row);
  put<i32>(labels, row, label);
  store<i32>(moves, row);
  store<i32>(moves, before, 4);
  return moves + (usize(label !== before) << 3);
}
