import { WasmeansError } from '../../base/error.js';
import { RecordError, type Source } from './source.js';

/**
 * After a reading has failed with `error`: has each source that took its columns from its first rows look at all of
 * them, and says whether that found more columns, so that a second reading may succeed.
 */
export async function widenSources(sources: readonly Source[], error: unknown): Promise<boolean> {
  if (!(error instanceof WasmeansError && ['INVALID_DATA', 'INVALID_OPTION'].includes(error.code))) return false;
  let isWider = false;
  for (const source of sources) {
    try {
      if (await source.widen?.()) isWider = true;
    } catch (damage) {
      // A reading reports a damaged record with its line.
      if (!(damage instanceof RecordError)) throw damage;
    }
  }
  return isWider;
}
