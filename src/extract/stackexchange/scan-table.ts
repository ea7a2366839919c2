import { quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { formatCount } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import { runJob, threadCount } from '../../engine/threads/pool.js';
import { TextInput } from '../../ingest/bytes/decode.js';
import { takeHead, unpackedChunks } from '../../ingest/bytes/unpack.js';
import { type Chunk, Chunker } from './chunks.js';
import type { DumpTable } from './dump.js';
import { type Field, FieldKind } from './fields.js';
import { type ScanRequest, type ScanResult, scanRows, scanRowsJob } from './scanner.js';
import { ValueReader } from './values.js';

/** Consecutive rows of a table. It is valid until the next one is asked for. */
export interface RecordBatch extends Pick<ScanResult, 'rows' | 'records' | 'names'> {
  /** What `Offset` fields point into. */
  bytes: Uint8Array;
}

/** Enough to hold a byte-order mark and the XML declaration. */
const HEAD_BYTES = 256;

async function* chunksOf(
  table: DumpTable,
  chunker: Chunker,
  { signal, onProgress }: RunOptions,
): AsyncGenerator<Chunk> {
  const file = table.open();
  try {
    const head = await takeHead(unpackedChunks(file, signal), HEAD_BYTES);
    for await (const piece of new TextInput(file, head.bytes, { signal }).chunks()) {
      signal?.throwIfAborted();
      const chunk = chunker.add(piece);
      if (!chunk) continue;
      onProgress?.({ stage: `read ${table.name}`, done: file.position, total: table.size });
      yield chunk;
    }
    yield chunker.finish();
  } finally {
    file.close();
  }
}

function badValue(label: string, row: number, { name, kind }: Field, value: string): WasmeansError {
  const expected = kind === FieldKind.Date ? 'a date such as 2014-01-21T17:45:53.587' : 'a whole number';
  return new WasmeansError(
    'INVALID_DATA',
    `${label}, row ${formatCount(row)}: ${name} is ${quoted(value)}, not ${expected}; correct it, or download the file again.`,
  );
}

/** Finishes a scan that stopped short: by the general path, or with the reason why it cannot. */
async function settle(
  request: ScanRequest,
  first: ScanResult,
  label: string,
  rowsBefore: number,
): Promise<RecordBatch> {
  let { bytes } = request;
  let result = first;
  if (result.stoppedAt !== undefined) {
    const { rewritePlainly } = await import('./fallback.js');
    const plain = rewritePlainly((bytes as Buffer).toString('utf8', 0, request.end), label, rowsBefore);
    bytes = plain.bytes;
    result = scanRows({ ...request, ...plain });
  }
  if (result.stoppedAt === undefined) return { ...result, bytes };
  const row = rowsBefore + result.rows + 1;
  if (result.badField === undefined) {
    throw new WasmeansError('INVALID_DATA', `${label} is damaged near row ${formatCount(row)}; download it again.`);
  }
  throw badValue(label, row, request.fields[result.badField], new ValueReader(bytes).text(result.stoppedAt));
}

/** Streams a table's fields in file order. Workers scan a few chunks ahead, so memory does not follow its size. */
export async function* scanTable(table: DumpTable, fields: Field[], options: RunOptions): AsyncGenerator<RecordBatch> {
  const { threads, signal } = options;
  const mostAhead = 2 * threadCount(options);
  const chunker = new Chunker(table.label);
  const queue: { chunk: Chunk; request: ScanRequest; scan: Promise<ScanResult> }[] = [];
  let rowsBefore = 0;
  for await (const chunk of chunksOf(table, chunker, options)) {
    const request = { fields, bytes: chunk.bytes, end: chunk.end };
    // A table of one chunk is done before a worker would have started.
    const scan =
      chunk.isLast && queue.length === 0
        ? Promise.resolve(scanRows(request))
        : runJob(scanRowsJob, request, { threads, signal });
    // A failure is reported when its turn comes, or not at all if an earlier one ends the scan.
    scan.catch(() => {});
    queue.push({ chunk, request, scan });
    for (const next of queue.splice(0, chunk.isLast ? queue.length : queue.length - mostAhead)) {
      const batch = await settle(next.request, await next.scan, table.label, rowsBefore);
      yield batch;
      rowsBefore += batch.rows;
      chunker.recycle(next.chunk);
    }
  }
}
