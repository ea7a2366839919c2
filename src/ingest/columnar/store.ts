// Stores a slice's rows in a shard. Its numbers are copied a column or a list at a time. Only the columns that decide
// something about a row, such as filters, labels and features with gaps, are walked row by row.
import { viewSpace } from '../../engine/storage/shard.js';
import { type BatchResult, type CollectRequest, collect, type Decoded } from '../table/collect.js';
import { copiesOf, copyRows, findIrregular, gatherRows } from './copy.js';
import { BlockCursor } from './cursor.js';
import { decodeSlice } from './decode.js';
import { threadScratch } from './scratch.js';
import type { Slice } from './slice.js';

/** Collects the rows as if their only features were the `walked` ones. */
function walk(request: CollectRequest<Decoded>, walked: Int32Array): BatchResult {
  const { features, reading, roles } = request;
  const modes = reading.modes.slice();
  for (const column of features) modes[column] = 0;
  for (const column of [...walked, roles.weight, roles.outcome, ...roles.filters.map(({ index }) => index)]) {
    if (column >= 0) modes[column] = reading.modes[column];
  }
  return collect({ ...request, features: walked, reading: { ...reading, modes } });
}

export function storeSlice(sliced: CollectRequest<Slice>): BatchResult {
  const data = decodeSlice(sliced.batch, threadScratch());
  const batch: Decoded = { cursor: (layout, reading) => new BlockCursor(data, layout, reading) };
  const request = { ...sliced, batch };
  const { features, reading, roles, space } = request;
  const copies = reading.naValues.length === 0 && copiesOf(data, request);
  if (!copies) return collect(request);
  const [target, width] = [viewSpace(space).values, features.length];
  const isCopied = roles.filters.length === 0 && copyRows(copies, data.rows, target, width);
  const irregular = isCopied ? new Uint8Array(width) : findIrregular(copies, data.rows, target, width);
  const walked = features.filter((_, index) => irregular[index]);
  if (2 * walked.length > width) return collect(request);
  const result = walk(request, walked);
  if (!isCopied || result.stored < data.rows)
    gatherRows(copies, result.origins.subarray(0, result.stored), target, width);
  return result;
}
