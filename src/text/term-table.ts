// Numbers terms in order of appearance. Unlike a Map, it needs no string for a term, and holds any number of them.

const SPACE = 32;
/** A slot holds a term's hash, its number + 1, and where its spelling starts. It is padded to a power of two. */
const [HASH, TERM, START, SLOT_WORDS] = [0, 1, 2, 4];

/** One step of FNV-1a. */
export function mix(hash: number, unit: number): number {
  return Math.imul(hash ^ unit, 16777619);
}

export function grown<Values extends Int32Array | Uint16Array>(values: Values, least: number): Values {
  const larger = new (values.constructor as new (length: number) => Values)(2 * least);
  larger.set(values);
  return larger;
}

/** The terms of a table's `spelling`. */
export function termsIn(spelling: string): string[] {
  return spelling.split(' ').slice(0, -1);
}

export class TermTable {
  size = 0;
  private slots = new Int32Array(64 * SLOT_WORDS);
  private units = new Uint16Array(256);
  private filled = 0;

  /** The terms in order, each followed by a space. */
  get spelling(): string {
    return new TextDecoder('utf-16le').decode(this.units.subarray(0, this.filled));
  }

  /** The number of the term from `start` up to `end`, whose units `mix` to `hash`. */
  numberOf(text: string, start: number, end: number, hash: number): number {
    const { slots, units } = this;
    const mask = slots.length - SLOT_WORDS;
    let slot = (hash ^ (hash >>> 15)) & mask;
    for (; slots[slot + TERM] !== 0; slot = (slot + SLOT_WORDS) & mask) {
      if (slots[slot + HASH] !== hash) continue;
      let at = start;
      let known = slots[slot + START];
      for (; at < end && units[known] === text.charCodeAt(at); at++) known++;
      if (at === end && units[known] === SPACE) return slots[slot + TERM] - 1;
    }
    return this.enter(slot, text, start, end, hash);
  }

  /** The number of each term of a `spelling`. */
  numbersOf(spelling: string, count: number): Int32Array {
    const numbers = new Int32Array(count);
    for (let term = 0, start = 0; term < count; term++) {
      let end = start;
      let hash = 0;
      for (; spelling.charCodeAt(end) !== SPACE; end++) hash = mix(hash, spelling.charCodeAt(end));
      numbers[term] = this.numberOf(spelling, start, end, hash);
      start = end + 1;
    }
    return numbers;
  }

  private enter(slot: number, text: string, start: number, end: number, hash: number): number {
    const needed = this.filled + end - start + 1;
    if (needed > this.units.length) this.units = grown(this.units, needed);
    const { slots, units } = this;
    slots[slot + HASH] = hash;
    slots[slot + TERM] = ++this.size;
    slots[slot + START] = this.filled;
    for (let at = start; at < end; at++) units[this.filled++] = text.charCodeAt(at);
    units[this.filled++] = SPACE;
    if (2 * SLOT_WORDS * this.size > slots.length) this.rehash();
    return this.size - 1;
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
