// From a bit for each row or centre to a list of those whose bit is set.
import { closeList } from './lists';
import { get, put } from './values';

export const BIT_PLACES_BYTES: usize = 256 * 8;

/** For each value of a byte, the places of its set bits, a byte each. */
export function fillBitPlaces(table: usize): void {
  store<u64>(table, 0);
  for (let bits = 1; bits < 256; bits++) put<u64>(table, bits, (get<u64>(table, bits & (bits - 1)) << 8) | ctz(bits));
}

/** Appends `first` + the place of each set bit at `out`, and returns the new end. It may write four entries past it. */
export function appendBits(out: usize, first: i32, bits: u32): usize {
  const end = out + usize(popcnt(bits)) * 4;
  // Always four entries a step, since a mispredicted loop exit costs more than the spare stores.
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

/** Clears the bits from `count` to the end of their word, and counts those before. */
function countSetBits(bitset: usize, count: i32): i32 {
  const last = bitset + usize(count >> 5) * 4;
  store<u32>(last, load<u32>(last) & ((1 << count) - 1));
  let found = 0;
  do {
    found += popcnt(load<i32>(bitset));
    bitset += 4;
  } while (bitset <= last);
  return found;
}

/** Lists the places of those set among `count` bits. With many of them, a table is quicker than taking one at a time. */
export function listSetBits(bitset: usize, count: i32, bitPlaces: usize, list: usize): i32 {
  const found = countSetBits(bitset, count);
  if (found === 0) return 0;
  const end = list + usize(found) * 4;
  let out = list;
  if (found < count >> 4) {
    let first = 0;
    do {
      out = inline.always(appendBits(out, first, load<u32>(bitset)));
      bitset += 4;
      first += 32;
    } while (out < end);
  } else {
    const eight = i32x4.splat(8);
    let first = i32x4.splat(0);
    do {
      const bits = load<u8>(bitset++);
      const places = v128.load8x8_u(bitPlaces + usize(bits) * 8);
      v128.store(out, i32x4.add(first, i32x4.extend_low_i16x8_u(places)));
      v128.store(out, i32x4.add(first, i32x4.extend_high_i16x8_u(places)), 16);
      out += usize(popcnt<i32>(bits)) * 4;
      first = i32x4.add(first, eight);
    } while (out < end);
  }
  return closeList(list, end);
}
