// The host's side of assembly/refine/.

/** Bytes into the module's memory. */
type Address = number;

/** What `joinRows` and `sweepRows` work on. They skip a row whose label is negative. */
export type RowsAndClusters = [
  isFloat32: boolean,
  rows: Address,
  weights: Address,
  labels: Address,
  count: number,
  d: number,
  /** IN/OUT: float64, k × d. */
  centers: Address,
  /** IN/OUT: k float64. */
  masses: Address,
  isCosine: boolean,
];

declare module './exports.js' {
  interface Kernel {
    /** Adds each row to the cluster that its label names. */
    joinRows(...on: RowsAndClusters): void;
    /**
     * Makes Hartigan's move for each row in turn, and changes its label. IN/OUT `candidates`: an odd `width` of int32 a
     * row, where a row that moves leaves its old label. With 0 for `candidates` and 1 for `width`, rows move between
     * clusters 2i and 2i + 1. IN/OUT `totals`: two float64, which grow by the weighted squared distance that the moves
     * saved, and by what the moved rows cost where they were.
     */
    sweepRows(...on: [...RowsAndClusters, candidates: Address, width: number, totals: Address]): void;
    /**
     * `out` gets `width` int32 a row: the other clusters with the least squared distance × factor, if that is below the
     * row's own squared distance × its cluster's reach, and then −1. `factors` and `reaches` are k float32 each, `ranks`
     * is room for `width` float32, and `search` has one group.
     */
    listNearClusters(
      search: Address,
      quantized: Address,
      labels: Address,
      count: number,
      factors: Address,
      reaches: Address,
      width: number,
      ranks: Address,
      out: Address,
    ): void;
  }
}
