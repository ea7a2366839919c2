// The host's side of assembly/sizes/. The conventions are those of exports.ts.
type Address = number;

/**
 * A list of candidates is float64. For each row it holds the row's number, its label, how many candidates it has, and
 * then each of them as a cluster and a cost. These are the offsets within one row's entry.
 */
export const LABEL = 1;
export const COUNT = 2;
export const FIRST_CANDIDATE = 3;

const TILE = 8;

/** The values, and then Infinity up to a whole number of tiles. */
export function padToTiles(values: number[]): number[] {
  return values.concat(Array(-values.length & (TILE - 1)).fill(Infinity));
}

/** For each `TILE` centres and each column, those centres' values. Zeros fill the last tile. */
export function tileCenters(centers: Float64Array, dimensions: number): Float64Array {
  const k = centers.length / dimensions;
  const tiles = new Float64Array(Math.ceil(k / TILE) * TILE * dimensions);
  for (let cluster = 0; cluster < k; cluster++) {
    const first = (cluster & -TILE) * dimensions + (cluster % TILE);
    for (let column = 0; column < dimensions; column++)
      tiles[first + column * TILE] = centers[cluster * dimensions + column];
  }
  return tiles;
}

declare module './exports.js' {
  interface Kernel {
    /**
     * Loosens the IN/OUT `bounds`, float64 a row, and lists as int32 the rows whose label they no longer prove. Returns
     * how many. `own` is each row's squared distance to its centre. The other rows are added to `sizes`, k int32.
     */
    listOpenRows(
      count: number,
      weights: Address,
      labels: Address,
      own: Address,
      ceilings: Address,
      bounds: Address,
      shift: number,
      lowestFloor: number,
      floorChange: number,
      sizes: Address,
      out: Address,
    ): number;
    /**
     * Writes the IN/OUT `labels` and the `bounds` of the `count` rows in `list`, and adds them to `sizes`. `out` is a
     * list of candidates for the rows that have several, at most `width` each; `sizes[k]` is set if a row had more.
     * With K as k rounded up to `TILE`: `tiles` is from `tileCenters`; `prices` is K float64, then their floors, then
     * their ceilings, all Infinity past k; and `work` is room for d + 2 × (K + `width` + 1) float64. Returns the length of `out`.
     */
    priceRows(
      isFloat32: boolean,
      rows: Address,
      weights: Address,
      list: Address,
      count: number,
      firstRow: number,
      d: number,
      k: number,
      tiles: Address,
      prices: Address,
      width: number,
      round: number,
      labels: Address,
      bounds: Address,
      sizes: Address,
      work: Address,
      out: Address,
    ): number;
    /**
     * Copies `next` over `labels`, moves the rows that change between `sums`, and adds what that saved to the
     * accumulator `gain`. `moves` is room for 2 × `count` int32. Returns how many rows changed.
     */
    adoptLabels(
      isFloat32: boolean,
      sums: Address,
      rows: Address,
      weights: Address,
      count: number,
      next: Address,
      labels: Address,
      centers: Address,
      gain: Address,
      moves: Address,
    ): number;
  }
}
