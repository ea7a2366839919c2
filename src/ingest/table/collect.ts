import { quoted } from '../../base/columns.js';
import type { Message } from '../../base/message.js';
import { msg, option } from '../../base/message.js';
import type { FloatArray } from '../../base/types.js';
import { type ShardSpace, viewSpace } from '../../engine/storage/shard.js';
import type { Job } from '../../engine/task.js';
import { TermCounter, type TermCounts } from '../../text/counter.js';
import { Scanner } from '../csv/scanner.js';
import { type Cursor, MISSING, type Oddities, type Reading, RecordCursor } from '../records/cursor.js';
import { compileFilters } from '../records/filter.js';
import { type Piece, RecordError, type RecordLayout, type Records } from '../records/source.js';
import { comparesNumbers } from '../records/where.js';
import type { Roles } from './uses.js';

/** Rows that bring their own cursor, as typed columns do. */
export interface Decoded {
  cursor(layout: RecordLayout, reading: Reading): Cursor;
}

export interface CollectRequest<Rows = Piece | Records> {
  batch: Rows;
  layout: RecordLayout;
  reading: Reading;
  roles: Omit<Roles, 'candidates'>;
  /** The columns to store, in order. */
  features: Int32Array;
  /** Whether a row with a missing feature or weight is left out, or stored with NaN. */
  drops: boolean;
  space: ShardSpace;
}

/** The first cell of a column that gave no number for one kind of reason. */
export interface Example {
  column: number;
  kind: number;
  line: number;
  text: string;
}

/** Codes into `values`, or −1 for an empty cell. */
export interface Coded {
  values: string[];
  codes: Int32Array;
  /** By text, the rows that were dropped for missing values. */
  dropped: Map<string, number>;
}

/** What became of one batch. Arrays with an entry for each stored row are as long as the space has room for. */
export interface BatchResult {
  /** How far a piece was read before the space was full, in bytes and lines. */
  bytes: number;
  lines: number;
  inputRows: number;
  /** Rows that met the filters. */
  matched: number;
  stored: number;
  /** For each stored row, its number among the batch's input rows. */
  origins: Int32Array;
  /** Among the matched rows, cells that gave no number, at 3 × column + kind. */
  gaps: Int32Array;
  examples: Example[];
  /** Rows left out because a filter had text to compare with its number. */
  incomparable: number;
  label?: Coded;
  group?: Coded;
  /** One for each of `roles.coded`. */
  categories: Coded[];
  outcome?: Float64Array;
  /** The terms of `roles.text`, and for each stored row its row in them. */
  text?: { counts: TermCounts; rows: Int32Array };
  evidence: Uint8Array;
  oddities: Oddities;
  /** The last stored row. */
  last?: { line: number; cells: string[] };
  error?: { line: number; message: Message };
}

export function cursorOver(batch: Piece | Records | Decoded, layout: RecordLayout, reading: Reading): Cursor {
  if ('cursor' in batch) return batch.cursor(layout, reading);
  return 'bytes' in batch ? new Scanner(batch, layout, reading) : new RecordCursor(batch, layout, reading);
}

const RECENT_TEXTS = 256;

class Coder implements Coded {
  readonly values: string[] = [];
  readonly codes: Int32Array;
  readonly dropped = new Map<string, number>();
  readonly #known: Map<string, number>;
  /** By the cursor's slot, which is several times quicker than the map. */
  readonly #recentTexts = new Array<string>(RECENT_TEXTS).fill('');
  readonly #recentCodes = new Int32Array(RECENT_TEXTS).fill(-1);

  constructor(rows: number, missing: string[]) {
    this.codes = new Int32Array(rows);
    this.#known = new Map(['', ...missing].map((text) => [text, -1]));
  }

  drop(text: string): void {
    if (this.#known.get(text) !== -1) this.dropped.set(text, (this.dropped.get(text) ?? 0) + 1);
  }

  set(row: number, { texts, slots }: Cursor, column: number): void {
    const text = texts[column];
    const slot = slots[column] & (RECENT_TEXTS - 1);
    if (this.#recentTexts[slot] !== text) {
      if (!this.#known.has(text)) this.#known.set(text, this.values.push(text) - 1);
      this.#recentTexts[slot] = text;
      this.#recentCodes[slot] = this.#known.get(text) as number;
    }
    this.codes[row] = this.#recentCodes[slot];
  }
}

/** Counts the current row's gaps, and says whether any is in a `required` column. */
function countGaps(cursor: Cursor, required: Uint8Array, { gaps, examples }: BatchResult): boolean {
  let isIncomplete = false;
  let cells: string[] | undefined;
  for (let gap = 0; gap < cursor.gapCount; gap++) {
    const column = cursor.gapColumns[gap];
    const kind = cursor.gapKinds[gap];
    if (required[column]) isIncomplete = true;
    if (gaps[3 * column + kind]++ > 0 || (kind === MISSING && !required[column])) continue;
    cells ??= cursor.cells();
    examples.push({ column, kind, line: cursor.line, text: cells[column].trim() });
  }
  return isIncomplete;
}

function hasTextIn(cursor: Cursor, columns: number[]): boolean {
  for (let gap = 0; gap < cursor.gapCount; gap++) {
    if (cursor.gapKinds[gap] !== MISSING && columns.includes(cursor.gapColumns[gap])) return true;
  }
  return false;
}

function checkNarrowed(cursor: Cursor, features: Int32Array, target: FloatArray, offset: number): void {
  for (let index = 0; index < features.length; index++) {
    if (Math.abs(target[offset + index]) !== Infinity) continue;
    const text = quoted(cursor.cells()[features[index]]);
    throw new RecordError(
      cursor.line,
      msg`${text} in column ${features[index] + 1} is too large for float32; use ${option('precision', 'f64')}`,
    );
  }
}

/** Takes the cursor's rows into a shard, one at a time. */
class Collector {
  readonly labels: Coder | undefined;
  readonly groups: Coder | undefined;
  readonly categories: Coder[];
  readonly outcomes: Float64Array | undefined;
  readonly terms: TermCounter | undefined;
  lastStart = 0;
  lastLine = 0;
  private readonly cursor: Cursor;
  private readonly request: CollectRequest<unknown>;
  private readonly result: BatchResult;
  private readonly target: FloatArray;
  private readonly weights: Float64Array | undefined;
  private readonly required: Uint8Array;
  private readonly matches: (() => boolean) | undefined;
  /** The columns that filters compare with a number. */
  private readonly compared: number[];

  constructor(cursor: Cursor, request: CollectRequest<unknown>, result: BatchResult) {
    const { features, space, reading } = request;
    const { filters, label, group, weight, outcome } = request.roles;
    this.cursor = cursor;
    this.request = request;
    this.result = result;
    ({ values: this.target, weights: this.weights } = viewSpace(space));
    this.required = new Uint8Array(cursor.values.length);
    for (const column of [...features, weight]) if (column >= 0) this.required[column] = 1;
    this.matches = filters.length > 0 ? compileFilters(filters, cursor) : undefined;
    this.compared = filters.filter(comparesNumbers).map(({ index }) => index);
    this.labels = label < 0 ? undefined : new Coder(space.capacity, reading.naValues);
    this.groups = group < 0 ? undefined : new Coder(space.capacity, reading.naValues);
    this.categories = request.roles.coded.map(() => new Coder(space.capacity, reading.naValues));
    this.outcomes = outcome < 0 ? undefined : new Float64Array(space.capacity);
    this.terms = request.roles.text && new TermCounter();
  }

  takeRow(): void {
    const { cursor, result } = this;
    const origin = result.inputRows++;
    if (this.matches && !this.matches()) {
      if (this.compared.length > 0 && hasTextIn(cursor, this.compared)) result.incomparable++;
      return;
    }
    result.matched++;
    if (cursor.gapCount > 0 && countGaps(cursor, this.required, result) && this.request.drops) {
      this.groups?.drop(cursor.texts[this.request.roles.group]);
      return;
    }
    result.origins[result.stored] = origin;
    this.store(result.stored++);
  }

  private store(row: number): void {
    const { cursor, target, weights } = this;
    const { values } = cursor;
    const { features, roles, space } = this.request;
    const width = features.length | 0;
    const offset = Math.imul(row, width);
    for (let index = 0; index < width; index++) target[(offset + index) | 0] = values[features[index]];
    if (space.precision === 'f32') checkNarrowed(cursor, features, target, offset);
    this.labels?.set(row, cursor, roles.label);
    this.groups?.set(row, cursor, roles.group);
    for (let index = 0; index < this.categories.length; index++)
      this.categories[index].set(row, cursor, roles.coded[index]);
    if (this.terms) this.countTerms(this.terms);
    if (this.outcomes) this.outcomes[row] = values[roles.outcome];
    if (weights) {
      weights[row] = values[roles.weight];
      if (weights[row] < 0)
        throw new RecordError(cursor.line, `the weight is ${weights[row]}, but it must be 0 or more`);
    }
    this.lastStart = cursor.start;
    this.lastLine = cursor.line;
  }

  private countTerms(terms: TermCounter): void {
    for (const column of this.request.roles.text ?? []) {
      const text = this.cursor.texts[column];
      if (!this.request.reading.naValues.includes(text)) terms.add(text);
    }
    terms.endRow();
  }
}

/** A function of its own, so that V8 optimises the loop once and not again for every batch. */
function fill(cursor: Cursor, collector: Collector, result: BatchResult): void {
  while (result.stored < result.origins.length && cursor.next()) collector.takeRow();
}

/** Reads a batch into a shard, until it ends or the shard is full. */
export function collect(request: CollectRequest<Piece | Records | Decoded>): BatchResult {
  const cursor = cursorOver(request.batch, request.layout, request.reading);
  const result: BatchResult = {
    bytes: 0,
    lines: 0,
    inputRows: 0,
    matched: 0,
    stored: 0,
    origins: new Int32Array(request.space.capacity),
    gaps: new Int32Array(3 * cursor.values.length),
    examples: [],
    categories: [],
    incomparable: 0,
    evidence: cursor.evidence,
    oddities: cursor.oddities,
  };
  const collector = new Collector(cursor, request, result);
  try {
    fill(cursor, collector, result);
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    return { ...result, error: { line: error.line, message: error.detail } };
  }
  if (cursor instanceof Scanner) [result.bytes, result.lines] = [cursor.at, cursor.nextLine];
  const last = result.stored > 0 ? { line: collector.lastLine, cells: cursor.cells(collector.lastStart) } : undefined;
  const { labels: label, groups: group, categories, outcomes: outcome } = collector;
  const text = collector.terms && { counts: collector.terms.finish(), rows: result.origins.map((_, row) => row) };
  return { ...result, label, group, categories, outcome, text, last };
}

export const collectJob: Job<CollectRequest, BatchResult> = { name: 'collect', run: collect };
