import type { RunOptions } from '../../base/types.js';
import { withSlots } from '../../engine/slots.js';
import type { Space } from '../../engine/space.js';
import { Assignment } from '../assignment.js';
import { type LloydRun, NO_ITERATIONS, runLloyd } from '../lloyd.js';
import { adoptLabels, relabelTask } from './passes.js';

/** As `partitionRows`, but with a label given for each row, since those of a fit with limits are not the nearest centres. */
export function partitionByLabels(
  space: Space,
  centers: Float64Array,
  given: Int32Array,
  run: RunOptions,
): Promise<LloydRun> {
  const { engine } = space;
  return withSlots(engine, [4], async (next) => {
    const rows = Float64Array.from(given.keys());
    await engine.run(relabelTask, { labels: next, rows, clusters: given }, run);
    return runLloyd(
      space,
      centers,
      {
        ...NO_ITERATIONS,
        assignment(labels) {
          const nearest = new Assignment(space, labels, centers, false);
          return {
            moments: nearest.moments,
            records: nearest.records,
            async begin() {
              await nearest.begin(run);
              await adoptLabels(space, nearest, { next, labels, centers }, run);
            },
            follow: (...step) => nearest.follow(...step),
            close: () => nearest.close(),
          };
        },
      },
      run,
    );
  });
}
