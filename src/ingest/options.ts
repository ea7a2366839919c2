import {
  kind,
  LIST,
  NAME,
  type OptionsOf,
  type OptionTable,
  oneOf,
  resolveOptions,
  SWITCH,
  TEXT,
  wholeNumber,
} from '../base/options.js';
import { BINARY_FORMATS } from './readers/binary-formats.js';

const FORMATS = ['csv', 'tsv', 'libsvm', 'json', 'jsonl', 'xml', 'arff', 'mtx', ...BINARY_FORMATS, 'xlsx'] as const;
export type Format = (typeof FORMATS)[number];

/** How the input is spelled. Whatever is left out is detected. */
export const FORMAT_OPTIONS = {
  format: { kind: oneOf(...FORMATS), group: 'reading', valueName: 'name', help: oneOf(...FORMATS).expected },
  delimiter: {
    kind: kind<string>(
      'text',
      'text with no digit, quote or line break, such as ";" or tab',
      (value) => typeof value === 'string' && /^[^\r\n"\d]+$/.test(value),
    ),
    group: 'reading',
    valueName: 'character',
    help: 'what separates fields; also tab, or space for runs of spaces and tabs',
  },
  decimal: { kind: oneOf('.', ','), group: 'reading', valueName: 'character', help: 'the decimal mark: . or ,' },
  quote: {
    kind: oneOf('"', "'", 'none'),
    group: 'reading',
    valueName: 'character',
    help: `what encloses a field: " (default), ' or none`,
  },
  encoding: { kind: TEXT, group: 'reading', valueName: 'name', help: 'such as utf-8, utf-16le or windows-1252' },
  header: {
    kind: SWITCH,
    group: 'reading',
    help: 'one row names the columns, and all below it are data',
    helpWhenOff: 'the first row is data; the columns are c1, c2…',
  },
  skipRows: { kind: wholeNumber(0), group: 'reading', valueName: 'count', help: 'lines to skip before the table' },
  skipFooter: {
    kind: wholeNumber(0),
    group: 'reading',
    valueName: 'count',
    help: 'lines to skip after the table; with 0, notes and totals are rows',
  },
  transpose: { kind: SWITCH, group: 'reading', help: 'make the columns the rows' },
  naValues: {
    kind: LIST,
    group: 'reading',
    valueName: 'texts',
    help: 'more spellings of a missing value, with commas between',
  },
  sheet: {
    kind: NAME,
    group: 'reading',
    valueName: 'name',
    help: 'the sheet of a workbook, or the table in a zip, npz or JSON file',
  },
} satisfies OptionTable;

export interface FormatOptions extends OptionsOf<typeof FORMAT_OPTIONS> {}

const NAMED_DELIMITERS = new Map([
  ['comma', ','],
  ['semicolon', ';'],
  ['tab', '\t'],
  ['\\t', '\t'],
  ['pipe', '|'],
  ['space', ' '],
  ['whitespace', ' '],
]);

export function delimiterName(delimiter: string): string {
  return [...NAMED_DELIMITERS].find(([, text]) => text === delimiter)?.[0] ?? JSON.stringify(delimiter);
}

/** Only the options on the input's spelling, checked, and with a named delimiter spelled out. */
export function checkFormatOptions(given: FormatOptions): FormatOptions {
  const options = resolveOptions(FORMAT_OPTIONS, given);
  const { format, delimiter = format === 'tsv' ? '\t' : undefined } = options;
  return { ...options, delimiter: delimiter && (NAMED_DELIMITERS.get(delimiter.toLowerCase()) ?? delimiter) };
}
