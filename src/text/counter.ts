// Counts the terms of a batch of texts.
import { isMissingText } from '../features/levels.js';
import { withoutMarkup } from './markup.js';
import { grown, mix, TermTable } from './term-table.js';
import { classify, IRREGULAR, KINDS, SEPARATOR, wordsOfRun } from './words.js';

/** A batch of texts as sparse rows of counts, over a vocabulary of its own. Plain data. */
export interface TermCounts {
  /** The terms, each followed by a space. One string passes between threads far faster than many. */
  spelling: string;
  terms: number;
  /** Text i has the entries from `offsets[i]` up to `offsets[i + 1]`. */
  offsets: Int32Array;
  indices: Int32Array;
  counts: Int32Array;
}

export class TermCounter {
  private readonly table = new TermTable();
  /** By term, its latest entry + 1. */
  private latest = new Int32Array(64);
  private indices = new Int32Array(64);
  private counts = new Int32Array(64);
  private filled = 0;
  private rowStart = 0;
  private readonly offsets = [0];

  /** Adds a text's words to the current row. */
  add(given: string): void {
    if (given.length < 10 && isMissingText(given.trim())) return;
    const text = withoutMarkup(given.toLowerCase());
    const { length } = text;
    const [kindOf, separator, irregular] = [KINDS, SEPARATOR, IRREGULAR];
    for (let at = 0; at < length; at++) {
      const start = at;
      let hash = 0;
      let kinds = 0;
      for (; at < length; at++) {
        const unit = text.charCodeAt(at);
        const kind = kindOf[unit] || classify(unit);
        if (kind === separator) break;
        kinds |= kind;
        hash = mix(hash, unit);
      }
      if (kinds & irregular) this.addRun(text.slice(start, at));
      else if (at - start > 1) this.count(this.table.numberOf(text, start, at, hash));
    }
  }

  endRow(): void {
    this.rowStart = this.filled;
    this.offsets.push(this.filled);
  }

  finish(): TermCounts {
    const { spelling, size: terms } = this.table;
    const [indices, counts] = [this.indices.slice(0, this.filled), this.counts.slice(0, this.filled)];
    return { spelling, terms, offsets: Int32Array.from(this.offsets), indices, counts };
  }

  private addRun(run: string): void {
    const words = wordsOfRun(run);
    for (const term of this.table.numbersOf(`${words.join(' ')} `, words.length)) this.count(term);
  }

  private count(term: number): void {
    if (term >= this.latest.length) this.latest = grown(this.latest, term);
    const latest = this.latest[term];
    if (latest > this.rowStart) return void this.counts[latest - 1]++;
    if (this.filled === this.indices.length) {
      this.indices = grown(this.indices, this.filled);
      this.counts = grown(this.counts, this.filled);
    }
    this.indices[this.filled] = term;
    this.counts[this.filled] = 1;
    this.latest[term] = ++this.filled;
  }
}

/** `columns` holds each column's texts, and a row counts those of them all. */
export function countTerms(columns: string[][]): TermCounts {
  const counter = new TermCounter();
  for (let row = 0; row < columns[0].length; row++) {
    for (const texts of columns) counter.add(texts[row]);
    counter.endRow();
  }
  return counter.finish();
}
