// One name for each column, from a header of one row or several.
import { isBlank } from '../records/cells.js';
import { type Body, type Row, textAt } from './body.js';
import { isDistinct, isUnitRow } from './header.js';
import { isColumnNumbers } from './number-names.js';

/** A merged cell has its text in its first column only. It spans the blanks after it that have names below them. */
function spreadGroups(rows: Row[], width: number): string[][] {
  const texts = rows.map((row) => Array.from({ length: width }, (_, column) => textAt(row, column)));
  for (const [level, names] of texts.entries()) {
    const hasBelow = (column: number): boolean => rows.slice(level + 1).some((row) => !isBlank(row[column]));
    for (let column = 1; column < width; column++) {
      const startsGroup = rows.slice(0, level).some((row) => !isBlank(row[column]));
      if (names[column] === '' && !startsGroup && hasBelow(column) && hasBelow(column - 1))
        names[column] = names[column - 1];
    }
  }
  return texts;
}

/**
 * The first row that tells the numeric columns apart gives the names, and the others fill its blanks. If none does,
 * the rows are joined from the top until they do, as in `Output 2021`.
 */
export function mergeNames(header: Row[], body: Body): Row {
  const wordy = header.filter((row) => !isColumnNumbers(row, body));
  // Numbers below one name for them all, as pandas writes the levels of a matrix, are needed to tell the columns apart.
  const isOneName = wordy.length === 1 && new Set(body.numeric.map((column) => textAt(wordy[0], column))).size === 1;
  const rows = wordy.length === 0 || (isOneName && body.numeric.length > 1) ? header : wordy;
  if (rows.length <= 1) return rows[0] ?? [];
  const width = Math.max(...rows.map((row) => row.length));
  const columns = Array.from({ length: width }, (_, column) => column);
  const own = rows.find((row, at) => isDistinct(row, body.numeric) && (at === 0 || !isUnitRow(row, body)));
  const levels = spreadGroups(rows, width);
  const joined = (count: number): string[] =>
    columns.map((column) =>
      [...new Set(levels.slice(0, count).map((names) => names[column]))].filter(Boolean).join(' '),
    );
  const enough = levels.findIndex((_, level) => isDistinct(joined(level + 1), body.numeric)) + 1 || levels.length;
  const names = own ?? joined(enough);
  return columns.map(
    (column) => textAt(names, column) || (rows.map((row) => textAt(row, column)).findLast(Boolean) ?? ''),
  );
}
