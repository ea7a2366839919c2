// A slice says where some rows of a binary file lie. It is plain data, so the thread that stores the rows reads them too.
import { quoted } from '../../base/columns.js';
import { messageOf, WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import type { InputFile, SharedFile } from '../bytes/input-file.js';
import type { RecordShape } from '../readers/flatten.js';
import type { Cell } from '../records/cells.js';
import type { ArrowPlan } from './arrow/buffers.js';
import type { MatrixPlan } from './matrix.js';
import type { ParquetPlan } from './parquet/decode.js';
import type { Scratch } from './scratch.js';
import type { SparseRows } from './vector.js';

/** How to get one field's vector. */
export type Plan =
  ParquetPlan | ArrowPlan | MatrixPlan | { format: 'sparse'; rows: SparseRows } | { format: 'constant'; cell: Cell };

/** A value of a row that fills `width` columns of the source, from `column` on. */
export interface Field {
  name: string;
  column: number;
  width: number;
  /**
   * How it fills them: with its one value or with a list of numbers, as a Spark vector, by a shape that was learned from
   * all the rows, or as text in one column.
   */
  spread: 'plain' | 'vector' | RecordShape | 'text';
}

export interface Slice {
  file: SharedFile;
  format: string;
  /** Among the source's rows, from 0. */
  firstRow: number;
  rows: number;
  fields: (Field & { plan: Plan })[];
  /** About how much memory decoding it takes. */
  decodedBytes: number;
}

/** What a decoder works with. */
export interface Decoding {
  file: InputFile;
  scratch: Scratch;
}

/** A learned shape is not plain data, so it keeps its slice on the calling thread. */
export function canSend({ fields }: Slice): boolean {
  return fields.every(({ spread }) => typeof spread === 'string');
}

/** Completes the message of a decoder's error, in the named field if it is confined to one. */
export function unreadable(file: string, format: string, cause: unknown, field?: string): WasmeansError {
  if (cause instanceof WasmeansError) return cause;
  const isOutOfBounds = cause instanceof RangeError || cause instanceof TypeError;
  const fault = isOutOfBounds ? 'it is damaged' : messageOf(cause).slice(0, 200);
  const start = `${file} cannot be read as ${format}`;
  const message = field
    ? msg`${start} in the column ${quoted(field)} (${fault}); get a whole copy, write it again with other settings, or give ${option('exclude', [field])}.`
    : `${start} (${fault}); get a whole copy, or write it again with other settings.`;
  return new WasmeansError('INVALID_DATA', message, { cause });
}
