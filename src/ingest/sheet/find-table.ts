// Finds the table in a sheet of text or of a workbook: what lies above it, its columns, its rows, and what lies below.
import { quoted } from '../../base/columns.js';
import { type Message, msg, option } from '../../base/message.js';
import { checkWidth } from '../limits.js';
import type { FormatOptions } from '../options.js';
import { givenMissing, missingSpellings } from '../records/cells.js';
import { nonData, type Reading } from '../records/cursor.js';
import { type Batch, columnNames, SAMPLE_ROWS, type Source } from '../records/source.js';
import { Body, isEmpty, type Row, rowText, textAt } from './body.js';
import { keptSummary, type TableStart } from './bottom.js';
import { columnNumbers, sideBySide, subtotals } from './doubts.js';
import { findNotes } from './notes.js';
import type { Sheet } from './sheet.js';
import { TableRows } from './table-rows.js';
import { findTop, type Top } from './top.js';
import { asSummary, ColumnSums, readingOf } from './totals.js';

/** A row of words this near the top may be part of a header that was not recognised. */
const HEADER_REACH = 6;

declare module '../records/source.js' {
  interface Source {
    /** How to pass over the row that has this text in this column, if that row lies at the table's top or bottom. */
    adviseOn?(text: string, column: number): Message | undefined;
  }
}

export interface FoundTable
  extends Pick<
    Source,
    'columns' | 'named' | 'startsUnnamed' | 'layout' | 'declared' | 'sample' | 'adviseOn' | 'batches'
  > {
  /** The line of its first row. */
  firstLine: number;
  /** What was passed over. Final once all is read. */
  notices(): Message[];
  /** How far the input had been read for the batches so far. */
  position(): number;
}

/** The head's records down to any notes or skipped lines, which a short sheet has among them, and their profile. */
export function profileHead({ head }: Pick<Sheet, 'head'>, options: FormatOptions): { records: Row[]; body: Body } {
  const { skipFooter } = options;
  const missing = missingSpellings(givenMissing(options));
  if (head.isWhole && skipFooter !== undefined) {
    const end = head.lines[head.records.findLastIndex((row) => !isEmpty(row)) + 1] ?? head.nextLine;
    const records = head.records.filter((_, index) => head.lines[index] < end - skipFooter);
    return { records, body: new Body(records, missing) };
  }
  const body = new Body(head.records, missing);
  return { records: head.records.slice(0, head.isWhole ? findNotes(head.records, body) : undefined), body };
}

/** The table as it would be if its rows started at the record `start`. */
function tableFrom(
  start: number,
  sheet: Sheet,
  head: { records: Row[]; body: Body },
  { layout }: Top,
  options: FormatOptions,
): TableStart {
  const { body, records } = head;
  const sample = records.slice(start, start + SAMPLE_ROWS).filter((row) => !nonData(row, layout));
  let reading: Reading | undefined;
  const newSums = (): ColumnSums => {
    const given = { width: layout.width, naValues: givenMissing(options), decimal: options.decimal };
    reading ??= readingOf(sample, body, { ...given, hasSemicolons: sheet.hasSemicolons === true });
    return new ColumnSums(layout, reading);
  };
  const firstLine = sheet.head.lines[start] ?? sheet.head.nextLine;
  return { sheet, body, firstLine, sample, skipFooter: options.skipFooter, newSums };
}

export async function findTable(sheet: Sheet, options: FormatOptions): Promise<FoundTable> {
  for (const row of sheet.head.records) checkWidth(row.length, sheet.name);
  const head = profileHead(sheet, options);
  const top = findTop(sheet, head.records, head.body, options);
  const { names, layout, claim, notices } = top;
  let table = tableFrom(top.bodyStart, sheet, head, top, options);

  // The first row may be a count or a total of the rest, which only the rest can show. The last may repeat the total.
  const [first, ...others] = table.sample;
  const total =
    first && !claim && options.header === undefined
      ? asSummary(first, others.length > 4 ? others.slice(0, -1) : others, head.body)
      : undefined;
  if (claim || total?.kind === 'sum' || total?.kind === 'unlabelled') {
    const rest = tableFrom(head.records.indexOf(first) + 1, sheet, head, top, options);
    await sheet.pipe?.hold();
    const sums = await new TableRows(rest).sumAll();
    if (claim && claim.rows === sums.rows) {
      table = rest;
      notices.push(claim.notice);
    } else if (total && sums.bearsOut(total)) {
      table = rest;
      notices.push(
        msg`Skipped the first row of ${sheet.name}, as ${quoted(total.label || rowText(first))} is the total of the rows below; ${option('header', names.length > 0)} keeps it.`,
      );
    } else if (total) {
      const column = columnNames(names, layout.width)[first.findIndex((_, at) => textAt(first, at) === total.label)];
      notices.push(...keptSummary(sheet, total, option('where', `${column}!=${total.label}`)));
    }
  }

  const columns = columnNames(names, layout.width);
  if (names.length > 0 && options.header === undefined) notices.push(...columnNumbers(table, columns));
  notices.push(...subtotals(table, columns), ...sideBySide(table, columns, names));

  const rows = new TableRows(table);
  let position = 0;
  return {
    columns,
    named: names.length > 0,
    startsUnnamed: names[0] === '',
    layout,
    declared: top.hasKeys ? new Map([[columns[0], 'index']]) : undefined,
    sample: table.sample,
    firstLine: table.firstLine,
    notices: () => [...notices, ...(rows.bottom?.notices ?? [])],
    position: () => position,
    adviseOn(text, column) {
      const isThatRow = (row: Row): boolean => textAt(row, column) === text && head.body.isWordy(row);
      const opening = table.sample.slice(0, Math.min(HEADER_REACH, table.sample.length / 2));
      if (opening.some(isThatRow)) {
        const line = sheet.head.lines[head.records.indexOf(opening.findLast((row) => head.body.isWordy(row)) as Row)];
        return msg`if ${sheet.unit} ${line} names the columns, give ${option('skipRows', line - 1)} ${option('header', true)}`;
      }
      const last = rows.bottom?.lastRows ?? [];
      const below = last.findIndex(({ row }) => textAt(row, column) === text);
      if (
        below < 0 ||
        !last.slice(below).every(({ row }) => head.body.wordsIn(row) > 0 || head.body.numbersIn(row) === 0)
      )
        return undefined;
      return msg`if the table ends above it, give ${option('skipFooter', last[below].skipFooter)}`;
    },
    async *batches({ spare }): AsyncGenerator<Batch> {
      for await (const block of rows.blocks(spare)) {
        position = block.position;
        yield await block.batch();
      }
    },
  };
}
