import { matchName, quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { plural } from '../../base/text.js';
import type { FormatOptions } from '../options.js';
import { type Cell, givenMissing } from '../records/cells.js';
import { MISSING, NUMBER, RecordCursor, WORDS } from '../records/cursor.js';
import { Marks } from '../records/decimal-mark.js';
import { type RecordLayout, SAMPLE_ROWS, type Source } from '../records/source.js';

/** Types are guessed from about this many cells. A wrong guess costs a second reading, never a wrong result. */
const CELLS_GUESSED_FROM = 8000;

export interface Part {
  source: Source;
  layout: RecordLayout;
}

/** Inputs as one table. */
export interface Joined {
  parts: Part[];
  columns: string[];
  named: boolean;
  /** The first rows. */
  sample: string[][];
  /** By column, whether the first rows hold numbers there. */
  seemsNumeric: boolean[];
  marks: Marks;
  naValues: string[];
  /** The columns of the first source's `dates`. */
  dates: number[];
}

function mismatch(source: Source, first: Source, difference: string): WasmeansError {
  return new WasmeansError(
    'INVALID_DATA',
    `${source.name} ${difference}, unlike ${first.name}; inputs that are read together must have the same columns.`,
  );
}

/** For each column of the table, the source's column or −1. Without names on both sides, position decides. */
function orderOf(source: Source, first: Source, columns: string[]): number[] | undefined {
  const own = source.columns;
  if (own.length === columns.length && own.every((name, index) => name === columns[index])) return undefined;
  if (source.sparse && first.sparse) {
    const indices = new Map(own.map((name, index) => [name, index]));
    return columns.map((name) => indices.get(name) ?? -1);
  }
  if (!source.named || !first.named) {
    if (own.length === columns.length) return undefined;
    throw mismatch(source, first, `has ${plural(own.length, 'column')}`);
  }
  const order = columns.map((name) => matchName(own, name));
  if (order.includes(-1)) throw mismatch(source, first, `has no column ${quoted(columns[order.indexOf(-1)])}`);
  const extra = own.find((_, index) => !order.includes(index));
  if (extra !== undefined) throw mismatch(source, first, `has a column ${quoted(extra)}`);
  return order.every((column, index) => column === index) ? undefined : order;
}

export function joinSources(sources: readonly Source[], options: FormatOptions): Joined {
  const [first] = sources;
  const columns = first.sparse
    ? [...new Set(sources.flatMap((source) => (source.sparse ? source.columns : [])))]
    : first.columns;
  const width = columns.length;
  const parts = sources.map((source) => ({
    source,
    layout: { width: source.columns.length, byHand: false, ...source.layout, order: orderOf(source, first, columns) },
  }));

  const naValues = givenMissing(options);
  const reading = { modes: new Uint8Array(width).fill(NUMBER), marks: columns.map(() => options.decimal), naValues };
  const sample: string[][] = [];
  const most = Math.min(SAMPLE_ROWS, Math.ceil(CELLS_GUESSED_FROM / width) + 2);
  const [missing, words, evidence] = [new Int32Array(width), new Int32Array(width), new Uint8Array(width)];
  for (const { source, layout } of parts) {
    if (sample.length >= most) break;
    const records: ArrayLike<Cell>[] = source.sample.slice(0, most - sample.length);
    if (records.length === 0) continue;
    // A damaged record is reported by the real reading, which knows the lines.
    const cursor = new RecordCursor({ records, lines: [] }, { ...layout, byHand: false }, reading);
    while (cursor.next()) {
      sample.push(cursor.cells());
      for (let gap = 0; gap < cursor.gapCount; gap++) {
        if (cursor.gapKinds[gap] === MISSING) missing[cursor.gapColumns[gap]]++;
        if (cursor.gapKinds[gap] === WORDS) words[cursor.gapColumns[gap]]++;
      }
    }
    for (let column = 0; column < width; column++) evidence[column] ||= cursor.evidence[column];
  }
  const seemsText = columns.map((_, at) => 2 * words[at] > sample.length - missing[at]);
  const seemsNumeric = seemsText.map((isText, at) => !isText && missing[at] < sample.length);
  const marks = new Marks(seemsText, options.decimal, first.text?.dialect.delimiter === ';');
  marks.learn(evidence.map((found, column) => (seemsNumeric[column] ? found : 0)));
  const dates = first.dates?.columns.map((name) => columns.indexOf(name)) ?? [];
  return { parts, columns, named: first.named, sample, seemsNumeric, marks, naValues, dates };
}

/** The source's own columns that those of the table come from. */
export function wantedOf({ layout }: Part, modes: Uint8Array): number[] {
  return [...modes.keys()].filter((column) => modes[column] !== 0).map((column) => layout.order?.[column] ?? column);
}

export function formatOf({ parts }: Joined): string {
  return [...new Set(parts.map(({ source }) => source.format))].join('; ');
}
