// The centres in the forms that the search routines read, and those routines' scratch arrays. Each thread has its own.
//
// A *position* is a centre's index in an order that puts nearby centres together. Eight consecutive positions make a
// *tile*, which is stored column by column for the dot products. `width` of them make a *group*, which has one lower
// bound in each row.

/** The most rows in one call of `scoreRows`, so that their scores stay in the first-level cache. */
export const BATCH = 64;
/** A tile starts with −2·step for each of its eight centres, then their squares. */
export const TILE_HEADER: usize = 64;
/** A score above that of any centre, for padding and whatever else must never be the least. */
export const FAR: f32 = 1e37;
/** When a shortcut has not paid on one block, so many blocks go without it before it is tried again. */
export const BLOCKS_TO_SKIP = 15;

@unmanaged
export class Workspace {
  // Set and explained in error-bounds.ts.
  noisePerSquare: f32;
  minNoise: f32;
  marginPerStep: f32;
  minMargin: f32;
  marginPerMargin: f32;
  marginPerDistance: f32;
  maxCenterMargin: f32;
  shrink: f32;
  stretch: f32;
  overflow: f32;
  undoOverflow: f32;
  squareStretch: f32;
  squareSpread: f32;
  /** Masks the bits of a score that remain when its lowest bits hold its place in its group. */
  scoreBits: i32;
  // Constants of elkan/bounds.ts. V8 would build a literal vector anew in each turn of a loop.
  unitsPerMargin: f32;
  unitsCeiling: f32;
  rounder: f32;
  rounderLessOne: f32;

  /** From the rows' units to the filter's. */
  scale: f64;
  /** Whether the rows of the present call are float32. */
  isFloat32: bool;
  /** Whether the runtime fuses pairs of vector operations, which makes room in the registers for larger blocks. */
  isWide: bool;
  /** Whether rows keep a lower bound for each centre (elkan/bounds.ts), and not one for each group. */
  byCenter: bool;
  k: i32;
  d: i32;
  /** k rounded up to 4. */
  positions: i32;
  width: i32;
  groups: i32;
  /** The size of a quantized row, and of a tile. */
  rowBytes: usize;
  tileBytes: usize;
  /** The size of an entry of `alignedCenters`. */
  alignedBytes: usize;

  // The centres.
  /** f64 k × d, in the caller's order. */
  centers: usize;
  /** i32 for each position: its centre. */
  order: usize;
  /** i32 for each centre: its position. */
  positionOf: usize;
  /** Each centre quantized as a row is. */
  quantizedCenters: usize;
  /** The int16 of each centre alone, padded with zeros to whole cache lines. */
  alignedCenters: usize;
  /** For each tile: the header, then for each pair of columns 8 × 2 int16. */
  tiles: usize;
  /** For each tile and column: 8 f64. Most passes never need them, so exact.ts writes them on first use. */
  exactTiles: usize;
  hasExactTiles: bool;
  /** A CenterHeader for each centre, and a PositionHeader for each position. */
  centerHeaders: usize;
  positionHeaders: usize;
  /** A Drift for each centre and each group. */
  centerDrift: usize;
  groupDrift: usize;
  /** int16 for each centre: its drift in the units of elkan/bounds.ts. */
  unitsToWrite: usize;
  unitsToRead: usize;
  /** f32 groups × positions, or 0: see center-distances.ts. */
  gaps: usize;

  // Constant tables.
  /** The middle of an int32 array that holds FAR there and the least int32 elsewhere, to mask one position's score. */
  ownMask: usize;
  /** The table of `listSetBits`. */
  bitPlaces: usize;

  // What a pass has learnt about which shortcuts pay: see assign.ts and center-distances.ts.
  blocksWithoutBounds: i32;
  blocksWithoutGroups: i32;
  blocksWithoutListing: i32;
  gapCredit: i32;

  // For a block. Lists hold int32 row numbers, counted from the start of the block.
  /** The rows whose label may change. */
  activeRows: usize;
  /** The rows for which one group's lower bound does not rule it out. */
  reachedRows: usize;
  /** The rows that the filter could not decide, up to `nearTiesEnd`. */
  nearTies: usize;
  nearTiesEnd: usize;
  /** A (row, old label) pair for each row that changed label, up to `movesEnd`. */
  moves: usize;
  movesEnd: usize;
  /** A bit for each row: whether some centre may be as near as its own. */
  challenged: usize;
  /** f32 for each row: the least of its lower bounds. */
  leastLower: usize;
  /** For each row, the state of its search: see bounds.ts. */
  upper: usize;
  best: usize;
  bestLower: usize;
  /** int16 for each row: `upper` in the units of elkan/bounds.ts. */
  upperUnits: usize;

  // For a batch. A *place* is an index into the batch's list of rows.
  /** f32 for each place and position scored. */
  scores: usize;
  /** i32 and v128 for each place: the row's label, and four partial sums of its dot product with that centre. */
  ownCenters: usize;
  ownDots: usize;
  /** f32 for each place: the result of `boundOthers`. */
  othersLower: usize;
  /** f32 for each place: the highest score with which a trial centre may take the row. */
  scoreLimits: usize;
  /** The places that passed a test and need a closer look. */
  keptPlaces: usize;
  /** The results of `rankTwoNearest`. */
  topTwo: usize;

  // For a panel of 16 rows: see panel.ts and rank-panel.ts.
  panel: usize;
  panelDots: usize;
  lanes: usize;
  /** How far the next panel's rows have been read ahead, or 0. */
  ahead: usize;

  // For one row.
  /** Its int16, laid out as in `alignedCenters`. */
  alignedRow: usize;
  /** The centres that may be its nearest. */
  candidates: usize;
  /** For each candidate, or each row that reaches a centre: its int32 dot product. For each candidate: its f32 lower bound, and f32 score less the error of rerank.ts. */
  candidateDots: usize;
  candidateLower: usize;
  candidateFloors: usize;
  /** The indices in `candidates` of those that must be measured exactly, and the f64 squared distance of each. */
  finalists: usize;
  finalistSquares: usize;
  /** An upper bound on the distance to the candidate that `rerank` chose. */
  nearestUpper: f32;
  /** Its values as f64; its f64 squared distance to each position; the groups measured, and the least for each. */
  rowValues: usize;
  positionSquares: usize;
  reachedGroups: usize;
  groupSquares: usize;

  /** Bits on their way to `listSetBits`, one for each row, place or centre. */
  bitset: usize;
  /** f32 for each position: the offsets of second-nearest.ts, in the filter's units. */
  scaledOffsets: usize;
  /** The `work` of `quantizeRows`. */
  quantizeWork: usize;
  /** Never read: it receives stores that are made only for their effect on the compiler. */
  sink: usize;
}

/** How far a centre or a group has moved in all, rounded down for writing bounds and up for reading them. */
@unmanaged
export class Drift {
  toWrite: f32;
  toRead: f32;
  /** Of a centre: a row nearer to it than this is nearer to no other. */
  safeRadius: f32;
}

/** What is needed to score a centre by itself, in one vector. */
@unmanaged
export class CenterHeader {
  /** −2·step. */
  factor: f32;
  square: f32;
  /** The drift to write. */
  drift: f32;
  position: i32;
}

/** What rank-panel.ts needs of each position. */
@unmanaged
export class PositionHeader {
  factor: f32;
  square: f32;
  placeInGroup: i32;
}

export function centerHeaderAt(work: Workspace, center: i32): CenterHeader {
  return changetype<CenterHeader>(work.centerHeaders + usize(center) * 16);
}

export function positionHeaderAt(work: Workspace, position: i32): PositionHeader {
  return changetype<PositionHeader>(work.positionHeaders + usize(position) * 16);
}

export function driftAt(drifts: usize, index: i32): Drift {
  return changetype<Drift>(drifts + usize(index) * 16);
}

export function tileAt(work: Workspace, position: i32): usize {
  return work.tiles + usize(position >> 3) * work.tileBytes;
}

/** The size of a row's own values. */
export function valueBytesOf(work: Workspace): usize {
  return usize(work.d) * (work.isFloat32 ? 4 : 8);
}

/** The positions in a group, padding included. */
export function groupWidth(work: Workspace, group: i32): i32 {
  return min(work.width, work.positions - group * work.width);
}

/** The centres in a group. */
export function centersIn(work: Workspace, group: i32): i32 {
  return min(work.width, work.k - group * work.width);
}
