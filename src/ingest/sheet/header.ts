// Which of a sheet's first rows are its header. One row is found first, and the rows that belong with it join it.
import { cellText, isBlank, looksNumeric } from '../records/cells.js';
import { isRemark } from '../records/cursor.js';
import { type Body, countOf, filled, isEmpty, type Row, textAt } from './body.js';
import { isColumnNumbers, isRunOfYears, namesByNumber } from './number-names.js';
import { isNoteText, isUnit } from './words.js';

export interface Header {
  /** The records from `start` up to `end` are the header, those above are titles, and the rest are the body. */
  start: number;
  end: number;
  /** Whether it has only numbers over the numeric columns, and so could have been data. */
  isNumbers: boolean;
}

/** A row that is not blank. */
interface Line {
  row: Row;
  index: number;
  /** Whether a gap lies above it. */
  isApart: boolean;
}

/** Above and below the main row of a header. */
const MAX_EXTRA_ROWS = 4;
/** What heads a column of labels, and is hardly ever one of them. */
const NAME_OF_LABELS = /^(names?|id|label|sample|item|country|region|state|city|town|gene|years?|time|date)$/i;

/** NumPy writes `# x y z`. */
export function uncommented(row: Row, width: number): Row {
  if (row[0] === '#') return row.length > width ? row.slice(1) : row;
  return [cellText(row[0]).replace(/^#\s+/, ''), ...row.slice(1)];
}

/** Whether it names each of these columns differently. */
export function isDistinct(row: Row, columns: number[]): boolean {
  const names = new Set(columns.map((column) => textAt(row, column)));
  return names.size === columns.length && !names.has('');
}

export function isUnitRow(row: Row, { numeric, labels }: Body): boolean {
  const texts = numeric.map((column) => textAt(row, column)).filter(Boolean);
  // Beside the name of a column, letters such as h and m are names too.
  const isNamed = labels.some((column) => /^(?!units?$)\p{L}/iu.test(textAt(row, column)));
  const units = countOf(texts, (text) => isUnit(text) && !(isNamed && /^[a-z]$/i.test(text)));
  return texts.length > 0 && 3 * units >= 2 * texts.length;
}

class HeaderSearch {
  readonly lines: Line[];
  /** The lines whose numbers name or count the columns. They all lie above the first row of data. */
  readonly numbered = new Set<Line>();
  /** The first line that is surely data, or −1. */
  readonly firstData: number;
  private readonly body: Body;

  constructor(records: Row[], body: Body) {
    this.body = body;
    this.lines = records
      .map((row, index) => ({ row, index, isApart: false }))
      .filter(({ row }) => !isEmpty(row))
      .map((line, at, all) => ({ ...line, isApart: line.index - all[at - 1]?.index > (body.isSpaced ? 2 : 1) }));
    this.firstData = this.lines.findIndex((line, at) => {
      if (isRemark(line.row)) return false;
      if (this.numbered.size < 3 && this.isNumbered(at)) return !this.numbered.add(line);
      return this.holdsData(line.row) && filled(line.row) >= Math.max(body.leastFill, body.used * 0.6);
    });
  }

  /** The fullest row of names among the first `count`. Of two as full, the later wins only if it is set apart. */
  mainRow(count: number): number {
    const { body, lines } = this;
    let [main, fullest, isApart] = [-1, 0, false];
    for (const [at, line] of lines.slice(0, count).entries()) {
      isApart ||= line.isApart;
      const row = isRemark(line.row) ? uncommented(line.row, body.width) : line.row;
      const fits = isRemark(line.row)
        ? row.length === body.width && line.row[0] !== '##' && !this.holdsData(row)
        : filled(row) > body.used / 2;
      if (!fits || !(body.numeric.length === 0 || body.isWordy(row) || this.numbered.has(line))) continue;
      const fullness = filled(row) > body.width ? body.width - 0.5 : filled(row);
      const isTitle = main >= 0 && (isRemark(lines[main].row) || isNoteText(textAt(lines[main].row, 0)));
      const covers = body.numeric.every((column) => !isBlank(row[column])) && filled(row) <= body.width;
      const replaces = (isApart || isTitle) && (fullness === fullest || covers) && !isUnitRow(row, body);
      if (fullness > fullest || replaces) [main, fullest, isApart] = [at, fullness, false];
    }
    return main;
  }

  /** The first of the rows of groups that lie directly above `main`. */
  firstRow(main: number): number {
    const { body, lines } = this;
    let first = main;
    for (; first > 0 && main - first < MAX_EXTRA_ROWS && !lines[first].isApart; first--) {
      const line = lines[first - 1];
      const { row } = line;
      const isOverColumns = body.numeric.some((column) => column > 0 && !isBlank(row[column]));
      const isTitle = isRemark(row) || isNoteText(textAt(row, 0)) || filled(row.slice(body.width)) > 0;
      const isNeeded = !isDistinct(lines[first].row, body.numeric) || filled(lines[first].row) < body.used;
      const isGroups = (isNeeded || isBlank(row[0]) || row.length >= body.width) && !isTitle && isOverColumns;
      if (!this.numbered.has(line) && !(isGroups && (isNeeded || !this.holdsData(row)))) break;
    }
    return first;
  }

  /** The last of the rows of units, groups or column numbers that lie directly below the rows `first` to `main`. */
  lastRow(first: number, main: number): number {
    const { lines } = this;
    let last = main;
    while (last + 1 < this.firstData && this.continues(lines.slice(first, last + 1), last + 1)) last++;
    return last - main > MAX_EXTRA_ROWS ? main : last;
  }

  holdsData(row: Row): boolean {
    return !this.body.isWordy(row) && this.body.numbersIn(row) > 0;
  }

  private isNumbered(at: number): boolean {
    const { body, lines } = this;
    const { row, isApart } = lines[at];
    if (isColumnNumbers(row, body)) return true;
    const above = at > 0 && !isApart && !isRemark(lines[at - 1].row) ? lines[at - 1].row : [];
    const isBelowNames = above.length > 0 && (this.numbered.has(lines[at - 1]) || body.isWordy(above));
    if (!isBelowNames || filled(above) <= body.used / 2 || filled(above) > body.width) {
      const isExpected = (at > 0 && !isRemark(lines[at - 1].row)) || NAME_OF_LABELS.test(textAt(row, 0));
      return body.numbersIn(row) * 2 >= body.numeric.length && namesByNumber(row, body, isExpected);
    }
    // Below a whole header, a row of numbers is data unless that header needs it or it has no label of its own.
    const hasNoLabel = body.labels.some((column) => ['', textAt(above, column)].includes(textAt(row, column)));
    const isSecond =
      hasNoLabel || !isDistinct(above, body.numeric) || NAME_OF_LABELS.test(textAt(row, 0)) || isRunOfYears(row, body);
    return isSecond && namesByNumber(row, body, hasNoLabel);
  }

  private continues(header: Line[], at: number): boolean {
    const { body, lines } = this;
    const { row, isApart } = lines[at];
    if (this.numbered.has(lines[at])) return true;
    if (isRemark(row) || (isApart && !isUnitRow(row, body)) || filled(row.slice(body.width)) > 0) return false;
    const words = body.numeric.filter((column) => body.isWords(row[column])).map((column) => textAt(row, column));
    if (words.length === 0) {
      // Eurostat names its labels in a row of their own.
      if (/ \((Labels|Codes)\)$/.test(textAt(row, 0)) && body.numbersIn(row) === 0) return true;
      // Below a header of several rows, pandas names its index and Orange marks the class.
      const isLast = header.length > 1 && body.numeric.every((column) => isBlank(row[column]));
      const isName = (cell: Row[number], column: number): boolean =>
        isBlank(cell) ||
        /^(class|meta|ignore)$/.test(cellText(cell)) ||
        header.every((line) => isBlank(line.row[column]));
      return isLast && (row.every(isName) || !isDistinct(header[0].row, body.numeric));
    }
    if (3 * body.numbersIn(row) > words.length) return false;
    // Words that come again further down are a way to write a value, such as "n/d".
    const known = new Set(words);
    const below = lines.slice(this.firstData, this.firstData + 200);
    const isValue = below.some(
      (line) => !body.isWordy(line.row) && body.numeric.some((column) => known.has(textAt(line.row, column))),
    );
    const hasNoLabel = body.labels.length > 0 && body.labels.every((column) => isBlank(row[column]));
    if (hasNoLabel || isUnitRow(row, body)) return true;
    const areValues = words.every((word) => /^[<>~]?\s?\d/.test(word)) && isDistinct(header[0].row, body.numeric);
    return !isValue && !areValues && (words.length > 1 || header.length > 1);
  }
}

/**
 * `header` says that there is one row of names, or none, and that all rows after it are data. With `hasTitles` false,
 * the table starts at the first row.
 */
export function findHeader(records: Row[], body: Body, header: boolean | undefined, hasTitles: boolean): Header {
  const search = new HeaderSearch(records, body);
  const { lines, firstData, numbered } = search;
  if (lines.length === 0) return { start: 0, end: 0, isNumbers: false };
  const opening = Math.max(
    lines.findIndex(({ row }) => !isRemark(row)),
    0,
  );
  let main = header === false ? -1 : search.mainRow(firstData >= 0 ? firstData : opening + 1);
  if (main >= 0 && !hasTitles && search.firstRow(main) > opening) main = search.mainRow(opening + 1);
  if (main >= 0 && header) {
    const at = hasTitles ? main : Math.min(main, opening);
    return { start: lines[at].index, end: lines[at].index + 1, isNumbers: false };
  }
  if (main >= 0) {
    const first = search.firstRow(main);
    const last = search.lastRow(first, main);
    const isNumbers = first === last && numbered.has(lines[main]);
    return { start: lines[first].index, end: lines[last].index + 1, isNumbers };
  }

  const isTitle = ({ row }: Line, at: number): boolean => {
    if (isRemark(row)) return true;
    if (body.used < 2 || !row.some((cell) => body.isWords(cell))) return false;
    const isSetApart = lines.slice(at + 1, firstData + 1).some(({ isApart }) => isApart);
    return (
      filled(row) === 1 ||
      (filled(row) <= body.used / 2 &&
        (isSetApart || !row.some(looksNumeric)) &&
        at < firstData &&
        (isSetApart || row.length < body.width))
    );
  };
  const { row, index } = (hasTitles && lines.find((line, at) => !isTitle(line, at))) || lines[opening];
  const isNamed = header ?? (body.isWordy(row) || body.numeric.length === 0);
  return { start: index, end: index + Number(isNamed), isNumbers: false };
}
