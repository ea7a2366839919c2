import type { Message } from '../../base/message.js';
import { msg, option } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import { asBuffer, type TextInput } from '../bytes/decode.js';
import { ingestTuning, limits, tooLong } from '../limits.js';
import { delimiterName, type FormatOptions } from '../options.js';
import { SAMPLE_ROWS, type Source } from '../records/source.js';
import { findTable } from '../sheet/find-table.js';
import type { Block } from '../sheet/sheet.js';
import { afterLines, TextBlock, type TextSyntax } from './blocks.js';
import { type Dialect, LINE_FEED, RETURN, syntaxOf } from './dialect.js';
import { withoutFlags } from './eurostat.js';
import { parseGenerally, splitPlainly, type TextRecords } from './fallback.js';
import { cutPieces, lastRecordEnd } from './pieces.js';
import { sniffDialect } from './sniff.js';
import { spacedNames } from './spaced-names.js';

/** Guesses need this many records, however long they are, within reason. */
const MIN_RECORDS = 8;
const LONGEST_USEFUL_HEAD = 2 ** 22;

interface Head extends TextRecords {
  bytes: Buffer;
  /** Its whole records, after the `skipped` lines. */
  text: Buffer;
  skipped: number;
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
      return { ...first, bytes, text: whole, skipped, complete: head.complete, dialect };
    }
    if (length > limits.recordBytes) throw tooLong(`${input.file.name}, line ${first.nextLine}`, ENDLESS_REMEDY);
  }
}

export const ENDLESS_REMEDY = msg`look there for a quote that is never closed, or check ${option('format')} and ${option('quote')}`;

function isScannable({ delimiter }: Dialect): boolean {
  return Buffer.byteLength(delimiter) === 1 && !/[-+eE]/.test(delimiter);
}

export async function openDelimited(input: TextInput, options: FormatOptions & RunOptions): Promise<Source> {
  const { file } = input;
  const head = await readHead(input, options);
  const { dialect, text, skipped } = head;
  const flagNotices: Message[] = [];
  const special = !isScannable(dialect)
    ? undefined
    : dialect.delimiter === ' '
      ? spacedNames(text, head.records)
      : withoutFlags(head.records, dialect, file.name, flagNotices);
  const { records, lines, nextLine } = (await special?.(text, skipped + 1)) ?? head;
  const isSmall = head.complete && head.bytes.length <= ingestTuning.generalBytes;
  const general = (bytes: Buffer, line: number): Promise<TextRecords> => parseGenerally(bytes, dialect, line);
  const syntax: TextSyntax = { dialect, split: special ?? (isSmall || !isScannable(dialect) ? general : undefined) };

  async function* blocks(firstLine: number, spare: ArrayBufferLike[]): AsyncGenerator<Block> {
    const skip = afterLines(head.bytes, firstLine - 1);
    const pieces = isSmall
      ? [head.bytes.subarray(skip)]
      : cutPieces(input.chunks(), { skip, syntax: syntaxOf(dialect), spare });
    let line = firstLine;
    for await (const bytes of pieces) {
      const block = new TextBlock(bytes, syntax, { firstLine: line, position: file.position });
      if (syntax.split) line += block.countLines();
      yield block;
    }
  }
  const isWhole = head.complete && afterLines(head.bytes, nextLine - 1) === head.bytes.length;
  const { firstLine, notices, position, ...table } = await findTable(
    {
      name: file.name,
      unit: 'line',
      head: { records, lines, nextLine, isWhole },
      hasSemicolons: dialect.delimiter === ';',
      blocks,
      pipe: isSmall ? undefined : { hold: () => file.hold(options.signal), isHeld: () => file.size !== undefined },
    },
    options,
  );
  const separators = `${dialect.runs && dialect.delimiter !== ' ' ? 'runs of ' : ''}${delimiterName(dialect.delimiter)}`;
  return {
    ...table,
    name: file.name,
    unit: 'line',
    text: { dialect, firstLine },
    get format(): string {
      return input.describe(table.columns.length > 1 ? `CSV, ${separators}` : 'CSV');
    },
    get warnings(): Message[] {
      return [...input.warnings, ...notices(), ...flagNotices];
    },
    progress: () => ({ done: position(), size: file.size }),
  };
}
