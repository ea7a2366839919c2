// Where the notes below a table start.
import { cellText, isBlank, looksNumeric } from '../records/cells.js';
import { isRemark } from '../records/cursor.js';
import { type Body, countOf, filled, isEmpty, type Row, rowText, textAt } from './body.js';
import { isNoteText, summaryKind } from './words.js';

const TWO_WORDS = /\p{L}\S*\s+\S*\p{L}/u;

/** Whether a row starts as notes do, and the table's own rows do not. */
function isMarkedAsNote(row: Row, body: Body): boolean {
  const column = row.findIndex((cell) => !isBlank(cell));
  const text = textAt(row, column);
  if (!isNoteText(text) || looksNumeric(text) || (summaryKind(text) && body.numbersIn(row) > 0)) return false;
  return !body.rows.some(
    (other) =>
      isNoteText(textAt(other, column)) &&
      filled(other) >= body.used / 2 &&
      body.numbersIn(other) > 0 &&
      rowText(other) !== rowText(row),
  );
}

/** Whether a row has the table's numbers, or the marks of missing ones. */
function isData(row: Row, body: Body): boolean {
  if (isEmpty(row) || isRemark(row)) return false;
  const [numbers, words] = [body.numbersIn(row), body.wordsIn(row)];
  if (numbers > 1 && 2 * numbers > body.usualNumbers) return true;
  if (isMarkedAsNote(row, body)) return false;
  if (2 * numbers > body.usualNumbers || (numbers > 0 && summaryKind(textAt(row, 0)))) return true;
  return words === 0 && row.length >= body.width && countOf(body.numeric, (column) => !isBlank(row[column])) > 1;
}

/** Whether a row below the last data is a note, rather than a row whose values are missing, mistyped or cut short. */
function isNote(row: Row, body: Body, isApart: boolean): boolean {
  if (isMarkedAsNote(row, body)) return true;
  const hasWords = body.wordsIn(row) > 0;
  const hasLabels = row.length >= body.width && !hasWords && body.labels.every((column) => !isBlank(row[column]));
  // The number of a footnote stands in the first column; any other is a value.
  const hasValue = body.numeric.some((column) => column > 0 && looksNumeric(row[column]));
  if (hasValue && hasLabels) return false;
  // Text where a number belongs, in a row that is mostly empty, is neither a typo nor a row cut short.
  const isStray = hasWords && !hasValue && filled(row) <= body.width / 2;
  if (isStray && (isApart || /^\(\d+\)|^\p{L}/u.test(rowText(row)))) return true;
  const isText = /\p{L}{2}/u.test(rowText(row)) || (row.length < body.width && body.isWords(row[0]));
  if (isApart) return isText && !(hasLabels && body.labels.length > 1);
  const sentence = row.findIndex((cell) => TWO_WORDS.test(cellText(cell)));
  const isSparse = filled(row) <= Math.max(1, body.width / 2) || row.length !== body.width;
  // Between spaces, each word of a sentence is a cell.
  if (sentence < 0)
    return hasWords && row.length !== body.width && filled(row) > 1 && body.wordsIn(row) > body.numbersIn(row);
  if (!isSparse || hasValue) return false;
  const others = body.rows.filter((other) => body.numbersIn(other) > 0);
  const isLong = others.every((other) => textAt(row, sentence).length > 1.5 * textAt(other, sentence).length + 8);
  return isLong || (!hasLabels && (hasWords || filled(row) === 1));
}

/**
 * Among the last rows of a sheet, the first of the notes, or `rows.length` if there are none. Undefined if no row is
 * data, so that more must be looked at. A `damaged` row is a note only after a gap or another note, since it may be the
 * end of a file that was cut short.
 */
export function findNotes(rows: Row[], body: Body, damaged?: Set<Row>): number | undefined {
  if (body.numeric.length === 0) return rows.length;
  const last = rows.findLastIndex((row) => isData(row, body));
  if (last < 0) return undefined;
  for (let at = last + 1; at < rows.length; at++) {
    const isApart = isEmpty(rows[at - 1]) && !body.isSpaced;
    if (isEmpty(rows[at]) || isRemark(rows[at]) || (damaged?.has(rows[at]) && !isApart)) continue;
    if (isNote(rows[at], body, isApart)) return at;
  }
  return rows.length;
}
