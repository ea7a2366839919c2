const bits = new DataView(new ArrayBuffer(8));

/** 2^exponent exactly, down to the least subnormal. Not every engine's `**` is exact. */
export function powerOfTwo(exponent: number): number {
  if (exponent < -1022) return powerOfTwo(exponent + 52) * powerOfTwo(-52);
  bits.setUint32(0, (exponent + 1023) << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

/** The e for which 2^e ≤ |value| < 2^(e + 1), or −1022 below that. */
export function exponentOf(value: number): number {
  bits.setFloat64(0, value);
  return Math.max((bits.getUint32(0) >>> 20) & 0x7ff, 1) - 1023;
}

/** a + b − sum, exactly, where sum is a + b rounded (Knuth). */
export function sumError(a: number, b: number, sum: number): number {
  const share = sum - a;
  return a - (sum - share) + (b - share);
}

function upperHalf(value: number): number {
  const spread = value * 134_217_729;
  return spread - (spread - value);
}

/** a·b minus a·b rounded, exactly (Dekker). */
export function productError(a: number, b: number): number {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** A 52-bit hash of `count` values from `first`, in which magnitudes up to `negligible` count as 0. */
export function hashValues(values: ArrayLike<number>, first: number, count: number, negligible: number): number {
  let [low, high] = [1, 2];
  for (let index = first; index < first + count; index++) {
    bits.setFloat64(0, Math.abs(values[index]) <= negligible ? 0 : values[index]);
    high = Math.imul(high ^ bits.getInt32(0), 0x735a2d97);
    low = Math.imul(low ^ bits.getInt32(4) ^ (high >>> 15), 0x21f0aaad);
    high ^= (high >>> 16) + low;
    low ^= low >>> 15;
  }
  return (high >>> 0) * 2 ** 20 + (low >>> 12);
}
