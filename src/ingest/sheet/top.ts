// The top of a sheet: its titles, counts and header, and with them the table's columns.
import { listSome, quoted } from '../../base/columns.js';
import { type Message, msg, option } from '../../base/message.js';
import { plural } from '../../base/text.js';
import type { FormatOptions } from '../options.js';
import { isBlank, looksNumeric } from '../records/cells.js';
import { isRemark } from '../records/cursor.js';
import type { RecordLayout } from '../records/source.js';
import { type Body, commonest, filled, hasFraction, isEmpty, type Row, rowText, textAt } from './body.js';
import { findHeader, isUnitRow, uncommented } from './header.js';
import { mergeNames } from './names.js';
import { countsClaim } from './number-names.js';
import type { Sheet } from './sheet.js';

export interface Top {
  /** Empty where there is no header. */
  names: string[];
  layout: RecordLayout;
  /** The index of the first record after any titles and header. */
  bodyStart: number;
  /** A first row that is a line of counts if the table proves to have that many rows. */
  claim?: { index: number; rows: number; notice: Message };
  /** Whether the first column holds the keys of vectors, as word2vec and node2vec write, or pandas' row numbers. */
  hasKeys: boolean;
  notices: Message[];
}

/** Its length without trailing blanks. */
function reach(row: Row): number {
  return row.findLastIndex((cell) => !isBlank(cell)) + 1;
}

function isContent(row: Row): boolean {
  return !isEmpty(row) && !isRemark(row);
}

/** Passes over up to two lines that surely give the table's size, and notes a row that may. */
function findCounts({ name }: Sheet, records: Row[], body: Body): Pick<Top, 'claim' | 'notices'> & { end: number } {
  const content = records.filter(isContent);
  const notices: Message[] = [];
  let end = 0;
  for (const [at, row] of content.slice(0, 2).entries()) {
    const index = records.indexOf(row);
    const notice = msg`Skipped a line of counts in ${name}, ${quoted(rowText(row))}; if it is data, give ${option('skipRows', 0)}.`;
    const claim = countsClaim(row, body, content.length - at - 1);
    if (claim === 'unless wrong' && at === 0) return { end, notices, claim: { index, rows: Number(row[0]), notice } };
    if (claim !== 'sure') break;
    notices.push(notice);
    end = index + 1;
  }
  return { end, notices };
}

/** `records` are those of the sheet's head that lie above any notes. */
export function findTop(sheet: Sheet, records: Row[], body: Body, options: FormatOptions): Top {
  const { name, unit } = sheet;
  const hasTitles = options.skipRows === undefined;
  const counts = hasTitles && !options.header ? findCounts(sheet, records, body) : { end: 0, notices: [] };
  const rest = records.slice(counts.end);
  const { start, end, isNumbers } = findHeader(rest, body, options.header, hasTitles);
  const rows = rest.slice(end).filter(isContent);
  const length = commonest(rows.map((row) => row.length));
  const headerRows = rest.slice(start, end).filter((row) => !isEmpty(row));
  let header = mergeNames(
    headerRows.map((row) => uncommented(row, length)),
    body,
  );

  const notices: Message[] = [...counts.notices];
  const titles = rest.slice(0, start).filter((row) => !isEmpty(row));
  if (titles.length > 0) {
    notices.push(
      msg`Skipped ${plural(titles.length, 'title row')} of ${name}, from ${quoted(rowText(titles[0]))}; ${option('skipRows')} overrides that.`,
    );
  }
  const usualReach = commonest(rows.map(reach));
  if (header.length > 0 && rows.length > 1 && usualReach === header.length + 1 && length === usualReach) {
    header = ['', ...header];
    notices.push(`${name} has one name fewer than columns, so its first column was taken for row names, as R writes.`);
  }
  const furthest = Math.max(0, ...rows.map(reach));
  const width = Math.max(reach(header), Math.min(furthest, end > start ? header.length : length));
  const names = header.slice(0, width).map((_, column) => textAt(header, column));
  const shown = listSome(names.filter(Boolean), 4);
  if (isNumbers) {
    notices.push(
      msg`The first row of ${name} (${shown}) was taken for a header; if it is data, give ${option('header', false)}.`,
    );
  } else if (headerRows.length > 1) {
    const [first, last] = [start, end - 1].map((index) => sheet.head.lines[counts.end + index]);
    notices.push(
      msg`Read ${unit}s ${first} to ${last} of ${name}, down to ${quoted(rowText(rest[end - 1]))}, as one header (${shown}); with ${option('header', true)} it is one row, and all below it are data.`,
    );
  }
  const repeated = names.length > 0 && !names.some(looksNumeric) ? names : undefined;
  const dimensions = counts.end > 0 && end === start ? Number(records[counts.end - 1][1]) : 0;
  const hasVectors =
    dimensions === width - 1 &&
    body.rows.some((row) => hasFraction(row[dimensions])) &&
    !body.rows.some((row) => hasFraction(row[0]));
  // pandas writes the name of each level of columns where the blank above its row numbers would be.
  const hasLevels = headerRows.length > 1 && headerRows.every((row) => filled(row) === width && !isUnitRow(row, body));
  return {
    hasKeys: hasVectors || (hasLevels && rows.length > 1 && rows.every((row, at) => textAt(row, 0) === `${at}`)),
    names,
    layout: { width, byHand: true, header: repeated },
    bodyStart: counts.end + end,
    claim: end === start ? counts.claim : undefined,
    notices,
  };
}
