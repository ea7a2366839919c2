import type { Message } from '../../base/message.js';
import { msg, option } from '../../base/message.js';
import { asBuffer, type TextInput } from '../bytes/decode.js';
import { ingestTuning, limits, tooLong } from '../limits.js';
import { delimiterName, type FormatOptions } from '../options.js';
import { findHeading } from '../records/header.js';
import { type Batch, SAMPLE_ROWS, type Source } from '../records/source.js';
import { afterLineEnd, type Dialect, LINE_FEED, RETURN, syntaxOf } from './dialect.js';
import { parseGenerally, splitPlainly, type TextRecords } from './fallback.js';
import { cutPieces, lastRecordEnd } from './pieces.js';
import { sniffDialect } from './sniff.js';

/** Guesses need this many records, however long they are, within reason. */
const MIN_RECORDS = 8;
const LONGEST_USEFUL_HEAD = 2 ** 22;

function afterLines(bytes: Uint8Array, lines: number): number {
  let at = 0;
  for (let line = 0; line < lines && at < bytes.length; line++) {
    while (at < bytes.length && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
    at = afterLineEnd(bytes, at);
  }
  return Math.min(at, bytes.length);
}

interface Head extends TextRecords {
  bytes: Buffer;
  complete: boolean;
  dialect: Dialect;
}

/** The dialect and first records, from as long a start of the file as that takes. */
async function readHead(input: TextInput, options: FormatOptions): Promise<Head> {
  for (let length = ingestTuning.headBytes; ; length = Math.min(length * 4, limits.recordBytes + 1)) {
    const head = await input.head(length);
    const bytes = head.complete ? Buffer.concat([head.bytes, Uint8Array.of(LINE_FEED)]) : asBuffer(head.bytes);
    // Excel reads, and some exports write, the delimiter on a line of its own.
    const declared = /^"?sep=([^\r\n"\d])"?[,;\t]*[\r\n]/i.exec(bytes.toString('utf8', 0, 256))?.[1];
    const skipped = Math.max(options.skipRows ?? 0, declared ? 1 : 0);
    const text = bytes.subarray(afterLines(bytes, skipped));
    const wholeLines = text.subarray(0, Math.max(text.lastIndexOf(LINE_FEED), text.lastIndexOf(RETURN)) + 1);
    const dialect = sniffDialect(wholeLines, { ...options, delimiter: options.delimiter ?? declared });
    const whole = head.complete ? text : text.subarray(0, lastRecordEnd(text, syntaxOf(dialect)));
    const first = isScannable(dialect)
      ? splitPlainly(whole, dialect, skipped + 1, SAMPLE_ROWS)
      : await parseGenerally(whole, dialect, skipped + 1);
    const count = first.records.filter((cells) => cells.some(Boolean) && cells[0][0] !== '#').length;
    const isEnough = count >= (length < LONGEST_USEFUL_HEAD ? MIN_RECORDS : 2) || first.records.length >= SAMPLE_ROWS;
    if (head.complete || isEnough || (length > limits.recordBytes && count > 0)) {
      return { ...first, bytes, complete: head.complete, dialect };
    }
    if (length > limits.recordBytes) throw tooLong(`${input.file.name}, line ${first.nextLine}`, ENDLESS_REMEDY);
  }
}

export const ENDLESS_REMEDY = msg`look there for a quote that is never closed, or check ${option('format')} and ${option('quote')}`;

function isScannable({ delimiter }: Dialect): boolean {
  return Buffer.byteLength(delimiter) === 1 && !/[-+eE]/.test(delimiter);
}

export async function openDelimited(input: TextInput, options: FormatOptions): Promise<Source> {
  const { file } = input;
  const head = await readHead(input, options);
  const { dialect } = head;
  const { bodyStart, warnings, ...heading } = findHeading(head.records, options, file.name);
  const firstLine = head.lines[bodyStart] ?? head.nextLine;
  const skip = afterLines(head.bytes, firstLine - 1);
  const small = head.complete && head.bytes.length <= ingestTuning.generalBytes ? head.bytes.subarray(skip) : undefined;
  const separators = `${dialect.runs && dialect.delimiter !== ' ' ? 'runs of ' : ''}${delimiterName(dialect.delimiter)}`;
  return {
    ...heading,
    name: file.name,
    unit: 'line',
    text: { dialect, firstLine },
    get format(): string {
      return input.describe(heading.columns.length > 1 ? `CSV, ${separators}` : 'CSV');
    },
    get warnings(): Message[] {
      return [...input.warnings, ...warnings];
    },
    progress: () => ({ done: file.position, size: file.size }),
    async *batches({ spare }): AsyncGenerator<Batch> {
      if (small) return yield await parseGenerally(small, dialect, firstLine);
      let line = firstLine;
      for await (const bytes of cutPieces(input.chunks(), { skip, syntax: syntaxOf(dialect), spare })) {
        if (isScannable(dialect)) yield { bytes, dialect };
        else {
          const records = await parseGenerally(bytes, dialect, line);
          line = records.nextLine;
          spare.push(bytes.buffer);
          yield records;
        }
      }
    },
  };
}
