// Reads the entries of one stored column for some rows.
import { crc32, unpack } from '../codecs/unpack.js';
import { readRange } from '../ranges.js';
import { ensure, viewOf } from '../scratch.js';
import type { Decoding } from '../slice.js';
import type { StoredValues } from '../values.js';
import { readPlain, usesDictionary, ValueBuffer } from './encodings.js';
import { bitsFor, forEachRowStart, readHybrid } from './hybrid.js';
import { type Chunk, type Page, readPageStart } from './pages.js';
import type { Leaf } from './schema.js';

export interface Entries {
  count: number;
  /** Absent outside lists. */
  repetitions: Uint8Array | undefined;
  /** Absent if every entry has a value. */
  definitions: Uint8Array | undefined;
  /** Only those of the entries that have one. */
  values: StoredValues;
}

/** A page's repetition levels, definition levels and values, still encoded. */
function readPage(page: Page, hasLevels: boolean[], { file, scratch }: Decoding): Uint8Array[] {
  const packed = readRange(file, page.offset, scratch.borrow('packed', page.length));
  ensure(page.crc === undefined || !crc32 || (crc32(packed) | 0) === page.crc, 'a page fails its checksum');
  const [repetitionBytes, definitionBytes] = page.levelBytes ?? [0, 0];
  const start = repetitionBytes + definitionBytes;
  let rest = unpack(page.codec, packed.subarray(start), scratch.borrow('page', page.unpackedLength - start));
  if (page.levelBytes) return [packed.subarray(0, repetitionBytes), packed.subarray(repetitionBytes, start), rest];
  const levels = hasLevels.map((isThere) => {
    const end = isThere ? 4 + viewOf(rest).getUint32(0, true) : 0;
    const bytes = rest.subarray(4, end);
    rest = rest.subarray(end);
    return bytes;
  });
  return [...levels, rest];
}

/** Rows that use less of a dictionary than this share, as the first few do, unpack only its start. */
const SMALL_SHARE = 1 / 32;

/** A whole dictionary is kept for the next slices of its chunk. */
function dictionaryLoader(leaf: Leaf, id: number, page: Page, decoding: Decoding): (count: number) => StoredValues {
  let known = decoding.scratch.recall<StoredValues>(id);
  return (count) => {
    if (known && known.length >= Math.min(count, page.entries)) return known;
    if (count < SMALL_SHARE * page.entries && page.crc === undefined) {
      known = readPlain(
        leaf,
        readPageStart(page, () => count * leaf.width, decoding),
        count,
      );
    } else {
      known = readPlain(leaf, readPage(page, [], decoding)[0], page.entries);
      decoding.scratch.remember(id, known, page.unpackedLength + 8 * page.entries);
    }
    return known;
  };
}

function countEqual(levels: Uint8Array, level: number, first: number, end: number): number {
  let count = 0;
  for (let at = first; at < end; at++) count += Number(levels[at] === level);
  return count;
}

/** The entries of a page that belong to the rows from `first` up to `end`. */
function entryRange(page: Page, repetitions: Uint8Array | undefined, first: number, end: number): [number, number] {
  const [skipped, taken] = [first - page.firstRow, end - page.firstRow];
  if (!repetitions) return [Math.max(skipped, 0), Math.min(taken, page.entries)];
  const range: [number, number] = [0, page.entries];
  if (taken >= page.rows && (skipped < 0 || (skipped === 0 && !page.continues))) return range;
  let row = 0;
  forEachRowStart(repetitions, (entry) => {
    if (row === skipped) range[0] = entry;
    if (row++ === taken) range[1] = entry;
  });
  return range;
}

/** The rows from `first` up to `end` of a row group. */
export function readEntries(leaf: Leaf, chunk: Chunk, first: number, end: number, decoding: Decoding): Entries {
  const { maxRepetition, maxDefinition } = leaf;
  const { scratch } = decoding;
  const capacity = maxRepetition > 0 ? chunk.pages.reduce((total, { entries }) => total + entries, 0) : end - first;
  const values = new ValueBuffer(leaf, capacity, scratch);
  if (chunk.dictionary && chunk.pages.some(({ encoding }) => usesDictionary(encoding))) {
    values.useDictionary(dictionaryLoader(leaf, chunk.id, chunk.dictionary, decoding));
  }
  const repetitions = maxRepetition > 0 ? scratch.take(capacity) : undefined;
  let definitions: Uint8Array | undefined;
  let count = 0;
  for (const page of chunk.pages) {
    const [repeated, defined, encoded] = readPage(page, [maxRepetition > 0, maxDefinition > 0], decoding);
    const ownRepetitions = repetitions && scratch.borrow('repetitions', page.entries);
    if (ownRepetitions) readHybrid(repeated, bitsFor(maxRepetition), ownRepetitions);
    const [from, to] = entryRange(page, ownRepetitions, first, end);
    if (ownRepetitions) repetitions.set(ownRepetitions.subarray(from, to), count);
    const levels = scratch.borrow('definitions', page.entries);
    const isFull = readHybrid(defined, bitsFor(maxDefinition), levels) === maxDefinition;
    const present = (start: number, stop: number): number =>
      isFull ? stop - start : countEqual(levels, maxDefinition, start, stop);
    const [before, within] = [present(0, from), present(from, to)];
    if (within < to - from) definitions ??= scratch.take(capacity).fill(maxDefinition, 0, count);
    definitions?.set(levels.subarray(from, to), count);
    const total = before + within + present(to, page.entries);
    values.add(encoded, page.encoding, { first: before, end: before + within, total });
    count += to - from;
  }
  return { count, repetitions: repetitions?.subarray(0, count), definitions, values: values.finish() };
}
