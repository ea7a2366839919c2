import { listSome } from '../../base/columns.js';
import { invalidData } from '../../base/error.js';
import type { RunOptions } from '../../base/types.js';
import type { InputFile } from '../bytes/input-file.js';
import { openSeekable, startsWith } from '../bytes/unpack.js';
import { ArrowFile } from '../columnar/arrow/file.js';
import { readContents } from '../columnar/arrow/messages.js';
import { findFields } from '../columnar/fields.js';
import { unreadable } from '../columnar/slice.js';
import { columnarSource } from '../columnar/source.js';
import type { Source } from '../records/source.js';

async function open(file: InputFile, signal?: AbortSignal): Promise<Source> {
  if (startsWith(file.read(0, 4), 'FEA1')) {
    throw invalidData(`${file.name} is Feather of version 1, which is not read; write it again as version 2.`);
  }
  const warnings: string[] = [];
  let arrow: ArrowFile;
  try {
    const contents = await readContents(file, signal);
    arrow = new ArrowFile(file, contents);
    if (!contents.isClosed)
      warnings.push(`${file.name} lacks the mark that ends an Arrow stream, so it may be cut short.`);
  } catch (cause) {
    signal?.throwIfAborted();
    throw unreadable(file.name, 'Arrow', cause);
  }
  if (arrow.unread.length > 0) {
    const notice = `Left out ${listSome(arrow.unread)} of ${file.name}: unions, list views, run-end encoding and dictionaries of nested values are not read.`;
    if (arrow.nodes.length === 0) throw invalidData(notice);
    warnings.push(notice);
  }
  return columnarSource(await findFields(arrow, signal), warnings);
}

/** A file, which is also Feather of version 2, or a stream. */
export function openArrow(file: InputFile, { signal }: RunOptions): Promise<Source> {
  return openSeekable(file, (unpacked) => open(unpacked, signal), signal);
}
