import type { RunOptions } from '../base/types.js';
import { naturalPrecision, toMatrix } from '../dataset/arrays.js';
import { type Data, nameColumns } from '../dataset/create.js';
import { contentsOf, Dataset } from '../dataset/dataset.js';
import type { DatasetOptions } from '../dataset/options.js';
import { tableOfMatrix } from '../engine/storage/copy.js';
import { profileContents } from '../features/profile.js';
import type { Profile } from '../features/profile-types.js';

/** Describes each column and their correlations, and advises how to prepare them. NaN and null are missing values. */
export async function profileData(
  data: Data,
  options: RunOptions & Pick<DatasetOptions, 'columns'> = {},
): Promise<Profile> {
  if (data instanceof Dataset) return profileContents(contentsOf(data), options);
  const matrix = toMatrix(data);
  const columns = nameColumns(options.columns, matrix.dimensions);
  const table = await tableOfMatrix(matrix, naturalPrecision(data), undefined, options);
  try {
    return await profileContents({ table, columns, warnings: [] }, options);
  } finally {
    table.dispose();
  }
}
