import { quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import type { Message } from '../base/message.js';
import { msg, option } from '../base/message.js';
import { runOptionsOf } from '../base/run-options.js';
import type { RunOptions } from '../base/types.js';
import { checkpoint } from '../engine/host.js';
import type { Inputs } from './bytes/inputs.js';
import { Scanner } from './csv/scanner.js';
import type { Opener } from './open-files.js';
import { openFiles } from './open-files.js';
import { checkFormatOptions, type FormatOptions } from './options.js';
import { failureIn, located, placeIn } from './readers/open.js';
import { type Cell, type Mark, missingSpellings } from './records/cells.js';
import { type Cursor, DATE, MISSING, NUMBER, OTHER_MARK } from './records/cursor.js';
import { addFilters, compileFilters, type Filter } from './records/filter.js';
import { type ListColumn, listsOf, unspread } from './records/lists.js';
import type { Batch, DeclaredKind, Source } from './records/source.js';
import { type Collapsed, collapse } from './sparse/collapse.js';
import { cursorOver } from './table/collect.js';
import { addOddities, type PlacedOddities } from './table/counts.js';
import { markFault } from './table/errors.js';
import { formatOf, type Joined, joinSources, type Part, wantedOf } from './table/join.js';
import { oddityNotices } from './table/notices.js';

export interface RowRequest {
  /** The 0-based columns whose numbers are wanted. Text in one of them is an error. */
  numbers?: readonly number[];
  /** More columns than the source's own that hold ISO dates, whose numbers are epoch milliseconds. */
  dates?: readonly number[];
  where?: string | readonly string[];
  /** The columns whose cells will be asked for. Others may be left empty, and are then not decoded. Default: all. */
  cells?: readonly number[];
}

/** Consecutive data rows, valid until the next batch is asked for. */
export interface RowBatch {
  /** The number of the first among all data rows, from 0. */
  firstRow: number;
  rows: number;
  /** Row-major, one for each column asked for. NaN where it is missing. */
  numbers: Float64Array;
  /** With `where`: 1 for each row that meets it. The others' numbers are not checked. */
  matches?: Uint8Array;
  cells(row: number): string[];
  /** The same, with the numbers of a typed format as numbers and its nulls as null. */
  record(row: number): ArrayLike<Cell>;
  /** The cells of `originalColumns`. */
  original(row: number): string[];
  /** Where the rows lie in UTF-8 text. The end is −1 unless the row is just its cells joined by commas, unquoted. */
  plain?: { bytes: Uint8Array; starts: ArrayLike<number>; ends: ArrayLike<number> };
  isMissing(text: string): boolean;
  /** Such as `sales.csv, line 7`. */
  place(row: number): string;
}

/** Every data row of the inputs, in order and in bounded memory. They are the rows that `readTable` chooses from. */
export interface RowReader {
  columns: string[];
  named: boolean;
  /** The runs of `columns` that are one list in the input. */
  lists: ListColumn[];
  /** `columns`, with each list that was written in a cell as one column. */
  originalColumns: string[];
  /** By column name, what the format declares. The cells of a boolean are `true` and `false`, and those of a time ISO text. */
  declared: ReadonlyMap<string, DeclaredKind>;
  /** As far as the rows so far have shown it. */
  decimalMark(column: number): Mark;
  /** Set where the inputs are read sparsely. `columns` then has a number for each row in place of the sparse ones. */
  collapsed?: Collapsed;
  /** The first rows. */
  sample: string[][];
  /** Like `warnings`, final once all rows are read. */
  readonly format: string;
  readonly warnings: Message[];
  /** Call it once. */
  batches(request?: RowRequest): AsyncIterable<RowBatch>;
  close(): void;
}

interface Scan {
  cursor: Cursor;
  starts: number[];
  /** For each row, where its plain line ends, or −1. */
  ends: number[];
  lines: number[];
  numbers: Float64Array;
  matches: number[];
  /** The first cell that should have been a number. */
  fault?: { row: number; column: number; kind: number };
}

class Rows implements RowReader {
  readonly columns: string[];
  readonly named: boolean;
  readonly lists: ListColumn[];
  readonly originalColumns: string[];
  readonly declared: ReadonlyMap<string, DeclaredKind>;
  readonly sample: string[][];
  readonly close: () => void;
  private readonly table: Joined;
  private readonly options: RunOptions;
  private readonly oddities: PlacedOddities = {};
  private store = new Float64Array(1024);

  constructor(table: Joined, options: RunOptions, close: () => void) {
    this.table = table;
    this.options = options;
    this.columns = table.columns;
    this.named = table.named;
    this.lists = listsOf(table.columns, table.parts[0].layout.vectors);
    this.originalColumns = unspread(table.columns, this.lists);
    this.declared = table.parts[0].source.declared ?? new Map();
    this.sample = table.sample;
    this.close = close;
  }

  get format(): string {
    return formatOf(this.table);
  }

  get warnings(): Message[] {
    return [...this.table.parts.flatMap(({ source }) => source.warnings), ...oddityNotices(this.oddities)];
  }

  decimalMark(column: number): Mark {
    return this.table.marks.values[column];
  }

  async *batches({ numbers = [], dates: asked = [], where, cells }: RowRequest = {}): AsyncGenerator<RowBatch> {
    const dates = [...asked, ...this.table.dates];
    const modes = new Uint8Array(this.columns.length);
    for (const column of numbers) modes[column] = dates.includes(column) ? DATE : NUMBER;
    const filters = addFilters(modes, this.columns, where, dates);
    const needed = modes.slice();
    for (const column of cells ?? []) needed[column] = 1;
    const missing = missingSpellings(this.table.naValues);
    const spare: ArrayBufferLike[] = [];
    let firstRow = 0;
    for (const part of this.table.parts) {
      const { source } = part;
      let line = source.text?.firstLine ?? 0;
      try {
        for await (const batch of source.batches({ wanted: cells && wantedOf(part, needed), spare })) {
          await checkpoint(this.options.signal);
          const firstLine = 'bytes' in batch ? line : 0;
          const scan = this.scan(batch, part, { modes, numbers, filters }, firstLine);
          const { cursor, starts, ends, lines, fault } = scan;
          const place = (row: number): string => placeIn(source, firstLine + lines[row]);
          if (fault) throw this.notNumber(place(fault.row), cursor.cells(starts[fault.row]), fault, modes);
          addOddities(this.oddities, cursor.oddities, (at) => placeIn(source, firstLine + at));
          yield {
            firstRow,
            rows: starts.length,
            numbers: scan.numbers,
            matches: filters.length > 0 ? Uint8Array.from(scan.matches) : undefined,
            cells: (row) => this.asWritten(cursor.cells(starts[row]), source),
            record: (row) =>
              source.dates?.areNumbers ? this.asWritten(cursor.cells(starts[row]), source) : cursor.record(starts[row]),
            original: (row) => this.asWritten(cursor.original(starts[row]), source),
            plain: cursor instanceof Scanner ? { bytes: cursor.bytes, starts, ends } : undefined,
            isMissing: (text) => missing.has(text.trim()),
            place,
          };
          firstRow += starts.length;
          const { done = 0, size } = source.progress?.() ?? {};
          if (size) this.options.onProgress?.({ stage: 'read', done, total: size });
          if (!(cursor instanceof Scanner)) continue;
          line += cursor.nextLine;
          spare.push(cursor.bytes.buffer);
        }
      } catch (error) {
        throw failureIn(error, source, line);
      }
    }
  }

  private scan(
    batch: Batch,
    part: Part,
    wanted: { modes: Uint8Array; numbers: readonly number[]; filters: Filter[] },
    firstLine: number,
  ): Scan {
    const { modes, numbers, filters } = wanted;
    const marks = [...this.table.marks.values];
    const cursor = cursorOver(batch, part.layout, { modes, marks, naValues: this.table.naValues });
    const scanner = cursor instanceof Scanner && part.source.text?.dialect.delimiter === ',' ? cursor : undefined;
    const matches = filters.length > 0 ? compileFilters(filters, cursor) : undefined;
    const checked = new Set(numbers);
    const scan: Scan = { cursor, starts: [], ends: [], lines: [], matches: [], numbers: this.store };
    let filled = 0;
    try {
      while (cursor.next()) {
        const row = scan.starts.push(cursor.start) - 1;
        scan.ends.push(scanner?.isPlain ? scanner.end : -1);
        scan.lines.push(cursor.line);
        if (filled + numbers.length > this.store.length) this.grow(filled + numbers.length);
        for (let index = 0; index < numbers.length; index++) this.store[filled++] = cursor.values[numbers[index]];
        if (matches && !scan.matches[scan.matches.push(Number(matches())) - 1]) continue;
        for (let gap = 0; gap < cursor.gapCount; gap++) {
          const [column, kind] = [cursor.gapColumns[gap], cursor.gapKinds[gap]];
          if (kind !== MISSING && checked.has(column)) scan.fault ??= { row, column, kind };
        }
      }
    } catch (error) {
      throw located(error, part.source, firstLine);
    }
    if (this.table.marks.overturn(marks, cursor.evidence)) return this.scan(batch, part, wanted, firstLine);
    return { ...scan, numbers: this.store.subarray(0, filled) };
  }

  private asWritten(cells: string[], source: Source): string[] {
    for (const column of source.dates?.areNumbers ? this.table.dates : []) {
      cells[column] &&= new Date(Number(cells[column])).toISOString().slice(0, -1);
    }
    return cells;
  }

  private grow(length: number): void {
    const grown = new Float64Array(2 * length);
    grown.set(this.store);
    this.store = grown;
  }

  private notNumber(
    place: string,
    cells: string[],
    { column, kind }: { column: number; kind: number },
    modes: Uint8Array,
  ): WasmeansError {
    const text = cells[column].trim();
    const needed = modes[column] & DATE ? 'a date such as 2024-03-01' : 'a number';
    const fault =
      kind === OTHER_MARK
        ? markFault(this.table.marks.values[column])
        : msg`where ${needed} is needed; mend it, or give ${option('naValues', [text])} if it means missing`;
    return new WasmeansError(
      'INVALID_DATA',
      msg`${place}: the column ${quoted(this.columns[column])} holds ${quoted(text)}, ${fault}.`,
    );
  }
}

/** Opens the inputs and reads their header. Close the reader when done. */
export async function openRows(
  inputs: Inputs,
  given: FormatOptions & RunOptions & { sparse?: boolean } = {},
  open: Opener = openFiles,
): Promise<RowReader> {
  const options = { ...checkFormatOptions(given), ...runOptionsOf(given) };
  const { sources, close } = await open(inputs, options, 'stream');
  try {
    for (const source of sources) if (source.layout?.shape) await source.widen?.();
    const collapsed = collapse(sources, given, true);
    return Object.assign(new Rows(joinSources(collapsed?.sources ?? sources, options), options, close), { collapsed });
  } catch (error) {
    close();
    throw error;
  }
}
