import { rowsByCode } from '../../base/buckets.js';
import { highest, largest, range, sum } from '../../base/lists.js';
import type { Categories } from '../../dataset/dataset.js';

/** Clusters against known labels. */
export interface LabelTable {
  column: string;
  /** The commonest first, and at most 100. */
  labels: string[];
  /** Rows for each cluster, then for each of `labels`. */
  counts: number[][];
  /** For each cluster, its rows with a label too rare to be listed. */
  others: number[];
}

/** How well the clusters agree with known labels, over the rows that have one. Null if none does. */
export interface LabelScores {
  /** Mutual information over the arithmetic mean of the two entropies, from 0 to 1. */
  nmi: number | null;
  /** The adjusted Rand index: 1 for the same partition, about 0 by chance. */
  ari: number | null;
  labelTable: LabelTable;
}

export interface OutcomeScores {
  /** The column's name. */
  outcome: string;
  /** Null for a cluster in which no row has a value. */
  outcomeMeans: (number | null)[];
  /** The cluster with the highest mean. */
  bestCluster: number | null;
}

const MAX_LISTED_LABELS = 100;

/** Both scores need only these sums over the parts of a partition, so no k × labels table has to be held. */
class ClassSizes {
  rows = 0;
  parts = 0;
  pairs = 0;
  private sizeLogSize = 0;

  add(size: number): void {
    if (size === 0) return;
    this.rows += size;
    this.parts++;
    this.pairs += (size * (size - 1)) / 2;
    this.sizeLogSize += size * Math.log(size);
  }

  get entropy(): number {
    return Math.log(this.rows) - this.sizeLogSize / this.rows;
  }
}

function agreement(clusters: ClassSizes, labels: ClassSizes, cells: ClassSizes): Pick<LabelScores, 'nmi' | 'ari'> {
  if (cells.rows === 0) return { nmi: null, ari: null };
  // These two cases include all those in which the formulas give 0 / 0.
  if (cells.parts === clusters.parts && cells.parts === labels.parts) return { nmi: 1, ari: 1 };
  if (clusters.parts === 1 || labels.parts === 1) return { nmi: 0, ari: 0 };
  const entropies = clusters.entropy + labels.entropy;
  const pairsByChance = (clusters.pairs * labels.pairs) / ((cells.rows * (cells.rows - 1)) / 2);
  return {
    nmi: Math.max(0, (2 * (entropies - cells.entropy)) / entropies),
    ari: (cells.pairs - pairsByChance) / ((clusters.pairs + labels.pairs) / 2 - pairsByChance),
  };
}

export function scoreLabels(assignments: Int32Array, k: number, { name, values, codes }: Categories): LabelScores {
  const totals = new Int32Array(values.length);
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) totals[codes[row]]++;
  const listed = largest(totals, MAX_LISTED_LABELS).filter((code) => totals[code] > 0);
  const [clusters, labels, cells] = [new ClassSizes(), new ClassSizes(), new ClassSizes()];
  for (const total of totals) labels.add(total);

  const labelTable: LabelTable = { column: name, labels: listed.map((code) => values[code]), counts: [], others: [] };
  const tally = new Int32Array(values.length);
  for (const rows of rowsByCode(assignments, k)) {
    const present: number[] = [];
    for (let index = 0; index < rows.length; index++) {
      const code = codes[rows[index]];
      if (code >= 0 && tally[code]++ === 0) present.push(code);
    }
    const counts = listed.map((code) => tally[code]);
    const size = sum(present.map((code) => tally[code]));
    clusters.add(size);
    labelTable.counts.push(counts);
    labelTable.others.push(size - sum(counts));
    for (const code of present) {
      cells.add(tally[code]);
      tally[code] = 0;
    }
  }
  return { ...agreement(clusters, labels, cells), labelTable };
}

export function scoreOutcome(
  assignments: Int32Array,
  k: number,
  { name, values }: { name: string; values: Float64Array },
): OutcomeScores {
  const [totals, counts] = [new Float64Array(k), new Float64Array(k)];
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    totals[assignments[row]] += values[row];
    counts[assignments[row]]++;
  }
  const outcomeMeans = range(k).map((cluster) => (counts[cluster] > 0 ? totals[cluster] / counts[cluster] : null));
  return { outcome: name, outcomeMeans, bestCluster: highest(range(k), (cluster) => outcomeMeans[cluster]) ?? null };
}
