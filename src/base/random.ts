/** A signed 64-bit integer. */
export type Seed = number | bigint;

export const DEFAULT_SEED = 0n;

/** A seed as JSON holds it: a number, or a decimal string beyond 2^53. */
export function seedForJson(seed: Seed): number | string {
  return Number.isSafeInteger(Number(seed)) ? Number(seed) : String(seed);
}

/** The key of one stream of draws. */
export type RandomKey = readonly [low: number, high: number];

/** A bijection of 32-bit integers in which every input bit reaches every output bit. */
function scramble(bits: number): number {
  const first = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
  const second = Math.imul(first ^ (first >>> 15), 0x735a2d97);
  return second ^ (second >>> 15);
}

/** An independent stream under `parent`, named by a path such as `'restart', 3`. */
export function randomKey(parent: Seed | RandomKey, ...path: (string | number)[]): RandomKey {
  let [low, high] =
    typeof parent === 'object' ? parent : [Number(BigInt(parent) & 0xffffffffn), Number(BigInt(parent) >> 32n)];
  for (const character of `${path.join('/')}//`) {
    low = scramble((low + character.charCodeAt(0) + 0x9e3779b9) | 0);
    high = scramble(high ^ low);
    low ^= high;
  }
  return [low, high];
}

/** The second half of a key, as it is for the draws that share their upper 32 bits with `index`. */
export function highKeyAt(key: RandomKey, index: number): number {
  return key[1] + Math.imul(index / 2 ** 32, 0x9e3779b9);
}

/** Draw number `index` of a stream, in (0, 1). Keyed by row number, it does not depend on who asks or in what order. */
export function uniformAt(key: RandomKey, index: number): number {
  const bits = scramble((scramble(index ^ key[0]) + highKeyAt(key, index)) | 0);
  return ((bits >>> 0) + 0.5) / 2 ** 32;
}

/** The draws of a stream, one after another. */
export function uniformStream(key: RandomKey): () => number {
  let index = 0;
  return () => uniformAt(key, index++);
}
