import { highest, range } from '../../base/lists.js';
import { type RandomKey, randomKey } from '../../base/random.js';
import { plural } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import type { Space } from '../../engine/space.js';
import { costOf } from '../lloyd.js';
import { lineStart } from '../one-dimension/start.js';
import type { Settings } from '../options.js';
import { kMeansPlusPlus } from '../seeding.js';
import type { Start } from '../start.js';
import { centersOf } from './clusters.js';
import { assignTo, measure } from './descent.js';
import { MAX_EXACT_VALUES, SEARCHES } from './effort.js';
import { drawSamples, withLocalSpace } from './sample.js';
import { searchFrom } from './search.js';
import { splitRepeatedly } from './split.js';

async function cheapest(space: Space, finalists: Float64Array[], run: RunOptions): Promise<Float64Array> {
  if (finalists.length === 1) return finalists[0];
  const costs: number[] = [];
  for (const centers of finalists) costs.push(await costOf(space, centers, run));
  return finalists[highest(range(costs.length), (index) => -costs[index]) as number];
}

/** The best start that can be found for k ≥ 2. It has fewer centres only if there are fewer distinct rows. */
export async function refinedStart(
  space: Space,
  k: number,
  effort: Settings['effort'],
  key: RandomKey,
  run: RunOptions,
): Promise<Start> {
  const { rows, dimensions } = space.shape;
  if (dimensions === 1 && space.distanceMeasure === 'euclidean')
    return lineStart(space.engine, k, run, MAX_EXACT_VALUES[effort]);
  let centers: Float64Array | undefined;
  let rounds = 0;
  let searchedRows = 0;
  for (const [stage, rules] of SEARCHES[effort].entries()) {
    const samples = await drawSamples(space, k, rules.sampleScale, randomKey(key, 'sample', stage), run);
    let finalists = centers ? [centers] : [];
    // A small sample settles the structure, which a later search has already.
    for (const [level, sample] of samples.slice(centers ? -1 : 0).entries()) {
      await withLocalSpace(space, sample, run, async (local) => {
        const start =
          finalists.length > 0
            ? await assignTo(local, await cheapest(local, finalists, run), run)
            : await measure(local, await splitRepeatedly(local, k, rules.splitSweeps, key, run), run);
        if (start.clusters.length < k) return;
        const searched = await searchFrom(local, start, rows, rules, randomKey(key, 'search', stage, level), run);
        finalists = searched.finalists.map((finalist) => centersOf(local, finalist));
        rounds += searched.rounds;
        searchedRows = local.shape.rows;
      });
    }
    if (finalists.length > 0) centers = await cheapest(space, finalists, run);
  }
  // No sample could be split into k clusters, but the other rows may have more distinct values.
  if (!centers) return { centers: await kMeansPlusPlus(space, k, key, run), method: 'k-means++' };
  const where = searchedRows < rows ? ` on a sample of ${plural(searchedRows, 'row')}` : '';
  return { centers, method: `repeated splitting and ${plural(rounds, 'round')} of refinement${where}` };
}
