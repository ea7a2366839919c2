// Matrix Market: a banner, a line of sizes, and then `row column value` from 1, or all the values column by column.
import { quoted } from '../../base/columns.js';
import { invalidData } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { formatCount, plural } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import type { TextInput } from '../bytes/decode.js';
import { checkWidth } from '../limits.js';
import { RecordError, type Source } from '../records/source.js';
import { textLines } from './lines.js';
import { type CompressedRows, denseSource, Triplets } from './triplets.js';

const BANNER =
  /^%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|pattern|complex)(?:\s+(general|symmetric|skew-symmetric|hermitian))?\s*$/i;

interface Banner {
  isArray: boolean;
  /** Whether entries have no value, and stand for 1. */
  isPattern: boolean;
  /** Where only one triangle is stored, the factor that gives the other; else 0. */
  mirror: number;
}

function parseBanner(text: string): Banner {
  const [, layout, field, symmetry = 'general'] = BANNER.exec(text.toLowerCase()) ?? [];
  if (!layout) {
    throw new RecordError(
      1,
      msg`${quoted(text)} is not the banner of a Matrix Market matrix; mend it, or check ${option('format')}`,
    );
  }
  if (field === 'complex') throw new RecordError(1, 'the matrix is complex; save its real part or its magnitudes');
  const mirror = symmetry === 'general' ? 0 : symmetry === 'skew-symmetric' ? -1 : 1;
  return { isArray: layout === 'array', isPattern: field === 'pattern', mirror };
}

/** Takes the lines after that of the sizes. */
class Entries {
  readonly triplets: Triplets;
  readonly expected: number;
  seen = 0;
  private readonly banner: Banner;
  private readonly rows: number;
  private readonly columns: number;
  private readonly isTurned: boolean;
  /** Where an array's next value goes. */
  private next: [row: number, column: number];

  /** `name` is the file's, and `isTurned` makes the matrix's columns the rows. */
  constructor(banner: Banner, sizes: string[], line: number, target: { name: string; isTurned: boolean }) {
    const [rows, columns, entries] = sizes.map(Number);
    const isValid = sizes.length === (banner.isArray ? 2 : 3) && sizes.every((size) => /^\d{1,15}$/.test(size));
    if (!isValid || (banner.mirror && rows !== columns)) {
      const wanted = `${banner.mirror ? 'equal ' : ''}numbers of rows and columns${banner.isArray ? '' : ', and that of entries'}`;
      throw new RecordError(line, `${quoted(sizes.join(' '))} stands where the ${wanted} belong; mend it`);
    }
    const shape = target.isTurned ? { rows: columns, columns: rows } : { rows, columns };
    checkWidth(shape.columns, target.name);
    [this.banner, this.rows, this.columns, this.isTurned] = [banner, rows, columns, target.isTurned];
    this.expected = entries ?? (banner.mirror ? (rows * (rows + banner.mirror)) / 2 : rows * columns);
    this.triplets = new Triplets(target.name, shape, this.expected * (banner.mirror ? 2 : 1));
    this.next = [Number(banner.mirror < 0), 0];
  }

  take(words: string[], line: number): void {
    const { isArray, isPattern, mirror } = this.banner;
    if (isArray) {
      for (const word of words) {
        const [row, column] = this.next;
        this.add(row, column, word, line);
        this.next =
          row + 1 < this.rows ? [row + 1, column] : [mirror ? column + 1 + Number(mirror < 0) : 0, column + 1];
      }
      return;
    }
    const [row, column] = [Number(words[0]), Number(words[1])];
    const isInside =
      Number.isInteger(row) &&
      Number.isInteger(column) &&
      row >= 1 &&
      row <= this.rows &&
      column >= 1 &&
      column <= this.columns;
    if (!isInside || words.length !== (isPattern ? 2 : 3)) {
      const wanted = `a row from 1 to ${formatCount(this.rows)}, a column from 1 to ${formatCount(this.columns)}`;
      throw new RecordError(
        line,
        `${quoted(words.join(' '))} is not ${wanted} and ${isPattern ? 'no' : 'a'} value; mend it`,
      );
    }
    this.add(row - 1, column - 1, words[2] ?? '1', line);
  }

  private add(row: number, column: number, text: string, line: number): void {
    // Fortran writes 1.5D+02.
    const value = /^[-+.\dDEde]+$/.test(text) ? Number(text.replace(/d/i, 'e')) : Number.NaN;
    if (!Number.isFinite(value) && !/^-?nan?$/i.test(text))
      throw new RecordError(line, `${quoted(text)} is not a finite number; mend it`);
    if (++this.seen > this.expected) {
      throw new RecordError(
        line,
        `there are more than the ${plural(this.expected, 'value')} that the line of sizes gives; mend it`,
      );
    }
    const [first, second] = this.isTurned ? [column, row] : [row, column];
    this.triplets.add(first, second, value);
    if (this.banner.mirror && row !== column) this.triplets.add(second, first, this.banner.mirror * value);
  }
}

async function readMatrix(
  input: TextInput,
  { onProgress, transpose = false }: RunOptions & { transpose?: boolean },
): Promise<CompressedRows> {
  const { file } = input;
  let banner: Banner | undefined;
  let entries: Entries | undefined;
  for await (const { lines, first } of textLines(input)) {
    for (const [index, whole] of lines.entries()) {
      const text = whole.trim();
      if (text !== '') banner ??= parseBanner(text);
      if (!banner || text === '' || text[0] === '%' || text === '\x1a') continue;
      if (entries) entries.take(text.split(/\s+/), first + index);
      else entries = new Entries(banner, text.split(/\s+/), first + index, { name: file.name, isTurned: transpose });
    }
    if (file.size) onProgress?.({ stage: 'read', done: file.position, total: file.size });
  }
  if (entries && entries.seen === entries.expected) return entries.triplets.byRow();
  const found = entries
    ? `${formatCount(entries.seen)} of its ${plural(entries.expected, 'value')}`
    : 'no line of sizes';
  throw invalidData(`${file.name} has ${found}, so it may be cut short; get a whole copy.`);
}

/** With `transpose` the entries are turned as they are read, so that a matrix of genes by cells is never dense twice. */
export async function openMatrixMarket(
  input: TextInput,
  options: RunOptions & { transpose?: boolean },
): Promise<Source & { isTransposed?: boolean }> {
  const matrix = await readMatrix(input, options);
  const about = { name: input.file.name, format: input.describe('Matrix Market'), warnings: input.warnings };
  return { ...denseSource(matrix, about), isTransposed: options.transpose };
}
