// The cells of one worksheet.
import { invalidData } from '../../base/error.js';
import { checkWidth } from '../limits.js';
import type { Cell } from '../records/cells.js';
import type { Book, Tab } from './book.js';
import { attribute, elementPattern, richText, textOf } from './markup.js';

/** A row that holds something. It ends at its last value. */
export interface SheetRow {
  /** From 1, as the spreadsheet shows it. */
  number: number;
  cells: Cell[];
}

const [CELL, VALUE] = ['c', 'v'].map(elementPattern);
const [referenceOf, typeOf, styleOf] = ['r', 't', 's'].map(attribute);
const DAY = 86_400_000;
/** The day numbers of 1 January 1970. */
const EPOCH = { 1900: 25_569, 1904: 24_107 };

/** 0 for `A7`, 26 for `AA7`. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 0x41; at++) column = 26 * column + (reference.charCodeAt(at) & 0x1f);
  return column - 1;
}

function isoText(date: Date, otherwise: Cell): Cell {
  return Number.isNaN(date.getTime()) ? otherwise : date.toISOString();
}

function cellOf(attributes: string, content: string, book: Book): Cell | undefined {
  const type = typeOf(attributes);
  if (type === 'inlineStr') return richText(content).trim();
  VALUE.lastIndex = 0;
  const value = VALUE.exec(content)?.[2]?.trim();
  if (!value) return null;
  if (type === 's') return book.strings[Number(value)];
  if (type === 'b') return String(value === '1' || value === 'true');
  if (type === 'd') return isoText(new Date(/T[\d:.]+$/.test(value) ? `${value}Z` : value), value);
  const number = type === undefined || type === 'n' ? Number(value) : Number.NaN;
  if (!Number.isFinite(number)) return textOf(value);
  if (!book.isDateStyle[Number(styleOf(attributes) ?? 0)]) return number;
  return isoText(new Date(Math.round((number - EPOCH[book.isFrom1904 ? 1904 : 1900]) * DAY)), number);
}

/** Reads the first `most` rows that hold something, or all. */
export async function readRows(book: Book, { name, path }: Tab, most = Infinity): Promise<SheetRow[]> {
  const { file } = book.parts;
  if (path && !book.parts.find(path))
    throw invalidData(`${file.name} is damaged: its sheet ${name} is missing; save it again.`);
  const rows: SheetRow[] = [];
  let number = 0;
  for await (const some of book.parts.elements(path, 'row')) {
    for (const [, rowAttributes, xml = ''] of some) {
      number = Number(referenceOf(rowAttributes)) || number + 1;
      const cells: Cell[] = [];
      let column = -1;
      for (const [, attributes, content = ''] of xml.matchAll(CELL)) {
        const reference = referenceOf(attributes);
        column = reference ? columnOf(reference) : column + 1;
        const cell = cellOf(attributes, content, book);
        if (cell === undefined)
          throw invalidData(`${file.name}, row ${number}: a cell's text is missing from the workbook; save it again.`);
        if (cell === null || cell === '') continue;
        checkWidth(column + 1, file.name);
        while (cells.length < column) cells.push(null);
        cells[column] = cell;
      }
      if (cells.length > 0 && rows.push({ number, cells }) === most) return rows;
    }
  }
  return rows;
}
