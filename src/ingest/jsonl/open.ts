import type { Message } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import { asBuffer, type TextInput } from '../bytes/decode.js';
import { type Dialect, syntaxOf } from '../csv/dialect.js';
import { cutPieces, EndlessRecord, lastRecordEnd } from '../csv/pieces.js';
import { Scanner } from '../csv/scanner.js';
import { ingestTuning } from '../limits.js';
import { batchRows, RecordShape } from '../readers/flatten.js';
import type { Cell } from '../records/cells.js';
import { type Batch, columnNames, RecordError, type RecordLayout, type Source } from '../records/source.js';
import { CutShort } from './parse.js';
import { parseLine, UnknownField } from './records.js';
import { packShape } from './shape.js';

/** JSON has no raw line break inside a string, so it is cut into pieces as text with no quotes is. */
const LINES: Dialect = { delimiter: '\n', runs: false, quote: '', escape: '' };
const SYNTAX = syntaxOf(LINES);
const SAMPLE_RECORDS = 200;
/** Records that list few of many columns are cut into smaller pieces, so that one piece has about this many cells. */
const PIECE_CELLS = 2 ** 21;

/** JSON Lines, with the columns of its first records until `widen` has seen them all. */
class JsonLines implements Source {
  readonly name: string;
  readonly unit = 'line';
  columns: string[] = [];
  named = false;
  sparse = false;
  sample: ArrayLike<Cell>[] = [];
  layout: RecordLayout | undefined;
  text: Source['text'] = { dialect: LINES, firstLine: 1 };
  private readonly input: TextInput;
  private readonly options: RunOptions;
  private readonly openGenerally: () => Promise<Source>;
  private readonly shape = new RecordShape();
  private readonly first: unknown[] = [];
  private recordBytes = 0;
  private isComplete = false;
  /** The general reader, which takes over if some record turns out not to be one line. */
  private general: Source | undefined;

  constructor(input: TextInput, options: RunOptions, openGenerally: () => Promise<Source>) {
    this.name = input.file.name;
    this.input = input;
    this.options = options;
    this.openGenerally = openGenerally;
  }

  get format(): string {
    return this.input.describe('JSON Lines');
  }

  get warnings(): Message[] {
    return this.input.warnings;
  }

  /** Takes columns from whole lines, and says whether they are at least two records, each on a line of its own. */
  readHead(bytes: Buffer): boolean {
    let [at, records] = [0, 0];
    try {
      for (let line = 1; at < bytes.length; line++) {
        const { value, next } = parseLine(bytes, at, line);
        at = next;
        if (value === undefined) continue;
        this.add(value, line);
        if (records++ < SAMPLE_RECORDS) this.first.push(value);
      }
    } catch (error) {
      if (error instanceof RecordError) return false;
      throw error;
    }
    this.recordBytes = at / records;
    this.listColumns();
    return records > 1 && this.columns.length > 0;
  }

  progress(): { done: number; size: number | undefined } {
    return { done: this.input.file.position, size: this.input.file.size };
  }

  async *batches(request: Parameters<Source['batches']>[0]): AsyncGenerator<Batch> {
    if (this.general) return yield* this.general.batches(request);
    for await (const bytes of this.pieces(request.spare)) yield { bytes, dialect: LINES };
  }

  async widen(): Promise<boolean> {
    if (this.isComplete) return false;
    this.isComplete = true;
    const before = this.columns.join('\n');
    const spare: ArrayBufferLike[] = [];
    let line = 1;
    let cut: CutShort | undefined;
    try {
      for await (const bytes of this.pieces(spare)) {
        if (cut) throw cut;
        ({ line, cut } = this.addPiece(bytes, line));
        spare.push(bytes.buffer);
        const { done, size } = this.progress();
        if (size) this.options.onProgress?.({ stage: 'read', done, total: size });
      }
    } catch (error) {
      if (!(error instanceof RecordError || error instanceof EndlessRecord)) throw error;
      this.general = await this.openGenerally();
      const { columns, named, sparse = false, sample, layout, text } = this.general;
      Object.assign(this, { columns, named, sparse, sample, layout, text });
      return true;
    }
    return this.columns.join('\n') !== before;
  }

  private pieces(spare: ArrayBufferLike[]): AsyncIterable<Uint8Array> {
    const fitting = Math.ceil((PIECE_CELLS * this.recordBytes) / this.columns.length);
    const pieceBytes = Math.min(ingestTuning.pieceBytes, fitting);
    return cutPieces(this.input.chunks(), { skip: 0, syntax: SYNTAX, spare, pieceBytes });
  }

  /** Adds the columns that a piece brings. Returns the next line, and the piece's last if that is not closed. */
  private addPiece(bytes: Uint8Array, firstLine: number): { line: number; cut: CutShort | undefined } {
    const reading = { modes: new Uint8Array(this.columns.length), marks: [], naValues: [] };
    const scanner = new Scanner({ bytes, dialect: LINES }, this.layout as RecordLayout, reading);
    scanner.nextLine = firstLine;
    let isWider = false;
    let cut: CutShort | undefined;
    while (scanner.at < bytes.length && !cut) {
      try {
        scanner.next();
      } catch (error) {
        if (error instanceof UnknownField) {
          this.add(error.found.value, scanner.nextLine++);
          scanner.at = error.found.next;
          isWider = true;
        } else if (error instanceof CutShort && !/[\r\n]\s*\S/.test(scanner.bytes.toString('latin1', scanner.at))) {
          cut = error;
        } else throw error;
      }
    }
    if (isWider) this.listColumns();
    return { line: scanner.nextLine, cut };
  }

  private add(value: unknown, line: number): void {
    this.shape.add(value, () => `${this.name}, line ${line}`);
  }

  private listColumns(): void {
    const { shape } = this;
    this.columns = columnNames(shape.listColumns([], ''));
    const width = this.columns.length;
    this.named = shape.isNamed;
    this.sparse = shape.isNamed;
    this.layout = { width, byHand: false, shape: packShape(shape) };
    this.sample = this.first.slice(0, batchRows(width)).map((value) => {
      const row = new Array<Cell>(width).fill(null);
      shape.spread(value, row);
      return row;
    });
  }
}

/** Opens JSON Lines to be scanned on the workers. Gives nothing for a small file, or one that is not a record a line. */
export async function openJsonLines(
  input: TextInput,
  options: RunOptions,
  openGenerally: () => Promise<Source>,
): Promise<Source | undefined> {
  // Room for a few records of a long vector each.
  const head = await input.head(4 * ingestTuning.headBytes);
  if (head.complete) return undefined;
  const bytes = asBuffer(head.bytes);
  const source = new JsonLines(input, options, openGenerally);
  return source.readHead(bytes.subarray(0, lastRecordEnd(bytes, SYNTAX))) ? source : undefined;
}
