// Centres are dense even where rows are not, so they are what can fail to fit.
import { WasmeansError } from '../base/error.js';
import { formatBytes, formatCount, plural } from '../base/text.js';
import { host, NEGLIGIBLE_BYTES } from '../engine/host.js';

/** At 12 bytes each, this many leave more than half of the rows' memory of 4 GiB to the rows. */
const MAX_VALUES = 2 ** 27;

/** Refuses `values` dense numbers, each of which takes about `bytesEach` in all its copies, if they cannot be held. */
export function ensureDenseRoom(
  values: number,
  bytesEach: number,
  what: string,
  columns: number,
  most: number = MAX_VALUES,
): void {
  const bytes = values * bytesEach;
  if (bytes < NEGLIGIBLE_BYTES) return;
  const free = host().freeBytes();
  if (bytes <= free && values <= most) return;
  const limit = values > most ? `the limit is ${formatCount(most)} numbers` : `${formatBytes(free)} is free`;
  throw new WasmeansError(
    'LIMIT_EXCEEDED',
    `${what}, at ${plural(columns, 'column')} each, takes ${formatCount(values)} numbers and about ${formatBytes(bytes)} of memory, but ${limit}; use fewer clusters or fewer columns.`,
  );
}
