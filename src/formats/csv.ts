/** A missing value (null, undefined or NaN) is written as an empty field. */
export type Cell = string | number | bigint | boolean | null | undefined;

/** What a spreadsheet would run as a formula, with the full-width signs that some accept as well. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

/** A signed number as people write them, such as `-1,234.5`, `-$5`, `+3e-7` or `-12,5 %`, or a lone sign. */
const SIGNED_NUMBER =
  /^ *[+-](?:\p{Sc}?[\d.,'’ \u00a0\u202f]*(?:(?<=[\d.])e[+-]?\d+ *)?(?:[%\p{Sc}] *)?|inf(?:inity)?)$/iu;

const NEEDS_QUOTES = /[",\r\n]/;

/** Most fields start with a digit or a letter, and need no pattern to show that they are not formulas. */
function isFormula(text: string): boolean {
  const first = text.charCodeAt(0);
  if ((first >= 0x30 && first <= 0x39) || (first >= 0x41 && first <= 0x7a)) return false;
  return FORMULA.test(text) && !SIGNED_NUMBER.test(text);
}

/** One field. Text that a spreadsheet would run gets a leading apostrophe, which keeps it text. */
export function csvField(cell: Cell, needsQuotes: RegExp = NEEDS_QUOTES): string {
  if (typeof cell !== 'string') return cell === null || cell === undefined || Number.isNaN(cell) ? '' : String(cell);
  const text = isFormula(cell) ? `'${cell}` : cell;
  return needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The fields of a row, with no line ending. */
export function csvFields(cells: ArrayLike<Cell>): string {
  let line = csvField(cells[0]);
  for (let column = 1; column < cells.length; column++) line += `,${csvField(cells[column])}`;
  return line;
}

/** One row with its line ending. A lone empty field is quoted, since readers skip blank lines. */
export function csvLine(cells: ArrayLike<Cell>): string {
  return `${csvFields(cells) || '""'}\n`;
}

/** The same with tabs between. A field that holds one is quoted. */
export function tsvLine(cells: ArrayLike<Cell>): string {
  return `${Array.from(cells, (cell) => csvField(cell, /["\t\r\n]/)).join('\t') || '""'}\n`;
}
