import type { Data } from '../dataset/create.js';
import { contentsOf, Dataset } from '../dataset/dataset.js';
import { fitCommand } from '../fit/command.js';
import { type Exploration, exploreData } from '../fit/explore.js';
import { checkSweep, type SweepOptions } from '../fit/sweep.js';
import { addCaptions } from './captions.js';
import { withRereadable } from './open.js';
import { PIPELINE_OPTIONS } from './options.js';
import { type ReadDatasetOptions, readPrepared } from './read-dataset.js';

export interface ExploreOptions extends Omit<SweepOptions, keyof ReadDatasetOptions>, ReadDatasetOptions {}

/** @internal `data` was read from `paths` with these options. */
export async function exploreRead(
  data: Dataset,
  paths: readonly string[],
  options: ExploreOptions,
): Promise<Exploration> {
  const result = await exploreData(data, options as SweepOptions);
  return { ...result, command: fitCommand(paths, result.fit.k, PIPELINE_OPTIONS, options) };
}

function pathsIn(input: unknown): string[] | undefined {
  if (typeof input === 'string') return [input];
  return Array.isArray(input) && typeof input[0] === 'string' ? input : undefined;
}

/**
 * From files, records or rows to described clusters. It chooses and prepares the columns, tries a range of k that suits
 * the data, and describes the best fit.
 */
export async function explore(
  input: Data | string | readonly string[],
  given: ExploreOptions = {},
): Promise<Exploration> {
  const paths = pathsIn(input);
  if (!paths) return exploreData(input as Data, given as SweepOptions);
  const options = { ...given, preset: given.preset ?? 'auto' };
  checkSweep(options as SweepOptions);
  return withRereadable(paths, async (inputs) => {
    const data = new Dataset(await readPrepared(inputs, options));
    try {
      const result = await exploreRead(data, paths, options);
      await addCaptions(result.runs, inputs, contentsOf(data), { ...options, isThorough: true });
      return result;
    } finally {
      data.dispose();
    }
  });
}
