/** Bytes into the module's memory. */
type Address = number;

/**
 * The functions of `assembly/index.ts`. Unless a comment says otherwise:
 *
 * - `isFloat32` says whether `rows` is float32 or float64, `count` × d and row-major; `quantized` is their int16 copy.
 * - `centers` is float64 k × d. `weights` is one float64 a row, and `labels` one int32; 0 stands for ones and zeros.
 * - `workspace` is a Workspace with its centres loaded, and `count` is at most its `blockRows`.
 * - Arguments are only read, but for those named `out` and those called IN/OUT.
 * - Any array may be read, to no effect, up to `OVERREAD_BYTES` past its end.
 */
export interface Kernel {
  /** IN/OUT `extent`: the three numbers of range.ts, then room to work, 96 bytes in all. 0 if a value is not finite. */
  widenRange(isFloat32: boolean, values: Address, count: number, extent: Address): number;
  /** IN/OUT `seen`: 2,048 bytes, set to 1 for the float64 exponent field of each value, or at 2,047 for a zero. */
  markExponents(isFloat32: boolean, values: Address, count: number, seen: Address): void;
  /** `out` may be `rows`. Returns the first row that is all zeros, or −1. */
  normalize(isFloat32: boolean, rows: Address, count: number, d: number, out: Address): number;
  quantizedBytes(d: number): number;
  quantizeWorkBytes(d: number): number;
  /** `origin` is d float64, and `work` has `quantizeWorkBytes`. */
  quantize(
    isFloat32: boolean,
    rows: Address,
    count: number,
    d: number,
    origin: Address,
    scale: number,
    out: Address,
    work: Address,
  ): void;

  /** Lays out a Workspace at `base`, or with 0 only measures it. `groupSize` is a multiple of 8, or at least k. */
  layOutWorkspace(base: Address, k: number, d: number, groupSize: number, blockRows: number, isWide: boolean): number;
  /** `order` is k int32, or 0 for the centres' own order. `centers` must stay in place while the Workspace is used. */
  loadCenters(workspace: Address, centers: Address, order: Address, origin: Address, scale: number): void;
  /** float64 for each centre and each group: how far it has moved in all since bounds were first written. */
  loadDrift(workspace: Address, centerDrift: Address, groupDrift: Address): void;
  /** Lets `assign` also prune by the distances between centres. `out` is groups × (k + 3) float32. */
  measureGaps(workspace: Address, out: Address): void;
  /**
   * IN/OUT `labels`, and `bounds`, which is (groups + 1) × `count` float32. Without `prune` both are only written.
   * Returns how many rows changed label.
   */
  assign(
    isFloat32: boolean,
    workspace: Address,
    rows: Address,
    quantized: Address,
    count: number,
    labels: Address,
    bounds: Address,
    prune: boolean,
  ): number;
  /**
   * Makes `assign` keep an int16 bound for every centre, in place of the groups' float32. It comes after `loadDrift`, and
   * needs more than 8 columns and the centres in their own order.
   */
  useCenterBounds(workspace: Address): void;

  /** Describes at `sums`, in 32 bytes, the IN/OUT `records` of folds.ts. `magic` is `folds` − 1 float64. */
  openSums(
    sums: Address,
    d: number,
    folds: number,
    magic: Address,
    weightScale: number,
    records: Address,
    recordBytes: number,
  ): void;
  add(isFloat32: boolean, sums: Address, rows: Address, weights: Address, labels: Address, count: number): void;
  /** Moves between sums the rows that the last `assign` relabelled, and adds what that saved to the accumulator `gain`. */
  move(
    isFloat32: boolean,
    sums: Address,
    workspace: Address,
    rows: Address,
    weights: Address,
    labels: Address,
    moved: number,
    gain: Address,
  ): void;

  /** `out`: each row's squared distance to its labelled centre, float64. */
  measure(
    isFloat32: boolean,
    rows: Address,
    count: number,
    d: number,
    centers: Address,
    labels: Address,
    out: Address,
  ): void;
  /** `out`: each row's least squared distance + offset over the other centres. `offsets` is k float64. */
  secondNearest(
    isFloat32: boolean,
    workspace: Address,
    rows: Address,
    quantized: Address,
    labels: Address,
    count: number,
    offsets: Address,
    out: Address,
  ): void;
  /** `closest` is float64 a row. OUT `wins`: a bit for each of at most 32 centres that may win a row. IN/OUT `gains`: k accumulators. */
  trials(
    isFloat32: boolean,
    workspace: Address,
    rows: Address,
    quantized: Address,
    weights: Address,
    count: number,
    closest: Address,
    wins: Address,
    gains: Address,
  ): void;
  /** IN/OUT `closest`, for the rows whose bit `trial` is set in `wins`. `list` is room for `count` + 4 int32. */
  accept(
    isFloat32: boolean,
    rows: Address,
    count: number,
    d: number,
    center: Address,
    trial: number,
    wins: Address,
    closest: Address,
    list: Address,
  ): void;
  /**
   * OUT `list`: the rows whose draw of `uniformAt` may be at most limit × weight × `closest`, where 0 stands for ones.
   * It is room for `count` + 4 int32. Returns how many. Row numbers and keys wrap at 32 bits.
   */
  listCandidates(
    closest: Address,
    weights: Address,
    count: number,
    firstRow: number,
    keyLow: number,
    keyHigh: number,
    limit: number,
    list: Address,
  ): number;

  /** Adds weight × value (float64) to the IN/OUT accumulator of each row's label. */
  accumulate(values: Address, weights: Address, labels: Address, count: number, accumulators: Address): void;
  /** Rewrites `count` accumulators as float64 digits. */
  settle(accumulators: Address, count: number): void;
  /** IN/OUT `values`, float64. */
  keepLesser(values: Address, others: Address, count: number): void;
  /** IN/OUT `values`, float64. */
  subtract(values: Address, others: Address, count: number): void;
  /** IN/OUT `own` and `other`, as in silhouette.ts. `spreads` and `clusterWeights` are k float64. */
  silhouetteTerms(
    own: Address,
    other: Address,
    labels: Address,
    weights: Address,
    count: number,
    spreads: Address,
    clusterWeights: Address,
  ): void;
}

export const OVERREAD_BYTES = 128;
