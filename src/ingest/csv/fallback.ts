import { msg, option } from '../../base/message.js';
import { asBuffer } from '../bytes/decode.js';
import { RecordError, type Records } from '../records/source.js';
import { type Dialect, Splitter, syntaxOf } from './dialect.js';

export interface TextRecords extends Records {
  records: string[][];
  lines: number[];
  /** The line after the last record. */
  nextLine: number;
}

/** The general path: whole records of any dialect, through csv-parse. */
export async function parseGenerally(bytes: Uint8Array, dialect: Dialect, firstLine: number): Promise<TextRecords> {
  const { parse } = await import('csv-parse/sync');
  const result: TextRecords = { records: [], lines: [], nextLine: firstLine };
  try {
    parse(asBuffer(bytes), {
      delimiter: dialect.delimiter === ' ' ? [' ', '\t'] : dialect.delimiter,
      quote: dialect.quote || false,
      escape: dialect.escape || false,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      trim: true,
      cast: dialect.runs && ((cell, { quoting }) => (cell === '' && !quoting ? null : cell)),
      on_record(record: string[]): undefined {
        const cells = dialect.runs ? record.filter((cell) => cell !== null) : record;
        result.records.push(cells);
        result.lines.push(result.nextLine);
        // The parser's own count takes a quoted CRLF for two lines.
        result.nextLine += cells.join().split(/\r\n?|\n/).length;
      },
    });
  } catch {
    if (Buffer.byteLength(dialect.delimiter) === 1) splitPlainly(asBuffer(bytes), dialect, firstLine);
    throw new RecordError(
      result.nextLine,
      msg`a quoted cell is not properly closed; mend it, or give ${option('quote', 'none')}`,
    );
  }
  return result;
}

/** The same through our own splitter, which loads nothing, can stop early, and says exactly where a quote is wrong. */
export function splitPlainly(bytes: Buffer, dialect: Dialect, firstLine: number, most = Infinity): TextRecords {
  const splitter = new Splitter(bytes, syntaxOf(dialect));
  splitter.line = firstLine;
  const records: string[][] = [];
  const lines: number[] = [];
  while (splitter.at < bytes.length && records.length < most) {
    lines.push(splitter.line);
    records.push(splitter.record());
  }
  return { records, lines, nextLine: splitter.line };
}
