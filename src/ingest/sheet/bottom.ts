// The bottom of a sheet: the notes below the table, and the totals that end it.
import { quoted } from '../../base/columns.js';
import { type Message, msg, option } from '../../base/message.js';
import { plural } from '../../base/text.js';
import { isRemark } from '../records/cursor.js';
import { type Body, isEmpty, type Row, rowText } from './body.js';
import { findNotes } from './notes.js';
import type { Block, Sheet, Tail } from './sheet.js';
import { asSummary, type ColumnSums, type Summary } from './totals.js';
import { isTotalWord } from './words.js';

const FIRST_TAIL_LINES = 16;
const MAX_SUMMARY_ROWS = 8;
/** Rows above the notes that are looked at for totals, and kept for advice. */
const ROWS_ABOVE = MAX_SUMMARY_ROWS + 4;

/** What is known of the table from the top of the sheet. */
export interface TableStart {
  sheet: Sheet;
  body: Body;
  firstLine: number;
  sample: Row[];
  skipFooter?: number;
  newSums(): ColumnSums;
}

export interface Bottom {
  /** How many lines to leave off the end. */
  lines: number;
  notices: Message[];
  /** The last rows that are kept, each with the `skipFooter` that would leave it out. */
  lastRows: { row: Row; skipFooter: number }[];
}

/** The records at the end of the blocks, from ever further back until they are `enough`. */
async function tailOf(blocks: Block[], enough: (tail: Tail) => boolean): Promise<Tail> {
  let after: Tail = { rows: [], linesToEnd: [], damaged: new Set(), isWhole: true };
  for (const block of blocks.toReversed()) {
    for (let lines = FIRST_TAIL_LINES; ; lines *= 8) {
      const own = await block.tail(lines);
      const tail = {
        rows: [...own.rows, ...after.rows],
        linesToEnd: [...own.linesToEnd.map((toEnd) => toEnd + (after.linesToEnd[0] ?? 0)), ...after.linesToEnd],
        damaged: new Set([...own.damaged, ...after.damaged]),
        isWhole: own.isWhole,
      };
      if (enough(tail)) return tail;
      if (!own.isWhole) continue;
      after = tail;
      break;
    }
  }
  return after;
}

/** The rows at the very end that may sum up the others: a run of labelled ones, or else the last alone. */
function lastSummaries(rows: Row[], { body, sample }: TableStart): Summary[] {
  const last = rows.slice(-MAX_SUMMARY_ROWS);
  const texts = new Set(last.slice(-2).map(rowText));
  const found: Summary[] = [];
  for (const row of last.toReversed()) {
    texts.add(rowText(row));
    // In a short table these rows are among the first rows too.
    const others = sample.filter((other, at) => at < sample.length - MAX_SUMMARY_ROWS || !texts.has(rowText(other)));
    const summary = asSummary(row, others, body);
    if (!summary || (summary.kind === 'unlabelled' && found.length > 0)) break;
    found.unshift(summary);
    if (summary.kind === 'unlabelled') break;
  }
  while (found[0]?.kind === 'other' && found.every(({ kind }) => kind === 'other')) found.pop();
  return found;
}

/** Warns of a row that plainly calls itself a total or a mean, and is not. */
export function keptSummary({ name }: Sheet, { label, kind }: Summary, remedy: Message): Message[] {
  if (kind !== 'mean' && !isTotalWord(label)) return [];
  return [
    msg`The row ${quoted(label)} of ${name} is not the ${kind} of the other rows, so it was kept; if it is no data, give ${remedy}.`,
  ];
}

/** `sumsAbove` adds up the table without its last lines. With none, no row is taken for a total. */
export async function findBottom(
  held: Block[],
  table: TableStart,
  sumsAbove?: (lines: number) => Promise<ColumnSums>,
): Promise<Bottom> {
  const { sheet, body, skipFooter } = table;
  const trailing = ({ rows, linesToEnd }: Tail): number =>
    linesToEnd[rows.findLastIndex((row) => !isEmpty(row)) + 1] ?? 0;
  const endOf = (tail: Tail): number | undefined => {
    if (skipFooter === undefined) return findNotes(tail.rows, body, tail.damaged);
    const lines = skipFooter + trailing(tail);
    return tail.linesToEnd.findLastIndex((toEnd) => toEnd > lines) + 1;
  };
  const isContent = (row: Row): boolean => !isEmpty(row) && !isRemark(row);
  const tail = await tailOf(
    held,
    (some) => some.rows.slice(0, endOf(some) ?? 0).filter(isContent).length >= ROWS_ABOVE,
  );
  const { rows, linesToEnd } = tail;
  const notesStart = endOf(tail) ?? rows.length;
  const footerAt = (index: number): number => Math.max(0, (linesToEnd[index] ?? 0) - trailing(tail));
  const notices: Message[] = [];
  const firstNote = rows.slice(notesStart).find((row) => !isEmpty(row));
  if (firstNote) {
    const skipped = `${plural(footerAt(notesStart), sheet.unit)} below the table in ${sheet.name}, from ${quoted(rowText(firstNote))}`;
    notices.push(
      skipFooter === undefined
        ? msg`Skipped ${skipped}; ${option('skipFooter')} overrides that.`
        : `Skipped ${skipped}.`,
    );
  }

  let end = notesStart;
  const summaries =
    sumsAbove && skipFooter === undefined ? lastSummaries(rows.slice(0, end).filter(isContent), table) : [];
  // A run may start with a row of data that only has such a label, so each later start is tried too.
  for (let first = 0; sumsAbove && first < summaries.length && end === notesStart; first++) {
    const run = summaries.slice(first);
    if (run.every(({ kind }) => kind === 'other')) break;
    const index = rows.indexOf(run[0].row);
    const sums = await sumsAbove(linesToEnd[index]);
    const proven = run.find((summary) => sums.bearsOut(summary));
    if (!proven) continue;
    end = index;
    const which = run.length > 1 ? `last ${run.length} rows` : 'last row';
    const label = quoted(proven.label || rowText(proven.row));
    notices.push(
      msg`Skipped the ${which} of ${sheet.name}, as ${label} is the ${proven.kind === 'mean' ? 'mean' : 'total'} of the rows above; ${option('skipFooter', footerAt(notesStart))} keeps ${run.length > 1 ? 'them' : 'it'}.`,
    );
  }
  const kept = end === notesStart ? summaries : [];
  const warnings = kept.flatMap((each) =>
    keptSummary(sheet, each, option('skipFooter', footerAt(rows.indexOf(each.row)))),
  );
  notices.push(...warnings.slice(0, 1));
  const lastRows = rows.slice(0, end).map((row, index) => ({ row, skipFooter: footerAt(index) }));
  return {
    lines: linesToEnd[end] ?? 0,
    notices,
    lastRows: lastRows.filter(({ row }) => isContent(row)).slice(-ROWS_ABOVE),
  };
}
