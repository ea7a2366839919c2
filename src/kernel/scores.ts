// The functions of assembly/scores/, where their arguments are described.

/** The queries in one tile of `sumDistances`. */
export const TILE_QUERIES = 6;

declare module './exports.js' {
  interface Kernel {
    sumDistances(
      queries: number,
      tiles: number,
      origin: number,
      rows: number,
      labels: number,
      count: number,
      dimensions: number,
      pair: number,
      querySums: number,
      rowSums: number,
    ): void;
    undoLogs(
      isFloat32: boolean,
      rows: number,
      count: number,
      dimensions: number,
      logs: number,
      width: number,
      out: number,
    ): number;
  }
}
