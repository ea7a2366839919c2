import type { RunOptions } from '../base/types.js';
import { type Gathered, gatherRows } from '../engine/passes/gather.js';
import { approachTask, drawTask } from '../engine/passes/seeding.js';
import { recordOfRow } from '../engine/passes/single-row.js';
import { withSlots } from '../engine/slots.js';
import type { Space } from '../engine/space.js';
import type { Slot } from '../engine/task.js';
import { type Moments, readMoments, recordLength } from '../kernel/folds.js';
import type { Assignment } from './assignment.js';
import { centerAt } from './centers.js';

export async function farthestRows(
  space: Space,
  centers: Float64Array,
  labels: Slot,
  count: number,
  run: RunOptions,
): Promise<number[]> {
  const { engine, view, noise } = space;
  return withSlots(engine, [8], async (closest) => {
    await engine.run(approachTask, { values: view.values, centers, labels, closest, first: true }, run);
    const ranked = await engine.run(drawTask, { count, closest, noise, rule: { by: 'distance' } }, run);
    return ranked.map(({ row }) => row);
  });
}

/**
 * The moments as they would be if each empty cluster took the row farthest from its centre, though never another
 * cluster's only row, nor a copy of one just taken. Labels stay as they are: the next pass moves those rows itself.
 * Undefined if every row already lies on a centre.
 */
export async function relocateEmpty(
  space: Space,
  assignment: Pick<Assignment, 'moments' | 'records'>,
  centers: Float64Array,
  labels: Slot,
  run: RunOptions,
): Promise<Moments | undefined> {
  const { members } = assignment.moments;
  const empty = members.flatMap((count, cluster) => (count === 0 ? [cluster] : []));
  // Each cluster can hold back one row, so k candidates are enough.
  const rows = await farthestRows(space, centers, labels, members.length, run);
  // Few of them are usually needed, so they are fetched in batches.
  const batch = Math.max(2 * empty.length, 64);
  let far: Gathered | undefined;
  const moments = structuredClone(assignment.moments);
  const records = assignment.records.slice();
  const length = recordLength(space.grid);
  const taken = new Set<string>();
  for (let index = 0; index < rows.length && taken.size < empty.length; index++) {
    const inBatch = index % batch;
    if (!far || inBatch === 0)
      far = await gatherRows(
        space.engine,
        rows.slice(index, index + batch),
        { values: space.view.values, labels },
        run,
      );
    const row = centerAt(far.values, space.shape.dimensions, inBatch);
    const [from, to] = [far.labels[inBatch], empty[taken.size]];
    if (moments.members[from] < 2 || taken.has(row.join())) continue;
    taken.add(row.join());
    recordOfRow(row, far.weights[inBatch], space.grid).forEach((value, offset) => {
      records[from * length + offset] -= value;
      records[to * length + offset] += value;
    });
    for (const cluster of [from, to]) readMoments(records, space.grid, cluster, moments);
  }
  return taken.size > 0 ? moments : undefined;
}
