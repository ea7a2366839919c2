import { formatCount } from '../../base/text.js';

export interface TerminalColumn {
  title: string;
  /** Text is escaped. Numbers share their decimals, so that the points line up; null and NaN show as `-`. */
  cells: readonly (string | number | null)[];
  /** Default: right if the column holds a number, and otherwise left. */
  align?: 'left' | 'right';
}

const GAP = '  ';
const WIDEST_CELL = 40;
const SIGNIFICANT_DIGITS = 4;

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
const CONTROL = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const NAMED_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Spells out whatever would move the cursor, restyle the terminal or reverse the text. */
export function escapeControl(text: string): string {
  return text.replace(
    CONTROL,
    (character) => NAMED_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Terminal cells: East Asian letters and emoji take two, and combining marks none. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{20000}-\u{3fffd}\p{EPres}]/gu;
  return [...text.replace(/[\p{Mn}\p{Me}\p{Cf}]/gu, '').replace(wide, '..')].length;
}

/** As many of the first characters as fit in `cells`. */
function leading(characters: string[], cells: number): string[] {
  let used = 0;
  return characters.slice(0, 4 * cells).filter((character) => {
    used += widthOf(character);
    return used <= cells;
  });
}

function shorten(text: string): string {
  if (widthOf(text) <= WIDEST_CELL) return text;
  const characters = [...text];
  const [head, tail] = [leading(characters, 24), leading(characters.toReversed(), 15).reverse()];
  return `${head.join('')}…${tail.join('')}`;
}

function decimalsFor(magnitude: number, digits: number): number {
  return magnitude === 0 ? 0 : Math.max(0, digits - 1 - Math.floor(Math.log10(magnitude)));
}

function withDecimals(value: number, decimals: number): string {
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split('.');
  const digits = formatCount(Number(whole)) + (fraction ? `.${fraction}` : '');
  return value < 0 && /[1-9]/.test(digits) ? `-${digits}` : digits;
}

function needsExponent(magnitude: number): boolean {
  return magnitude >= 1e15 || (magnitude > 0 && magnitude < 1e-4);
}

/** A number for reading: `78.94`, `1,234,568`, `3.000e-7`. Whole digits are never rounded away. */
export function formatNumber(value: number | null, digits: number = SIGNIFICANT_DIGITS): string {
  return formatNumbers([value], digits)[0];
}

/** Numbers that are read together, with the same decimals: enough for the largest, or up to two for the smallest. */
export function formatNumbers(values: readonly (number | null)[], digits: number = SIGNIFICANT_DIGITS): string[] {
  const finite = values.filter((value): value is number => Number.isFinite(value));
  const largest = finite.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const smallest = finite.reduce((least, value) => Math.min(least, Math.abs(value) || least), largest);
  const forLargest = decimalsFor(largest, digits);
  const forSmallest = Math.min(decimalsFor(smallest, 2), 2);
  const decimals = finite.every(Number.isInteger) ? 0 : Math.max(forLargest, forSmallest);
  return values.map((value) => {
    if (value === null || Number.isNaN(value)) return '-';
    if (!Number.isFinite(value)) return String(value);
    return needsExponent(largest) ? value.toExponential(digits - 1) : withDecimals(value, decimals);
  });
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 999.5) return `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;
  if (milliseconds < 120_000) return `${(milliseconds / 1000).toFixed(milliseconds < 10_000 ? 2 : 1)} s`;
  const seconds = Math.round(milliseconds / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

function linesOf({ title, cells, align }: TerminalColumn): string[] {
  const numbers = formatNumbers(cells.map((cell) => (typeof cell === 'string' ? null : cell)));
  const texts = [title, ...cells].map((cell, line) =>
    typeof cell === 'string' ? shorten(escapeControl(cell)) : numbers[line - 1],
  );
  const width = texts.reduce((widest, text) => Math.max(widest, widthOf(text)), 0);
  const toRight = align ? align === 'right' : cells.some((cell) => typeof cell !== 'string');
  texts.splice(1, 0, '-'.repeat(width));
  return texts.map((text) => {
    const padding = ' '.repeat(width - widthOf(text));
    return toRight ? padding + text : text + padding;
  });
}

/** A table that ends in a line break. One wider than `width` goes on below, repeating its first column. */
export function renderTable(columns: readonly TerminalColumn[], width: number = Number.POSITIVE_INFINITY): string {
  const [first, ...rest] = columns.map(linesOf);
  const panels = [[first]];
  let used = widthOf(first[0]);
  for (const column of rest) {
    const needed = GAP.length + widthOf(column[0]);
    if (used + needed > width && panels[panels.length - 1].length > 1) {
      panels.push([first]);
      used = widthOf(first[0]);
    }
    panels[panels.length - 1].push(column);
    used += needed;
  }
  const lineOf = (panel: string[][], line: number): string => panel.map((column) => column[line]).join(GAP);
  return panels.map((panel) => first.map((_, line) => `${lineOf(panel, line).trimEnd()}\n`).join('')).join('\n');
}

/** Prose is hard to read in longer lines than this, however wide the terminal. */
const WIDEST_PROSE = 120;

/** Escaped text in lines that fit `width`, the first after `lead` and the rest lined up under it. */
export function renderProse(text: string, width: number = Number.POSITIVE_INFINITY, lead = ''): string {
  const room = width === Infinity ? width : Math.max(20, Math.min(width, WIDEST_PROSE) - widthOf(lead));
  const lines: string[] = [];
  for (const word of escapeControl(text).split(' ')) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && (room === Infinity || widthOf(longer) <= room)) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return `${lead}${lines.join(`\n${' '.repeat(widthOf(lead))}`)}\n`;
}

/** Escaped text, cut to one line that fits `width`. */
export function renderLine(text: string, width: number): string {
  const [escaped, room] = [escapeControl(text), Math.min(width, WIDEST_PROSE)];
  return `${widthOf(escaped) <= room ? escaped : `${leading([...escaped], room - 1).join('')}…`}\n`;
}

/** Names and values, one pair a line, with the values lined up. */
export function renderFacts(facts: readonly (readonly [name: string, value: string])[]): string {
  const width = Math.max(...facts.map(([name]) => name.length));
  return facts.map(([name, value]) => `${name.padEnd(width)}${GAP}${escapeControl(value)}\n`).join('');
}
