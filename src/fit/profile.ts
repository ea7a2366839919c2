import type { RunOptions } from '../base/types.js';
import { naturalPrecision, type Rows, toMatrix } from '../dataset/arrays.js';
import { type Data, nameColumns } from '../dataset/create.js';
import { contentsOf, Dataset } from '../dataset/dataset.js';
import type { DatasetOptions } from '../dataset/options.js';
import { areRecords } from '../dataset/records.js';
import { tableOfMatrix } from '../engine/storage/copy.js';
import { countLevels } from '../features/levels.js';
import { type ColumnOutline, profileContents } from '../features/profile.js';
import type { Profile } from '../features/profile-types.js';
import { inspectRecords } from '../features/records.js';

async function profileRecords(records: readonly object[], options: DatasetOptions): Promise<Profile> {
  const contents = await inspectRecords(records, options, true);
  const outlines = contents.roles.map(({ column: name, role }): ColumnOutline => {
    const texts = contents.categories?.find((column) => column.name === name);
    const missing = texts ? countLevels(texts).missing : 0;
    return { name, type: role === 'empty' ? 'empty' : 'text', count: records.length - missing, missing };
  });
  try {
    const roles = contents.roles.map((role) => ({ ...role, isNamed: false }));
    return await profileContents({ ...contents, roles }, options, outlines);
  } finally {
    contents.table.dispose();
  }
}

/** Describes each column and their correlations, and advises how to prepare them. NaN and null are missing values. */
export async function profileData(
  data: Data,
  options: RunOptions & Pick<DatasetOptions, 'columns'> = {},
): Promise<Profile> {
  if (data instanceof Dataset) return profileContents(contentsOf(data), options);
  if (areRecords(data)) return profileRecords(data, options);
  const matrix = toMatrix(data as Rows);
  const columns = nameColumns(options.columns, matrix.dimensions);
  const table = await tableOfMatrix(matrix, naturalPrecision(data as Rows), undefined, options);
  try {
    return await profileContents({ table, columns, warnings: [] }, options);
  } finally {
    table.dispose();
  }
}
