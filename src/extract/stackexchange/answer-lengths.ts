import type { RunOptions } from '../../base/types.js';
import { tableOfMatrix } from '../../engine/storage/copy.js';
import { type ExtractedTable, extractedTable } from '../extracted-table.js';
import { Dump } from './dump.js';
import { DUMP_FORMAT, type DumpInput } from './dump-names.js';
import { FieldKind } from './fields.js';
import { scanTable } from './scan-table.js';

export const ANSWER_LENGTH_COLUMNS = ['id', 'length'] as const;

const PAGE_BITS = 4096;
const DELETED = { name: 'DeletionDate', kind: FieldKind.Filled };

/** A bit for each id, in pages, since ids can be sparse and any size. */
class IdSet {
  private readonly pages = new Map<number, Uint8Array>();

  add(id: number): void {
    const number = Math.floor(id / PAGE_BITS);
    const page = this.pages.get(number) ?? new Uint8Array(PAGE_BITS / 8);
    this.pages.set(number, page);
    page[(id & (PAGE_BITS - 1)) >> 3] |= 1 << (id & 7);
  }

  has(id: number): boolean {
    const page = this.pages.get(Math.floor(id / PAGE_BITS));
    return page !== undefined && (page[(id & (PAGE_BITS - 1)) >> 3] & (1 << (id & 7))) !== 0;
  }
}

/** Batches of the accepted answers' ids and lengths, in file order, without deleted posts. An answer may precede its question. */
export async function* answerLengths(input: DumpInput, options: RunOptions): AsyncGenerator<[number, number][]> {
  const posts = (await Dump.open(input)).requireOrOnly('Posts');
  const accepted = new IdSet();
  const references = [{ name: 'AcceptedAnswerId', kind: FieldKind.Integer }, DELETED];
  for await (const { rows, records } of scanTable(posts, references, options)) {
    for (let at = 0; at < 2 * rows; at += 2) {
      if (!Number.isNaN(records[at]) && records[at + 1] !== 1) accepted.add(records[at]);
    }
  }
  const fields = [{ name: 'Id', kind: FieldKind.Integer }, { name: 'Body', kind: FieldKind.TextLength }, DELETED];
  for await (const { rows, records } of scanTable(posts, fields, options)) {
    const batch: [number, number][] = [];
    for (let at = 0; at < 3 * rows; at += 3) {
      if (accepted.has(records[at]) && records[at + 2] !== 1) batch.push([records[at], records[at + 1] || 0]);
    }
    yield batch;
  }
}

/** The length of each accepted answer in code points, with HTML tags left out. The key is the answer's id. */
export async function extractAnswerLengths(input: DumpInput, options: RunOptions = {}): Promise<ExtractedTable> {
  const origin = { inputs: [input].flat(), format: DUMP_FORMAT, warnings: [], started: performance.now() };
  const ids: number[] = [];
  const lengths: number[] = [];
  for await (const batch of answerLengths(input, options)) {
    for (const [id, length] of batch) {
      ids.push(id);
      lengths.push(length);
    }
  }
  const [name, ...columns] = ANSWER_LENGTH_COLUMNS;
  return extractedTable(
    await tableOfMatrix({ values: Float64Array.from(lengths), dimensions: 1 }, 'f64'),
    columns,
    origin,
    { name, values: ids },
  );
}
