// The id and the text of the few rows that a description mentions, and the terms of clusters of vectors.
import { matchName } from '../base/columns.js';
import { highest, sum } from '../base/lists.js';
import type { Contents } from '../dataset/dataset.js';
import { columnsOfRecords } from '../dataset/records.js';
import { mentionedRows, rowsToQuote } from '../describe/rows.js';
import type { Description, NotableRow } from '../describe/types.js';
import { likeness } from '../describe/words.js';
import { hintOf, vectorOf } from '../features/column-names.js';
import { visibleText } from './markup.js';
import { aboutTerms } from './terms.js';
import { tellingWords } from './topic-words.js';

export type Caption = Pick<NotableRow, 'id' | 'text'>;

const [SHOWN_ID, SHOWN_TEXT, READ_TEXT] = [60, 100, 1000];
const SAMPLED_RECORDS = 100;

/** Whether the rows say more than the columns can, as those of text and of vectors do. */
export function needsQuotes(fits: Description[], { text }: Contents): boolean {
  return !!text || fits.some(({ clusters }) => rowsToQuote.has(clusters[0]));
}

/** Ascending. */
export function rowsToCaption(fits: Description[]): Float64Array {
  return Float64Array.from(new Set(fits.flatMap(mentionedRows).map(({ row }) => row))).sort();
}

/** The columns that were neither clustered nor found to be categories, dates and the like. */
export function spareColumns(header: readonly string[], contents: Contents): string[] {
  const { roles = [], preparation, text, columns, label, group, outcome } = contents;
  const others = roles
    .filter(({ role }) => !['id', 'text', 'category', 'code'].includes(role))
    .map(({ column }) => column);
  const taken = new Set([
    ...(text ? [] : (preparation?.inputColumns ?? columns)),
    ...others,
    label?.name,
    group?.name,
    outcome?.name,
  ]);
  return header.filter((name) => text?.columns.includes(name) || (!taken.has(name) && !vectorOf(name)));
}

/**
 * By the first rows: a key whose values differ, and the first text that was clustered or else the longest whose values
 * mostly differ. −1 where there is none.
 */
export function captionColumns(columns: string[], sample: string[][], contents: Contents): [id: number, text: number] {
  const varied = spareColumns(columns, contents).flatMap((name) => {
    const column = columns.indexOf(name);
    const cells = sample.map((row) => row[column] ?? '').filter(Boolean);
    const variety = new Set(cells).size / sample.length;
    const hasWords = cells.filter((cell) => /\p{L}{2}/u.test(cell)).length > cells.length / 2;
    const isKey =
      contents.roles?.some(({ column, role }) => column === name && role === 'id') ||
      ['id', 'key'].includes(hintOf(name) ?? '');
    const length = sum(cells.map((cell) => cell.length)) / cells.length;
    return variety > 0.5 ? { column, variety, hasWords, isKey, length } : [];
  });
  const clustered = contents.text ? matchName(columns, contents.text.columns[0]) : undefined;
  const short = varied.filter(({ column, variety, length }) => column !== clustered && variety > 0.9 && length <= 40);
  const id = short.find(({ isKey }) => isKey) ?? short.find(({ hasWords }) => hasWords);
  const text = highest(varied, (each) => (each !== id && each.hasWords ? each.length : null));
  return [id?.column ?? -1, clustered ?? text?.column ?? -1];
}

function shortened(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length
    ? `${characters
        .slice(0, length - 1)
        .join('')
        .trimEnd()}…`
    : text;
}

export function captionOf(cells: ArrayLike<unknown>, columns: number[]): Caption {
  const [id, text] = columns.map((column) => String(cells[column] ?? '').slice(0, 4 * READ_TEXT));
  const oneLine = (cell: string): string => cell.replace(/\s+/g, ' ').trim().slice(0, READ_TEXT);
  return { id: oneLine(id), text: oneLine(visibleText(text)) };
}

export function applyCaptions({ clusters, outliers }: Description, captions: Map<number, Caption>): void {
  const wasLikeness = clusters.map(({ description, typical }) => description === likeness(typical));
  for (const row of [...clusters.flatMap(({ typical }) => typical), ...outliers]) {
    const { id, text } = captions.get(row.row) ?? {};
    if (id) row.id = shortened(id, SHOWN_ID);
    if (text) row.text = shortened(text, SHOWN_TEXT);
  }
  const texts = clusters.map(
    (cluster) => rowsToQuote.get(cluster)?.flatMap(({ row }) => captions.get(row)?.text || []) ?? [],
  );
  for (const [at, words] of tellingWords(texts).entries()) {
    const cluster = clusters[at];
    if (cluster.terms) continue;
    if (texts[at].length > 0) cluster.terms = words;
    const about = words.length > 1 && aboutTerms(words);
    if (wasLikeness[at]) cluster.description = about || likeness(cluster.typical);
    else if (about) cluster.description = `${about}; ${cluster.description}`;
  }
}

export function captionRecords(fits: Description[], records: readonly object[], contents: Contents): void {
  const cellsOf = (some: readonly object[], header?: string[]): [string[], string[][]] => {
    const fields = columnsOfRecords(some);
    const names = header ?? spareColumns([...fields.keys()], contents);
    return [names, some.map((_, row) => names.map((name) => String(fields.get(name)?.[row] ?? '')))];
  };
  const [header, sample] = cellsOf(records.slice(0, SAMPLED_RECORDS));
  const columns = captionColumns(header, sample, contents);
  const rows = [...rowsToCaption(fits)];
  const [, cells] = cellsOf(
    rows.map((row) => records[row]),
    header,
  );
  const captions = new Map(rows.map((row, at) => [row, captionOf(cells[at], columns)]));
  for (const fit of fits) applyCaptions(fit, captions);
}
