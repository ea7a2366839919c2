import { highest, range } from '../../base/lists.js';
import { type RandomKey, randomKey } from '../../base/random.js';
import { plural } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import type { Space } from '../../engine/space.js';
import { costOf } from '../lloyd.js';
import { lineStart } from '../one-dimension/start.js';
import { kMeansPlusPlus } from '../seeding.js';
import type { Start } from '../start.js';
import { drawSamples, withLocalSpace } from './sample.js';
import { searchFrom } from './search.js';

async function cheapest(space: Space, finalists: Float64Array[], run: RunOptions): Promise<Float64Array> {
  if (finalists.length === 1) return finalists[0];
  const costs: number[] = [];
  for (const centers of finalists) costs.push(await costOf(space, centers, run));
  return finalists[highest(range(costs.length), (index) => -costs[index]) as number];
}

/** The best start that can be found for k ≥ 2. It has fewer centres only if there are fewer distinct rows. */
export async function refinedStart(space: Space, k: number, key: RandomKey, run: RunOptions): Promise<Start> {
  const { rows, dimensions } = space.shape;
  if (dimensions === 1 && space.distanceMeasure === 'euclidean') return lineStart(space.engine, k, run);
  const samples = await drawSamples(space, k, randomKey(key, 'sample'), run);
  let finalists: Float64Array[] = [];
  let rounds = 0;
  let searchedRows = 0;
  for (const [level, sample] of samples.entries()) {
    await withLocalSpace(space, sample, run, async (local) => {
      const start = finalists[0] ?? (await kMeansPlusPlus(local, k, key, run));
      if (start.length < k * dimensions) return;
      const searched = await searchFrom(local, start, rows, randomKey(key, 'search', level), run);
      finalists = searched.finalists;
      rounds += searched.breaths;
      searchedRows = local.shape.rows;
    });
  }
  // No sample had k distinct rows, but the other rows may have more.
  if (finalists.length === 0) return { centers: await kMeansPlusPlus(space, k, key, run), method: 'k-means++' };
  const where = searchedRows < rows ? ` on a sample of ${plural(searchedRows, 'row')}` : '';
  const method = `k-means++ and ${plural(rounds, 'round')} of refinement${where}`;
  return { centers: await cheapest(space, finalists, run), method };
}
