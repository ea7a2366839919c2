// Counts the terms of a batch of texts, with no string made for a word that it has seen before.
import { range } from '../base/lists.js';
import { isMissingText } from '../features/levels.js';
import { withoutMarkup } from './markup.js';
import { classify, IRREGULAR, KINDS, SEPARATOR, wordsOfRun } from './words.js';

/** A batch of texts as sparse rows of counts, over a vocabulary of its own. Plain data. */
export interface TermCounts {
  /** Sorted. */
  terms: string[];
  /** Text i has the entries from `offsets[i]` up to `offsets[i + 1]`, in the order of their terms. */
  offsets: Int32Array;
  indices: Int32Array;
  counts: Int32Array;
}

const SPACE = 32;
const FNV_PRIME = 16777619;
/** A slot of the hash table holds a term's hash, its number + 1, where its spelling starts, and its latest entry. */
const [HASH, TERM, START, ENTRY, SLOT_WORDS] = [0, 1, 2, 3, 4];

function grown<Values extends Int32Array | Uint16Array>(values: Values, least: number): Values {
  const larger = new (values.constructor as new (length: number) => Values)(2 * least);
  larger.set(values);
  return larger;
}

export class TermCounter {
  private slots = new Int32Array(64 * SLOT_WORDS);
  /** The terms in order of appearance, each followed by a space. */
  private spellings = new Uint16Array(256);
  private spelled = 0;
  private terms = 0;
  /** A term and its count, for each entry. */
  private entries = new Int32Array(128);
  private filled = 0;
  private rowStart = 0;
  private readonly offsets = [0];

  /** Adds a text's words to the current row. */
  add(given: string): void {
    if (given.length < 10 && isMissingText(given.trim())) return;
    const text = withoutMarkup(given.toLowerCase());
    const { length } = text;
    for (let at = 0; at < length; at++) {
      const start = at;
      let hash = 0;
      let kinds = 0;
      for (; at < length; at++) {
        const unit = text.charCodeAt(at);
        const kind = KINDS[unit] || classify(unit);
        if (kind === SEPARATOR) break;
        kinds |= kind;
        hash = Math.imul(hash ^ unit, FNV_PRIME);
      }
      if (kinds & IRREGULAR) this.addRun(text.slice(start, at));
      else if (at - start > 1) this.count(text, start, at, hash);
    }
  }

  endRow(): void {
    this.rowStart = this.filled;
    this.offsets.push(this.filled / 2);
  }

  /** Sorts each row by listing the entries term by term and dealing them back, which needs no comparisons. */
  finish(): TermCounts {
    const { entries } = this;
    const size = this.filled / 2;
    const spelled = new TextDecoder('utf-16le').decode(this.spellings.subarray(0, this.spelled)).split(' ');
    const order = range(this.terms).sort((left, right) => (spelled[left] < spelled[right] ? -1 : 1));
    const places = new Int32Array(this.terms);
    for (let entry = 0; entry < size; entry++) places[entries[2 * entry]]++;
    let total = 0;
    for (const term of order) {
      total += places[term];
      places[term] = total - places[term];
    }
    const offsets = Int32Array.from(this.offsets);
    const byTerm = new Int32Array(2 * size);
    for (let row = 0, entry = 0; entry < size; entry++) {
      while (entry >= offsets[row + 1]) row++;
      const place = 2 * places[entries[2 * entry]]++;
      byTerm[place] = row;
      byTerm[place + 1] = entries[2 * entry + 1];
    }
    const [indices, counts, next] = [new Int32Array(size), new Int32Array(size), offsets.slice()];
    for (let rank = 0, place = 0; place < size; place++) {
      while (place >= places[order[rank]]) rank++;
      const entry = next[byTerm[2 * place]]++;
      indices[entry] = rank;
      counts[entry] = byTerm[2 * place + 1];
    }
    return { terms: order.map((term) => spelled[term]), offsets, indices, counts };
  }

  private addRun(run: string): void {
    for (const word of wordsOfRun(run)) {
      let hash = 0;
      for (let at = 0; at < word.length; at++) hash = Math.imul(hash ^ word.charCodeAt(at), FNV_PRIME);
      this.count(word, 0, word.length, hash);
    }
  }

  private count(text: string, start: number, end: number, hash: number): void {
    const { slots, spellings } = this;
    const mask = slots.length - SLOT_WORDS;
    let slot = (hash ^ (hash >>> 15)) & mask;
    for (; slots[slot + TERM] !== 0; slot = (slot + SLOT_WORDS) & mask) {
      if (slots[slot + HASH] !== hash) continue;
      let at = start;
      let known = slots[slot + START];
      for (; at < end && spellings[known] === text.charCodeAt(at); at++) known++;
      if (at === end && spellings[known] === SPACE) break;
    }
    const isNew = slots[slot + TERM] === 0;
    if (isNew) this.spell(slot, text.slice(start, end), hash);
    else if (slots[slot + ENTRY] >= this.rowStart) return void this.entries[slots[slot + ENTRY] + 1]++;
    if (this.filled === this.entries.length) this.entries = grown(this.entries, this.filled);
    slots[slot + ENTRY] = this.filled;
    this.entries[this.filled++] = slots[slot + TERM] - 1;
    this.entries[this.filled++] = 1;
    if (isNew && 2 * SLOT_WORDS * this.terms > slots.length) this.rehash();
  }

  private spell(slot: number, word: string, hash: number): void {
    const end = this.spelled + word.length + 1;
    if (end > this.spellings.length) this.spellings = grown(this.spellings, end);
    this.slots[slot + HASH] = hash;
    this.slots[slot + TERM] = ++this.terms;
    this.slots[slot + START] = this.spelled;
    for (let at = 0; at < word.length; at++) this.spellings[this.spelled++] = word.charCodeAt(at);
    this.spellings[this.spelled++] = SPACE;
  }

  private rehash(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - SLOT_WORDS;
    for (let from = 0; from < old.length; from += SLOT_WORDS) {
      if (old[from + TERM] === 0) continue;
      let slot = (old[from + HASH] ^ (old[from + HASH] >>> 15)) & mask;
      while (slots[slot + TERM] !== 0) slot = (slot + SLOT_WORDS) & mask;
      for (let word = 0; word < SLOT_WORDS; word++) slots[slot + word] = old[from + word];
    }
    this.slots = slots;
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
