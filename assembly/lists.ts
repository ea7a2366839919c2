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

/** Appends `first` + the place of each set bit at `out`, and returns the new end. It may scribble on four more. */
export function appendBits(out: usize, first: i32, bits: u32): usize {
  const end = out + usize(popcnt(bits)) * 4;
  // Four a turn whether or not there are so many, since a mispredicted exit costs more than the spare stores.
  do {
    store<i32>(out, first + ctz(bits));
    bits &= bits - 1;
    store<i32>(out, first + ctz(bits), 4);
    bits &= bits - 1;
    store<i32>(out, first + ctz(bits), 8);
    bits &= bits - 1;
    store<i32>(out, first + ctz(bits), 12);
    bits &= bits - 1;
    out += 16;
  } while (bits);
  return end;
}

/** Pads a list that ends at `end` with its last entry, whose work is then merely done again. Returns its length. */
export function closeList(list: usize, end: usize): i32 {
  v128.store(end, v128.load32_splat(end - 4));
  return i32((end - list) >> 2);
}

export const BIT_PLACES_BYTES: usize = 256 * 8;

/** For each value of a byte, the places of its set bits, a byte each. */
export function fillBitPlaces(table: usize): void {
  store<u64>(table, 0);
  for (let bits = 1; bits < 256; bits++) put<u64>(table, bits, (get<u64>(table, bits & (bits - 1)) << 8) | ctz(bits));
}

/** Clears the bits from `count` to the end of their word, and counts those before. */
function countMarks(marks: usize, count: i32): i32 {
  const last = marks + usize(count >> 5) * 4;
  store<u32>(last, load<u32>(last) & ((1 << count) - 1));
  let marked = 0;
  do {
    marked += popcnt(load<i32>(marks));
    marks += 4;
  } while (marks <= last);
  return marked;
}

/** Lists the places of those set among `count` bits. With many of them, a table is quicker than taking one at a time. */
export function listMarked(marks: usize, count: i32, bitPlaces: usize, list: usize): i32 {
  const marked = countMarks(marks, count);
  if (marked === 0) return 0;
  const end = list + usize(marked) * 4;
  let out = list;
  if (marked < count >> 4) {
    let first = 0;
    do {
      out = inline.always(appendBits(out, first, load<u32>(marks)));
      marks += 4;
      first += 32;
    } while (out < end);
  } else {
    const eight = i32x4.splat(8);
    let first = i32x4.splat(0);
    do {
      const bits = load<u8>(marks++);
      const places = v128.load8x8_u(bitPlaces + usize(bits) * 8);
      v128.store(out, i32x4.add(first, i32x4.extend_low_i16x8_u(places)));
      v128.store(out, i32x4.add(first, i32x4.extend_high_i16x8_u(places)), 16);
      out += usize(popcnt<i32>(bits)) * 4;
      first = i32x4.add(first, eight);
    } while (out < end);
  }
  return closeList(list, end);
}

/** Four 32-bit values, from `array` at four offsets in bytes. */
export function gather(array: usize, a: usize, b: usize, c: usize, d: usize): v128 {
  const low = v128.load32_lane(array + b, v128.load32_zero(array + a), 1);
  return v128.load32_lane(array + d, v128.load32_lane(array + c, low, 2), 3);
}

export function scatter(array: usize, a: usize, b: usize, c: usize, d: usize, values: v128): void {
  v128.store32_lane(array + a, values, 0);
  v128.store32_lane(array + b, values, 1);
  v128.store32_lane(array + c, values, 2);
  v128.store32_lane(array + d, values, 3);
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
