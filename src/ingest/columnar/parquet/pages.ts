// Finds the pages of a column chunk and the rows in each, without decoding a value.
import type { ColumnMetaData } from 'hyparquet';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import type { InputFile } from '../../bytes/input-file.js';
import { checkUnpackedSize } from '../../bytes/unpack.js';
import { unpack, unpackStart } from '../codecs/unpack.js';
import { checkRange, type Range, readRange } from '../ranges.js';
import { ensure, threadScratch, viewOf } from '../scratch.js';
import type { Decoding } from '../slice.js';
import { bitsFor, forEachRowStart, readHybrid } from './hybrid.js';
import type { Leaf } from './schema.js';

export interface Page extends Range {
  codec: string;
  unpackedLength: number;
  crc: number | undefined;
  /** Values, nulls and empty lists. */
  entries: number;
  encoding: number;
  /** In a page of version 2, the bytes of its repetition and definition levels, which are not packed. */
  levelBytes: [number, number] | undefined;
  /** The rows that start in it, within the row group. */
  firstRow: number;
  rows: number;
  /** Whether it starts within a row. */
  continues: boolean;
}

/** The pages that hold some rows of a column. */
export interface Chunk {
  /** Tells it from all others in this process. */
  id: number;
  dictionary: Page | undefined;
  pages: Page[];
}

const [DATA_PAGE, DICTIONARY_PAGE, DATA_PAGE_V2] = [0, 2, 3];
const RLE = 3;
/** Statistics of long text can make a header far longer than the first of these. */
const HEADER_BYTES = [2 ** 8, 2 ** 14, 2 ** 24];
const FIRST_PEEK_BYTES = 2 ** 12;

/** Unpacks a page until it has as many bytes as `needed` asks for, given those so far. */
export function readPageStart(
  page: Page,
  needed: (start: Uint8Array) => number,
  { file, scratch }: Decoding,
): Uint8Array {
  for (let length = FIRST_PEEK_BYTES; ; length *= 2) {
    const isWhole = length >= page.length;
    const packed = readRange(file, page.offset, scratch.borrow('packed', Math.min(length, page.length)));
    const start = (isWhole ? unpack : unpackStart)(page.codec, packed, scratch.borrow('page', page.unpackedLength));
    if (needed(start) <= start.length) return start;
    ensure(!isWhole, 'a page ends early');
  }
}

let chunkCount = 0;

/** Walks a chunk's page headers as far as they are asked for. */
export class PageIndex {
  /** The most entries in one row so far. */
  longest = 0;
  private readonly id = chunkCount++;
  private readonly pages: Page[] = [];
  private dictionary: Page | undefined;
  private position: number;
  private entriesLeft: number;
  private rows = 0;
  /** The entries so far of the last row. */
  private open = 0;
  private readonly file: InputFile;
  private readonly leaf: Leaf;
  private readonly codec: string;
  private readonly groupRows: number;

  constructor(file: InputFile, leaf: Leaf, metadata: ColumnMetaData, groupRows: number) {
    const [dictionary, data] = [Number(metadata.dictionary_page_offset ?? 0), Number(metadata.data_page_offset)];
    this.position = dictionary > 0 && (dictionary < data || data === 0) ? dictionary : data;
    this.entriesLeft = Number(metadata.num_values);
    this.file = file;
    this.leaf = leaf;
    this.codec = metadata.codec;
    this.groupRows = groupRows;
  }

  /** Adds one page. False once there is none left. */
  step(): boolean {
    if (this.entriesLeft <= 0) {
      ensure(this.entriesLeft === 0 && this.rows === this.groupRows, 'its pages do not hold the stated number of rows');
      return false;
    }
    const { type, page } = this.readHeader();
    if (type === DICTIONARY_PAGE) this.dictionary = page;
    else if (type === DATA_PAGE || type === DATA_PAGE_V2) {
      ensure(page.entries >= 0 && page.entries <= this.entriesLeft, 'a page header is broken');
      if (this.leaf.maxRepetition > 0 && page.entries > 0) this.countRows(page);
      if (page.entries > 0) this.pages.push(page);
      this.rows += page.rows;
      this.entriesLeft -= page.entries;
    }
    this.position = page.offset + page.length;
    return true;
  }

  /** The first row from `row` on with which a page starts, or else the end of the group. */
  boundaryFrom(row: number): number {
    while (this.rows < row && this.step());
    return this.pages.find(({ firstRow }) => firstRow >= row)?.firstRow ?? this.rows;
  }

  chunk(first: number, end: number): Chunk {
    // The last row of a page of lists may go on in the next, and the counts are checked at the end of the group.
    const last = this.leaf.maxRepetition > 0 || end === this.groupRows ? end : end - 1;
    while (this.rows <= last && this.step());
    const pages = this.pages.filter(
      ({ firstRow, rows, continues }) => firstRow + rows > first && firstRow - Number(continues) < end,
    );
    return { id: this.id, dictionary: this.dictionary, pages };
  }

  private readHeader(): { type: number; page: Page } {
    const { file } = this;
    checkRange(file, this.position, 1);
    for (const length of HEADER_BYTES) {
      const reader = { view: viewOf(file.read(this.position, length)), offset: 0 };
      let header: ReturnType<typeof deserializeTCompactProtocol>;
      try {
        header = deserializeTCompactProtocol(reader);
      } catch {
        continue;
      }
      const { field_1: type, field_5: v1, field_8: v2 } = header;
      const { field_1: entries = 0, field_2: encoding } = v1 ?? v2 ?? header.field_7 ?? {};
      const hasOldLevels = v1 && (this.leaf.maxDefinition > 0 ? v1.field_3 : RLE) !== RLE;
      ensure(!hasOldLevels, 'levels in the encoding BIT_PACKED are not supported');
      const page: Page = {
        offset: this.position + reader.offset,
        length: header.field_3,
        codec: v2?.field_7 === false ? 'UNCOMPRESSED' : this.codec,
        unpackedLength: header.field_2,
        crc: header.field_4,
        entries,
        encoding: v2 ? v2.field_4 : encoding,
        levelBytes: v2 && [v2.field_6, v2.field_5],
        firstRow: this.rows,
        rows: entries,
        continues: false,
      };
      ensure(page.unpackedLength >= 0, 'a page header is broken');
      checkRange(file, page.offset, page.length);
      const bytes = Math.max(page.unpackedLength, 8 * entries);
      if (bytes > 2 ** 24) checkUnpackedSize(`A page of ${file.name}`, bytes, 2 * bytes, 'write it with smaller pages');
      return { type, page };
    }
    throw new Error('a page header is broken');
  }

  /** The repetition levels open a page, so only that much of it is read. */
  private repetitionBytes(page: Page): Uint8Array {
    const [file, scratch] = [this.file, threadScratch()];
    if (page.levelBytes) return readRange(file, page.offset, scratch.borrow('packed', page.levelBytes[0]));
    const endOf = (start: Uint8Array): number => (start.length < 4 ? 4 : 4 + viewOf(start).getUint32(0, true));
    const start = readPageStart(page, endOf, { file, scratch });
    return start.subarray(4, endOf(start));
  }

  private countRows(page: Page): void {
    const levels = threadScratch().borrow('repetitions', page.entries);
    readHybrid(this.repetitionBytes(page), bitsFor(this.leaf.maxRepetition), levels);
    page.continues = levels[0] !== 0;
    ensure(!page.continues || this.rows > 0, 'its first page starts within a row');
    let [start, rows, longest] = [-this.open, 0, this.longest];
    forEachRowStart(levels, (entry) => {
      longest = Math.max(longest, entry - start);
      start = entry;
      rows++;
    });
    page.rows = rows;
    this.open = page.entries - start;
    this.longest = Math.max(longest, this.open);
  }
}
