// What may not belong to the table, but cannot be left out on the evidence of its first rows. Each gets a warning.
import { quoted } from '../../base/columns.js';
import { type Message, msg, option } from '../../base/message.js';
import { isBlank, looseNumber } from '../records/cells.js';
import { countOf, hasFraction, type Row, rowText, textAt } from './body.js';
import type { TableStart } from './bottom.js';
import { isTotalWord, summaryKind } from './words.js';

const MAX_LABELS_ADVISED = 12;

function leaveOut(column: string, labels: string[]): Message {
  const listed = labels.map((label) => (/[,"]|^$/.test(label) ? `"${label.replaceAll('"', '""')}"` : label));
  return option('where', `${/[!<>=]/.test(column) ? `"${column}"` : column}!=${listed.join(',')}`);
}

/** A first row of 1, 2, 3 in a table of numbers alone. */
export function columnNumbers({ sheet, body, sample, firstLine }: TableStart, columns: string[]): Message[] {
  const [first, ...others] = sample;
  const isCounting = (row: Row): boolean =>
    columns.every((_, at) => /^\d+$/.test(textAt(row, at)) && Number(row[at]) === Number(row[0]) + at);
  if (columns.length < 2 || others.length < 4 || textAt(first, 0) !== '1' || !isCounting(first)) return [];
  // A first row of 1, 2 is common in data, so the rest must be unlike it.
  const isUnlike = (row: Row): boolean => row.some((cell) => hasFraction(cell) || Math.abs(looseNumber(cell)) > 10);
  if (body.rows.some((row) => row !== first && isCounting(row)) || (columns.length < 3 && !others.every(isUnlike)))
    return [];
  const { records, lines, isWhole } = sheet.head;
  const index = records.indexOf(first);
  const rest = records.slice(index + 1);
  // A condition keeps the names, but is safe only where no other row is known to meet it.
  const own = isWhole ? columns.findIndex((_, at) => rest.every((row) => looseNumber(row[at]) !== at + 1)) : -1;
  const remedy =
    own >= 0
      ? leaveOut(columns[own], [`${own + 1}`])
      : msg`${option('skipRows', lines[index] ?? firstLine)} ${option('header', false)}`;
  return [
    msg`The first row of ${sheet.name}, ${quoted(rowText(first))}, was kept as data; if it numbers the columns, give ${remedy}.`,
  ];
}

/** Whether it is the sum of two or more rows, in at least half of the columns. */
function sumsUp(row: Row, group: Row[], numeric: number[]): boolean {
  const isSum = (column: number): boolean => {
    const value = looseNumber(row[column]);
    const sum = group.reduce((total, other) => total + (looseNumber(other[column]) || 0), 0);
    return value !== 0 && Math.abs(sum - value) <= 0.002 * Math.abs(value);
  };
  return group.length > 1 && 2 * countOf(numeric, isSum) >= numeric.length;
}

/** Rows between the others that are called a total, or are the sum of their group under a like label or none. */
export function subtotals({ sheet, body, sample }: TableStart, columns: string[]): Message[] {
  const numeric = new Set(body.numeric);
  for (const [column, name] of columns.entries()) {
    if (numeric.has(column)) continue;
    const labels = sample.map((row) => textAt(row, column));
    const isMarked = (label: string): boolean => (label ? summaryKind(label) === 'sum' : body.labels.includes(column));
    const marked = labels.flatMap((label, at) => (isMarked(label) && body.numbersIn(sample[at]) > 0 ? at : []));
    const proven = marked.filter((at, nth) => {
      // Totals that end the table, and one that starts it, have their own notices.
      if (at === 0 || sample.length - at === marked.length - nth) return false;
      if (isTotalWord(labels[at]) && !/^(all|overall)$/i.test(labels[at])) return true;
      const groups = [sample.slice((marked[nth - 1] ?? -1) + 1, at), sample.slice(at + 1, marked[nth + 1])];
      // Chance makes many a row with a gap the sum of its neighbours in one or two columns.
      const isTelling = labels[at] !== '' || body.numeric.length > 2;
      return isTelling && groups.some((group) => sumsUp(sample[at], group, body.numeric));
    });
    if (proven.length === 0 || (labels[proven[0]] === '' && 2 * proven.length < marked.length - 2)) continue;
    const hasBlank = proven.some((at) => labels[at] === '');
    const found = [...new Set(marked.map((at) => labels[at]))].filter((label) => label || hasBlank);
    const isAll = found.length <= MAX_LABELS_ADVISED && sheet.head.isWhole;
    const line = sheet.head.lines[sheet.head.records.indexOf(sample[proven[0]])];
    return [
      msg`There seem to be subtotals among the rows of ${sheet.name}, first at ${sheet.unit} ${line}; ${leaveOut(name, found.slice(0, MAX_LABELS_ADVISED))} leaves them out${isAll ? '' : ', once it lists all their labels'}.`,
    ];
  }
  return [];
}

/** An empty column with no name, and numbers on both sides of it. */
export function sideBySide({ sheet, body, sample }: TableStart, columns: string[], names: string[]): Message[] {
  const { numeric } = body;
  const gap = columns.findIndex(
    (_, at) => at > numeric[0] && at < (numeric.at(-1) ?? 0) && !names[at] && sample.every((row) => isBlank(row[at])),
  );
  if (gap < 0) return [];
  const left = numeric.filter((column) => column < gap);
  const isRun = left.length > 4 && left.length === (left.at(-1) as number) - left[0] + 1;
  const chosen = isRun ? [`${left[0] + 1}-${left[0] + left.length}`] : left.map((column) => columns[column]);
  return [
    msg`Column ${gap + 1} of ${sheet.name} is empty; if it parts two tables, ${option('columns', chosen)} reads the first alone.`,
  ];
}
