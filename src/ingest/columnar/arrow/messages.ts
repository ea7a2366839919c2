// Finds the schema and the batches of an Arrow file or stream.
import { checkpoint } from '../../../engine/host.js';
import type { InputFile } from '../../bytes/input-file.js';
import { startsWith } from '../../bytes/unpack.js';
import { checkRange } from '../ranges.js';
import { ensure, viewOf } from '../scratch.js';
import { FlatTable } from './flatbuffer.js';

export const [SCHEMA, DICTIONARY_BATCH, RECORD_BATCH] = [1, 2, 3];
const MAGIC = 'ARROW1';
const CUT_SHORT = 'it is cut short or still being written';

export interface ArrowMessage {
  kind: number;
  header: FlatTable;
  /** Where its body starts and ends. */
  body: number;
  end: number;
}

/** Undefined at the mark that ends a stream. */
function readMessage(file: InputFile, position: number): ArrowMessage | undefined {
  const size = file.size as number;
  const integerAt = (at: number): number => {
    ensure(at >= 0 && at + 4 <= size, CUT_SHORT);
    return viewOf(file.read(at, 4)).getInt32(0, true);
  };
  // Before Arrow 0.15 no −1 came before the length.
  const start = position + (integerAt(position) === -1 ? 8 : 4);
  const length = integerAt(start - 4);
  if (length === 0) return undefined;
  ensure(length > 0 && start + length <= size, CUT_SHORT);
  const message = FlatTable.root(file.read(start, length));
  const [header, body] = [message.table(2), start + length];
  const end = body + message.integer(3, 8);
  ensure(header && end >= body && end <= size, CUT_SHORT);
  return { kind: message.integer(1, 1), header, body, end };
}

export interface ArrowContents {
  schema: FlatTable;
  /** A dictionary comes before the batches that use it. */
  messages: ArrowMessage[];
  /** False for a stream that stops after a whole batch, without the mark of its end. */
  isClosed: boolean;
}

async function readFooter(file: InputFile, signal?: AbortSignal): Promise<ArrowContents> {
  const tailStart = (file.size as number) - 4 - MAGIC.length;
  const tail = file.read(Math.max(tailStart, 0), Infinity);
  ensure(startsWith(tail.subarray(4), MAGIC), `it has no footer, so ${CUT_SHORT}`);
  const length = viewOf(tail).getInt32(0, true);
  checkRange(file, tailStart - length, length);
  const footer = FlatTable.root(file.read(tailStart - length, length));
  const messages: ArrowMessage[] = [];
  for (const offset of [2, 3].flatMap((field) => footer.longs(field, 3).filter((_, at) => at % 3 === 0))) {
    await checkpoint(signal);
    const message = readMessage(file, offset);
    ensure(message && [DICTIONARY_BATCH, RECORD_BATCH].includes(message.kind), 'its footer is broken');
    messages.push(message);
  }
  return { schema: footer.table(1) as FlatTable, messages, isClosed: true };
}

export async function readContents(file: InputFile, signal?: AbortSignal): Promise<ArrowContents> {
  if (startsWith(file.read(0, MAGIC.length), MAGIC)) return readFooter(file, signal);
  const first = readMessage(file, 0);
  ensure(first?.kind === SCHEMA, 'it does not start with a schema');
  const messages: ArrowMessage[] = [];
  for (let position = first.end; position < (file.size as number); ) {
    await checkpoint(signal);
    const message = readMessage(file, position);
    if (!message) {
      ensure(position + 8 >= (file.size as number), 'more follows the end of its stream');
      return { schema: first.header, messages, isClosed: true };
    }
    ensure([DICTIONARY_BATCH, RECORD_BATCH].includes(message.kind), 'it holds something other than rows');
    messages.push(message);
    position = message.end;
  }
  return { schema: first.header, messages, isClosed: false };
}
