// The values of pages, in any encoding, gathered into one plain array.
import { alpDecode } from 'hyparquet/src/alp.js';
import { deltaBinaryUnpack, deltaByteArray, deltaLengthByteArray } from 'hyparquet/src/delta.js';
import { bufferOf, ensure, Scratch, viewOf } from '../scratch.js';
import type { StoredValues } from '../values.js';
import { readHybrid, unpackBits } from './hybrid.js';
import type { Leaf } from './schema.js';

const [PLAIN, PLAIN_DICTIONARY, RLE, DELTA, DELTA_LENGTH_BYTES, DELTA_BYTES] = [0, 2, 3, 5, 6, 7];
const [RLE_DICTIONARY, BYTE_STREAM_SPLIT, ALP] = [8, 9, 10];

export function usesDictionary(encoding: number): boolean {
  return encoding === PLAIN_DICTIONARY || encoding === RLE_DICTIONARY;
}

/** Of a page's `total` values, those from `first` up to `end`. */
export interface Portion {
  first: number;
  end: number;
  total: number;
}

function wordsOf({ buffer, byteOffset, byteLength }: Uint8Array): Int32Array {
  return new Int32Array(buffer, byteOffset, byteLength / 4);
}

function largestOf(indices: Int32Array): number {
  let largest = 0;
  for (let at = 0; at < indices.length; at++) if (indices[at] > largest || indices[at] < 0) largest = indices[at] >>> 0;
  return largest;
}

function gatherWords(source: Int32Array, indices: Int32Array, target: Int32Array): void {
  for (let at = 0; at < indices.length; at++) target[at] = source[indices[at]];
}

/** As pairs of words, since a copy through a float may change the bits of an integer that spells a NaN. */
function gatherPairs(source: Int32Array, indices: Int32Array, target: Int32Array): void {
  for (let at = 0; at < indices.length; at++) {
    const from = indices[at] << 1;
    target[at << 1] = source[from];
    target[(at << 1) + 1] = source[from + 1];
  }
}

/** Copies the values of `width` bytes at `indices`. */
export function gather(source: Uint8Array, width: number, indices: Int32Array, target: Uint8Array): void {
  if (width === 4) gatherWords(wordsOf(source), indices, wordsOf(target));
  else if (width === 8) gatherPairs(wordsOf(source), indices, wordsOf(target));
  else {
    for (let at = 0; at < indices.length; at++) {
      for (let byte = 0; byte < width; byte++) target[at * width + byte] = source[indices[at] * width + byte];
    }
  }
}

/** Collects the values of one column from page after page. */
export class ValueBuffer {
  private length = 0;
  private readonly leaf: Leaf;
  private readonly scratch: Scratch;
  /** Values of one width, or else the pages' text, of which `textBytes` are in use. */
  private bytes: Uint8Array;
  private textBytes = 0;
  private readonly bounds: StoredValues['bounds'];
  private dictionary: ((count: number) => StoredValues) | undefined;

  constructor(leaf: Leaf, capacity: number, scratch: Scratch) {
    this.leaf = leaf;
    this.scratch = scratch;
    this.bytes = scratch.take(capacity * leaf.width);
    if (leaf.width === 0) this.bounds = { starts: scratch.takeInts(capacity), ends: scratch.takeInts(capacity) };
  }

  finish(): StoredValues {
    const bytes = this.bounds ? this.bytes.subarray(0, this.textBytes) : this.bytes;
    return { length: this.length, bytes, width: this.leaf.width, bounds: this.bounds };
  }

  /** `load` gives at least the first `count` values of the dictionary, if it has so many. */
  useDictionary(load: (count: number) => StoredValues): void {
    this.dictionary = load;
    if (!this.bounds) return;
    // The dictionary's text comes first, so that its bounds hold here too.
    const whole = load(Infinity);
    this.dictionary = () => whole;
    this.keepText(whole.bytes);
  }

  add(page: Uint8Array, encoding: number, portion: Portion): void {
    const { first, end } = portion;
    if (end === first) return;
    const { width } = this.leaf;
    const target = this.bytes.subarray(this.length * width, (this.length + end - first) * width);
    if (usesDictionary(encoding)) this.addIndexed(page, portion, target);
    else if (this.bounds) this.addTexts(page, encoding, portion);
    else {
      const plain = this.toPlain(page, encoding, portion);
      ensure(end * width <= plain.length, 'a page ends early');
      target.set(plain.subarray(first * width, end * width));
    }
    this.length += end - first;
  }

  private addIndexed(page: Uint8Array, { first, end }: Portion, target: Uint8Array): void {
    const { bounds } = this;
    ensure(this.dictionary && page.length > 0, 'a page lacks its dictionary');
    const all = this.scratch.borrowInts('indices', end);
    readHybrid(page.subarray(1), page[0], all);
    const indices = all.subarray(first);
    const needed = largestOf(indices) + 1;
    const dictionary = this.dictionary(needed);
    ensure(needed <= dictionary.length, 'a page refers to a value that its dictionary lacks');
    if (bounds && dictionary.bounds) {
      gatherWords(dictionary.bounds.starts, indices, bounds.starts.subarray(this.length));
      gatherWords(dictionary.bounds.ends, indices, bounds.ends.subarray(this.length));
    } else gather(dictionary.bytes, dictionary.width, indices, target);
  }

  /** Values of one width, one after another, at least up to the portion's end. */
  private toPlain(page: Uint8Array, encoding: number, { end, total }: Portion): Uint8Array {
    const { physical, width } = this.leaf;
    if (encoding === PLAIN && physical !== 'BOOLEAN') return page;
    const reader = { view: viewOf(page), offset: 0 };
    if (encoding === ALP) return bufferOf(alpDecode(reader, total, physical as 'FLOAT') as Float32Array);
    if (encoding === DELTA_BYTES) return Buffer.concat(readDeltaTexts(page, encoding, total));
    const plain = this.scratch.borrow('plain', end * width);
    if (encoding === PLAIN) unpackBits(page, 0, 1, plain, 0, end);
    else if (encoding === RLE && physical === 'BOOLEAN') readHybrid(page.subarray(4), 1, plain);
    else if (encoding === DELTA) {
      deltaBinaryUnpack(reader, end, width === 4 ? wordsOf(plain) : new BigInt64Array(plain.buffer, 0, end));
    } else {
      ensure(encoding === BYTE_STREAM_SPLIT, `the encoding number ${encoding} is not supported`);
      ensure(total * width <= page.length, 'a page ends early');
      for (let byte = 0; byte < width; byte++) {
        for (let at = 0; at < end; at++) plain[at * width + byte] = page[byte * total + at];
      }
    }
    return plain;
  }

  private addTexts(page: Uint8Array, encoding: number, { first, end, total }: Portion): void {
    const { starts, ends } = this.bounds as Required<StoredValues>['bounds'];
    const slot = this.length - first;
    if (encoding !== PLAIN) {
      const texts = readDeltaTexts(page, encoding, total);
      for (let index = first; index < end; index++) {
        starts[slot + index] = this.textBytes;
        this.keepText(texts[index]);
        ends[slot + index] = this.textBytes;
      }
      return;
    }
    const view = viewOf(page);
    let at = 0;
    for (let index = 0; index < first; index++) at += 4 + view.getUint32(at, true);
    const from = at;
    for (let index = first; index < end; index++) {
      starts[slot + index] = this.textBytes + at + 4 - from;
      at += 4 + view.getUint32(at, true);
      ends[slot + index] = this.textBytes + at - from;
    }
    ensure(at <= page.length, 'a page ends early');
    this.keepText(page.subarray(from, at));
  }

  private keepText(text: Uint8Array): void {
    const needed = this.textBytes + text.length;
    ensure(needed < 2 ** 31, 'a few rows hold over 2 GB of text');
    if (needed > this.bytes.length) {
      const grown = this.scratch.take(2 * needed);
      grown.set(this.bytes.subarray(0, this.textBytes));
      this.bytes = grown;
    }
    this.bytes.set(text, this.textBytes);
    this.textBytes = needed;
  }
}

/** The first `count` values of a plain page, in memory of their own. */
export function readPlain(leaf: Leaf, page: Uint8Array, count: number): StoredValues {
  ensure(count >= 0 && count <= 8 * page.length, 'a dictionary is broken');
  const values = new ValueBuffer(leaf, count, new Scratch());
  values.add(page, PLAIN, { first: 0, end: count, total: count });
  return values.finish();
}

function readDeltaTexts(page: Uint8Array, encoding: number, count: number): Uint8Array[] {
  ensure(
    encoding === DELTA_BYTES || encoding === DELTA_LENGTH_BYTES,
    `the encoding number ${encoding} is not supported`,
  );
  const texts = new Array<Uint8Array>(count);
  // A copy of its own, so that a length that points past the page is an error.
  const reader = { view: viewOf(new Uint8Array(page)), offset: 0 };
  (encoding === DELTA_BYTES ? deltaByteArray : deltaLengthByteArray)(reader, count, texts);
  return texts;
}
