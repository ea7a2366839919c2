// The centres as the search routines want them, and those routines' working space. One thread owns one Search.
//
// Centres are put in an order in which neighbours are close. Four consecutive *positions* make a tile, the unit of
// arithmetic; `width` of them make a group, the unit of pruning.
import { BIT_PLACES_BYTES } from '../simd/bitset';
import { roundUp } from '../simd/values';
import { quantizedBytes, quantizeWorkBytes } from './quantize';

/** Rows scored in one call of the filter, so that their scores stay in the first-level cache. */
export const BATCH = 64;
/** The same for dense.ts, which holds a row's scores for all the centres, and so takes only so many. */
export const DENSE_BATCH = 32;
export const MAX_DENSE_CENTERS = 4096;
/** A tile starts with −2·step and square for each of its four centres. */
export const TILE_HEADER: usize = 32;
/** A score above that of any centre that is not wild, for padding and whatever else must never win. */
export const FAR: f32 = 1e37;

@unmanaged
export class Search {
  /** The constants of margins.ts, in all four lanes. `floor` is noise that every row has: ∞ when a centre is wild. */
  noisePerSquare: v128;
  floor: v128;
  marginPerStep: v128;
  leastMargin: v128;
  marginPerMargin: v128;
  marginPerDistance: v128;
  widestCenterMargin: v128;
  shrink: v128;
  stretch: v128;
  /** The bits of a score that are left when its place in its group has the lowest. */
  scoreBits: v128;
  /** From the rows' units to the filter's. */
  scale: f64;
  /** ε of quantize.ts. */
  error: f32;
  /** Whether the rows of the present call are float32. */
  isSingle: bool;
  k: i32;
  d: i32;
  /** k rounded up to whole tiles. */
  positions: i32;
  width: i32;
  groups: i32;
  /** Of a row's int16 copy. */
  rowBytes: usize;
  /** f64 k × d, in the caller's order. */
  centers: usize;
  /** i32 for each position: its centre. */
  order: usize;
  /** i32 for each centre: its position. */
  positionOf: usize;
  /** The int16 copy of each centre, as a row. */
  quantizedCenters: usize;
  /** For each tile: the header, then for each pair of columns 4 × 2 int16. */
  tiles: usize;
  tileBytes: usize;
  /** A Card for each centre. */
  cards: usize;
  /** A Drift for each centre and each group: see bounds.ts. */
  centerDrift: usize;
  groupDrift: usize;
  /** f32 groups × positions: see gaps.ts. */
  gaps: usize;
  /** Positive while the gaps to single groups are worth consulting. */
  gapCredit: i32;
  /** The middle of an array of int32 that hide one position's score: see ranks.ts. */
  blind: usize;
  /** For `listMarked`: its table, and two sets of a bit for each row or centre. */
  bitPlaces: usize;
  marks: usize;
  contested: usize;
  /** For center-bounds.ts: int16 drifts to write and to read. */
  unitsToWrite: usize;
  unitsToRead: usize;
  /** A list of centres for one row; and for doubts.ts, places in that list and a result. */
  rivals: usize;
  contenders: usize;
  nearestUpper: f32;
  /** For one batch: its scores; the results of ranks.ts; the places 0 to BATCH − 1; some of those; as many zeros. */
  scores: usize;
  ranks: usize;
  everyPlace: usize;
  picks: usize;
  zeros: usize;
  /** How many more blocks go the way of dense.ts before bounds are tried again. */
  denseBlocks: i32;
  /** f64 for each position. doubts.ts, candidates.ts and `quantizeRows` also use it as room to work in. */
  distances: usize;
  /** The rest hold something for each row of a block: see contest.ts and assign.ts. */
  list: usize;
  active: usize;
  upper: usize;
  leaders: usize;
  leaderLower: usize;
  moves: usize;
}

/** How far something has moved in all, a little under for writing bounds and a little over for reading them. */
@unmanaged
export class Drift {
  toWrite: f32;
  toRead: f32;
  /** Of a centre: a row nearer to it than this is nearer to no other. */
  safeRadius: f32;
}

/** What is wanted of a centre that is scored by itself, in one vector. */
@unmanaged
export class Card {
  /** −2·step, as in a tile. */
  factor: f32;
  square: f32;
  /** Its drift to write: as in a Drift, or for center-bounds.ts in int32 units. */
  drift: i32;
  position: i32;
}

export function cardAt(search: Search, center: i32): Card {
  return changetype<Card>(search.cards + usize(center) * 16);
}

export function driftAt(drifts: usize, index: i32): Drift {
  return changetype<Drift>(drifts + usize(index) * 16);
}

/** Sets `field` of the Search at `base`, unless that is 0, and returns where the next array starts. */
function place(base: usize, field: usize, at: usize, bytes: usize): usize {
  if (base) store<usize>(base + field, base + at);
  return at + ((bytes + 79) & ~15);
}

/** Lays out a Search at `base` and returns its size. With a base of 0 it only measures. */
export function layOutSearch(base: usize, k: i32, d: i32, width: i32, blockRows: i32): usize {
  const positions = usize(roundUp(k, 4));
  const groups = usize((k + width - 1) / width);
  const rows = usize(roundUp(blockRows, 32));
  const tileBytes = TILE_HEADER + usize((d + 1) >> 1) * 16;
  const denseScores = positions * (k > MAX_DENSE_CENTERS ? 1 : DENSE_BATCH);
  let at: usize = (offsetof<Search>() + 15) & ~15;
  at = place(base, offsetof<Search>('order'), at, positions * 4);
  at = place(base, offsetof<Search>('positionOf'), at, positions * 4);
  at = place(base, offsetof<Search>('quantizedCenters'), at, positions * quantizedBytes(d));
  at = place(base, offsetof<Search>('tiles'), at, (positions / 4) * tileBytes);
  at = place(base, offsetof<Search>('centerDrift'), at, positions * 16);
  at = place(base, offsetof<Search>('groupDrift'), at, groups * 16);
  at = place(base, offsetof<Search>('blind'), at + positions * 4, positions * 4);
  at = place(base, offsetof<Search>('bitPlaces'), at, BIT_PLACES_BYTES);
  at = place(base, offsetof<Search>('marks'), at, max(rows, positions) / 8);
  at = place(base, offsetof<Search>('contested'), at, rows / 8);
  at = place(base, offsetof<Search>('unitsToWrite'), at, positions * 2);
  at = place(base, offsetof<Search>('unitsToRead'), at, positions * 2);
  at = place(base, offsetof<Search>('rivals'), at, positions * 4);
  at = place(base, offsetof<Search>('contenders'), at, positions * 4);
  at = place(base, offsetof<Search>('cards'), at, positions * 16);
  at = place(base, offsetof<Search>('scores'), at, max(usize(BATCH * width), denseScores) * 4);
  at = place(base, offsetof<Search>('ranks'), at, BATCH * 16);
  at = place(base, offsetof<Search>('everyPlace'), at, BATCH * 4);
  at = place(base, offsetof<Search>('zeros'), at, BATCH * 4);
  at = place(base, offsetof<Search>('picks'), at, BATCH * 4);
  at = place(base, offsetof<Search>('distances'), at, max(positions * 8, quantizeWorkBytes(d)));
  at = place(base, offsetof<Search>('list'), at, rows * 4);
  at = place(base, offsetof<Search>('active'), at, rows * 4);
  at = place(base, offsetof<Search>('upper'), at, rows * 4);
  at = place(base, offsetof<Search>('leaders'), at, rows * 4);
  at = place(base, offsetof<Search>('leaderLower'), at, rows * 4);
  at = place(base, offsetof<Search>('moves'), at, rows * 8);
  if (base) {
    const search = changetype<Search>(base);
    search.k = k;
    search.d = d;
    search.positions = i32(positions);
    search.width = width;
    search.groups = i32(groups);
    search.tileBytes = tileBytes;
    search.rowBytes = quantizedBytes(d);
  }
  return at;
}

/** The size of a row's own values. */
export function valueBytesOf(search: Search): usize {
  return usize(search.d) * (search.isSingle ? 4 : 8);
}

/** The positions in a group, padding included. */
export function groupWidth(search: Search, group: i32): i32 {
  return min(search.width, search.positions - group * search.width);
}
