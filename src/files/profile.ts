import type { Data } from '../dataset/create.js';
import { Dataset } from '../dataset/dataset.js';
import { profileContents } from '../features/profile.js';
import type { Profile } from '../features/profile-types.js';
import { profileData } from '../fit/profile.js';
import { inspectTable } from '../ingest/read-table.js';
import type { ReadOptions } from '../ingest/table/options.js';
import { openInput } from './open.js';

/** For rows in arrays, `columns` gives their names. */
export type ProfileOptions = Omit<ReadOptions, 'label' | 'weight' | 'outcome' | 'groupBy' | 'missing'>;

function isPaths(input: unknown): input is string | readonly string[] {
  return typeof (Array.isArray(input) ? input[0] : input) === 'string';
}

/** @internal Lends the profile of files together with the rows behind it. */
export async function withProfile<Result>(
  input: string | readonly string[],
  options: ProfileOptions,
  use: (profile: Profile, dataset: Dataset) => Result | Promise<Result>,
): Promise<Result> {
  const { contents, columns } = await inspectTable(input, options, openInput);
  const dataset = new Dataset(contents);
  try {
    return await use(await profileContents(contents, options, columns), dataset);
  } finally {
    dataset.dispose();
  }
}

/**
 * Describes each column and their correlations, and advises how to prepare them. Given what `readDataset` takes, it
 * also counts missing values and lists the text columns, which a `Dataset` no longer has.
 */
export async function profile(
  input: Data | string | readonly string[],
  options: ProfileOptions = {},
): Promise<Profile> {
  if (!isPaths(input)) return profileData(input, { ...options, columns: options.columns as string[] | undefined });
  return withProfile(input, options, (result) => result);
}
