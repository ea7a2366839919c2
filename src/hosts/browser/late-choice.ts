// In a page, the build puts this in the place of features/choice.ts for `kmeans`, `createDataset` and `prepare`. A
// bundle then carries the code that chooses columns only if it imports a function that supplies it: see src/browser.ts.
import { WasmeansError } from '../../base/error.js';
import type * as Choice from '../../features/choice.js';

type Chooser = Pick<typeof Choice, 'contentsOfRecords' | 'rechoose'>;

let supplied: Chooser | undefined;

/** Returns `value`, so that a bundler can drop the call together with an export that is not used. */
export function supplying<Value>(chooser: Chooser, value: Value): Value {
  supplied = chooser;
  return value;
}

function chooser(): Chooser {
  if (supplied) return supplied;
  throw new WasmeansError(
    'INVALID_OPTION',
    'Records, categories and the auto preset are left out of a bundle that uses none of prepare, profile and explore; call one of them.',
  );
}

export const contentsOfRecords: Chooser['contentsOfRecords'] = (...args) => chooser().contentsOfRecords(...args);
export const rechoose: Chooser['rechoose'] = (...args) => chooser().rechoose(...args);
