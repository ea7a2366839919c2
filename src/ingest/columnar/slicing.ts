// Cuts the rows of a binary file into slices.
import type { InputFile } from '../bytes/input-file.js';
import type { DeclaredKind } from '../records/source.js';
import type { Field, Plan } from './slice.js';

/** Sizes that change speed and memory, and never a result. Tests shrink them to cut small files in many places. */
export const sliceTuning = {
  /** What a slice should take once decoded. */
  bytes: 2 ** 22,
  /** Up to this it grows to end where a page does. Past it, a page is unpacked once for each slice that needs it. */
  maxBytes: 2 ** 27,
};

/** Where one field's values are. Rows count from the start of their group. */
export interface FieldSource extends Pick<Field, 'name' | 'spread'> {
  /** Of the columns that it fills. An empty one is named by its position. */
  names: string[];
  declared?: DeclaredKind;
  /** About how much a group's values take, unpacked. Default: no more than their numbers. */
  bytes?(group: number): number;
  /** The first row from `row` on at which reading can start without unpacking earlier rows. Default: any row. */
  boundary?(group: number, row: number): number;
  plan(group: number, first: number, end: number): Plan;
}

export interface SliceSource {
  file: InputFile;
  format: string;
  /** The rows of each group. No slice spans two. */
  groups: number[];
  fields: FieldSource[];
  named: boolean;
}

type Sized = Pick<FieldSource, 'bytes' | 'boundary'> & { width: number };

/** Besides its values, a row takes a number in the batch's result and its place in a shard. */
const MIN_ROW_BYTES = 32;

function fieldBytes(field: Sized, group: number, groupRows: number): number {
  return Math.max(8 * field.width, (field.bytes?.(group) ?? 0) / groupRows);
}

export function decodedRowBytes(fields: Sized[], group: number, groupRows: number): number {
  return Math.max(
    MIN_ROW_BYTES,
    fields.reduce((total, field) => total + fieldBytes(field, group, groupRows), 0),
  );
}

/** Where the slice that starts at `first` ends: if it can, with a page of the field that has the most to unpack. */
export function sliceEnd(fields: Sized[], group: number, first: number, groupRows: number): number {
  const rowBytes = decodedRowBytes(fields, group, groupRows);
  const wanted = Math.min(first + Math.ceil(sliceTuning.bytes / rowBytes), groupRows);
  const bytesOf = (field: Sized | undefined): number => field?.bytes?.(group) ?? 0;
  const largest = fields.reduce<Sized | undefined>(
    (most, next) => (bytesOf(next) > bytesOf(most) ? next : most),
    fields[0],
  );
  let boundary = wanted;
  try {
    boundary = Math.min(Math.max(largest?.boundary?.(group, wanted) ?? 0, wanted), groupRows);
  } catch {
    // Planning the slice meets the same damage, and names the column.
  }
  const parts = Math.ceil(((boundary - first) * rowBytes) / sliceTuning.maxBytes);
  return first + Math.ceil((boundary - first) / parts);
}
