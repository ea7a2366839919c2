// Columns between spaces, where a name such as New York has a space of its own.
import { looksNumeric } from '../records/cells.js';
import { isRemark } from '../records/cursor.js';
import { commonest, countOf } from '../sheet/body.js';
import type { TextSyntax } from './blocks.js';
import type { TextRecords } from './fallback.js';

function linesOf(bytes: Buffer): string[] {
  return bytes
    .toString()
    .split(/\r\n?|\n/)
    .slice(0, -1)
    .map((line) => line.trim());
}

const words = (line: string): string[] => (line === '' ? [] : line.split(/[ \t]+/));
const alignedCells = (line: string): string[] => line.split(/[ \t]{2,}|\t/);

/** A way to split the text, if its rows have the same count of numbers but not of words. `head` is its start. */
export function spacedNames(head: Buffer, records: string[][]): TextSyntax['split'] {
  const content = records.filter((cells) => cells.length > 0 && !isRemark(cells));
  if (content.every((cells, at) => at === 0 || cells.length === content[1].length) || head.includes('"'))
    return undefined;
  const counts = content.map((cells) => countOf(cells, looksNumeric));
  const usual = commonest(counts.filter(Boolean));
  const rows = content.filter((_, at) => counts[at] === usual);
  const shortest = rows.reduce((best, cells) => (cells.length < best.length ? cells : best), rows[0] ?? []);
  const nameColumn = shortest.findIndex((cell) => !looksNumeric(cell));
  const longer = countOf(rows, (cells) => cells.length > shortest.length);
  if (usual === 0 || nameColumn < 0 || longer < (usual > 1 ? 1 : 2)) return undefined;

  const texts = new Set(rows.map((cells) => cells.join(' ')));
  const aligned = linesOf(head).filter((line) => texts.has(words(line).join(' ')));
  const widths = new Set(aligned.map((line) => alignedCells(line).length));
  const [alignedWidth] = widths;
  const width = widths.size === 1 && alignedWidth > usual ? alignedWidth : shortest.length;
  const header = content[content.indexOf(rows[0]) - 1]?.join(' ');
  const cellsOf = (line: string): string[] => {
    const cells = words(line);
    if (cells.length <= width || isRemark(cells)) return cells;
    if (alignedCells(line).length === width) return alignedCells(line);
    const end = nameColumn + cells.length - width + 1;
    // A number at the end of the name could as well be one value too many, which is an error.
    const isRow = !looksNumeric(cells[end - 1]) && countOf(cells, looksNumeric) * 2 >= usual;
    if (!isRow && cells.join(' ') !== header) return cells;
    return [...cells.slice(0, nameColumn), cells.slice(nameColumn, end).join(' '), ...cells.slice(end)];
  };
  return (bytes, firstLine): TextRecords => {
    const split = linesOf(bytes).map(cellsOf);
    return { records: split, lines: split.map((_, at) => firstLine + at), nextLine: firstLine + split.length };
  };
}
