import { type RandomKey, uniformAt } from '../../base/random.js';
import type { Categories } from '../../dataset/dataset.js';
import { type ShardSpace, viewSpace } from '../../engine/storage/shard.js';
import { Corpus, keepTexts } from '../../text/vocabulary.js';
import { placeIn } from '../readers/open.js';
import type { Oddities } from '../records/cursor.js';
import type { Source } from '../records/source.js';
import type { BatchResult, Coded, Example } from './collect.js';

/** Rewrites codes from `first` on, up to the first that has no new number yet. Returns its row. */
function renumber(codes: Int32Array, first: number, numbers: Int32Array): number {
  for (let row = first; row < codes.length; row++) {
    const code = codes[row];
    if (code < 0) continue;
    if (numbers[code] < 0) return row;
    codes[row] = numbers[code];
  }
  return codes.length;
}

/** A text column, numbered in order of first appearance however the rows were divided. */
class Categoriser {
  private readonly known = new Map<string, number>();
  private readonly dropped = new Map<string, number>();
  private readonly runs: Int32Array[] = [];

  add({ values, codes, dropped }: Coded, rows: number): void {
    for (const [text, count] of dropped) this.dropped.set(text, (this.dropped.get(text) ?? 0) + count);
    const renumbered = new Int32Array(values.length).fill(-1);
    const run = codes.subarray(0, rows);
    for (let row = renumber(run, 0, renumbered); row < rows; row = renumber(run, row, renumbered)) {
      const code = run[row];
      renumbered[code] = this.known.get(values[code]) ?? this.known.size;
      this.known.set(values[code], renumbered[code]);
    }
    this.runs.push(run);
  }

  finish(name: string, rows: number): Categories {
    const values = [...new Set([...this.known.keys(), ...this.dropped.keys()])];
    const dropped = values.map((text) => this.dropped.get(text) ?? 0);
    return { name, values, codes: joinRuns(this.runs, new Int32Array(rows)), dropped };
  }
}

export function joinRuns<Values extends Int32Array | Float64Array>(runs: Values[], whole: Values): Values {
  let offset = 0;
  for (const run of runs) {
    whole.set(run, offset);
    offset += run.length;
  }
  return whole;
}

export type PlacedOddities = Partial<Record<keyof Oddities, { count: number; place: string }>>;

export function addOddities(total: PlacedOddities, found: Oddities, place: (line: number) => string): void {
  for (const [kind, { count, line }] of Object.entries(found)) {
    const known = total[kind as keyof Oddities] ?? { count: 0, place: place(line) };
    total[kind as keyof Oddities] = { ...known, count: known.count + count };
  }
}

/** The results of all batches, added in the input's order. */
export class ReadCounts {
  inputRows = 0;
  matched = 0;
  dropped = 0;
  stored = 0;
  incomparable = 0;
  /** At 3 × column + kind. */
  readonly gaps: Float64Array;
  /** By the same index, in order of appearance. */
  readonly examples = new Map<number, Example & { place: string }>();
  readonly oddities: PlacedOddities = {};
  readonly labels = new Categoriser();
  readonly groups = new Categoriser();
  readonly categories: Categoriser[] = [];
  readonly outcomes: Float64Array[] = [];
  readonly corpus = new Corpus();
  last: { place: string; cells: string[] } | undefined;
  private bits = new Uint8Array(0);

  constructor(width: number) {
    this.gaps = new Float64Array(3 * width);
  }

  get keptRows(): Uint8Array | undefined {
    return this.stored === this.inputRows ? undefined : this.bits.slice(0, Math.ceil(this.inputRows / 8));
  }

  /** Keeps each stored row whose draw is below `fraction`, closing the gaps. Returns how many are left. */
  thin(result: BatchResult, space: ShardSpace, key: RandomKey, fraction: number): number {
    const { values, weights } = viewSpace(space);
    const { origins, label, group, outcome } = result;
    const codes = [label, group, ...result.categories].map((coded) => coded?.codes);
    const besides = [origins, weights, outcome, result.text?.rows, ...codes].filter((array) => array !== undefined);
    let kept = 0;
    for (let row = 0; row < result.stored; row++) {
      if (uniformAt(key, this.inputRows + origins[row]) >= fraction) continue;
      values.copyWithin(kept * space.dimensions, row * space.dimensions, (row + 1) * space.dimensions);
      for (const array of besides) array[kept] = array[row];
      kept++;
    }
    return kept;
  }

  /** `rows` of the result's stored rows go into the table. Its lines count from `firstLine`. */
  add(result: BatchResult, rows: number, source: Source, firstLine: number): void {
    const place = (line: number): string => placeIn(source, firstLine + line);
    this.mark(result, rows);
    this.inputRows += result.inputRows;
    this.matched += result.matched;
    this.dropped += result.matched - result.stored;
    this.stored += rows;
    this.incomparable += result.incomparable;
    for (let index = 0; index < this.gaps.length; index++) this.gaps[index] += result.gaps[index];
    for (const example of result.examples) {
      const index = 3 * example.column + example.kind;
      if (!this.examples.has(index)) this.examples.set(index, { ...example, place: place(example.line) });
    }
    addOddities(this.oddities, result.oddities, place);
    if (result.label) this.labels.add(result.label, rows);
    if (result.group) this.groups.add(result.group, rows);
    for (const [index, coded] of result.categories.entries()) {
      this.categories[index] ??= new Categoriser();
      this.categories[index].add(coded, rows);
    }
    if (result.outcome) this.outcomes.push(result.outcome.slice(0, rows));
    const { text } = result;
    if (text) this.corpus.add(rows < result.stored ? keepTexts(text.counts, text.rows.subarray(0, rows)) : text.counts);
    if (result.last) this.last = { place: place(result.last.line), cells: result.last.cells };
  }

  private mark({ origins, inputRows }: BatchResult, rows: number): void {
    const bytes = Math.ceil((this.inputRows + inputRows) / 8);
    if (bytes > this.bits.length) {
      const grown = new Uint8Array(2 * bytes);
      grown.set(this.bits);
      this.bits = grown;
    }
    const bits = this.bits.subarray(Math.floor(this.inputRows / 8));
    const shift = this.inputRows % 8;
    for (let row = 0; row < rows; row++) bits[(origins[row] + shift) >> 3] |= 1 << ((origins[row] + shift) & 7);
  }
}
