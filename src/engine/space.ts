import { invalidData } from '../base/error.js';
import type { Message } from '../base/message.js';
import { msg, place } from '../base/message.js';
import type { DistanceMeasure, RunOptions } from '../base/types.js';
import { bandsOf, chooseGrid, type Extent, type FoldGrid } from '../kernel/fold-grid.js';
import { checkMagnitude, checkRows } from './passes/check-rows.js';
import type { View } from './passes/define.js';
import { chooseFrame } from './passes/frame.js';
import { normalizeTask } from './passes/normalize.js';
import { exponentsTask, valueRangeTask } from './passes/value-range.js';
import { intoSlot } from './slots.js';
import { claimArena } from './storage/arenas.js';
import { rowBytes } from './storage/shard.js';
import { type Engine, type Shape, type Slot, VALUES, WEIGHTS } from './task.js';

/** Rows made ready for one distance measure. Cosine is Euclidean distance between rows of unit length. */
export interface Space {
  engine: Engine;
  shape: Shape;
  distanceMeasure: DistanceMeasure;
  view: View;
  extent: Extent;
  grid: FoldGrid;
  /** An upper bound on the sum of the weights. */
  weightBound: number;
  /** Cost per squared distance: 1 − cos is |x − c|² / 2. */
  costScale: number;
  /** Squared distances up to this come from rounding to unit length alone. 0 for Euclidean distance. */
  noise: number;
}

export interface SpaceOptions extends RunOptions {
  /** Nothing else will read the rows, so they may be scaled to unit length where they lie. */
  inPlace?: boolean;
  nameRow?: (row: number) => Message;
}

/** Sparse rows have no int16 copy. */
const NO_FRAME = { origin: new Float64Array(0), scale: 1 };

/** One huge or tiny value would add folds for all the bits between it and the rest, so a wide range gets a closer look. */
async function withBands(engine: Engine, slot: Slot, extent: Extent, run: RunOptions): Promise<Extent> {
  if (chooseGrid(engine.shape.rows, 1, extent).magic.length < 3) return extent;
  return { ...extent, bands: bandsOf(await engine.run(exponentsTask, { slot }, run), extent.unusedBits) };
}

async function finishSpace(
  engine: Engine,
  distanceMeasure: DistanceMeasure,
  values: Slot,
  run: RunOptions,
): Promise<Space> {
  const { shape } = engine;
  const { rows, dimensions, weighted, precision } = shape;
  const isCosine = distanceMeasure === 'cosine';
  const frame = engine.sparse ? NO_FRAME : await chooseFrame(engine, values, run);
  return intoSlot(engine, engine.sparse ? 0 : claimArena(0).kernel.quantizedBytes(dimensions), async (quantized) => {
    const view = { values, quantized, frame };
    const ranges = await (isCosine ? engine.run(valueRangeTask, view, run) : checkRows(engine, run, view));
    const extent = await withBands(engine, values, ranges.values, run);
    const weights = weighted ? await withBands(engine, WEIGHTS, ranges.weights, run) : undefined;
    const weightBound = rows * (weighted ? ranges.weights.largest : 1);
    checkMagnitude('Values', extent.largest, dimensions, weightBound);
    const unitNoise = precision === 'f32' ? 2e-14 : 1e-30 * dimensions;
    return {
      engine,
      shape,
      distanceMeasure,
      view,
      extent,
      grid: chooseGrid(rows, dimensions, extent, weights),
      weightBound,
      costScale: isCosine ? 0.5 : 1,
      noise: isCosine ? unitNoise : 0,
    };
  });
}

export function zeroVectorError(where: Message): Error {
  return invalidData(
    msg`Cosine distance needs a direction, but ${where} is all zeros; leave it out or use Euclidean distance.`,
  );
}

async function buildSpace(engine: Engine, distanceMeasure: DistanceMeasure, options: SpaceOptions): Promise<Space> {
  if (engine.shape.rows === 0) throw invalidData('There are no rows to cluster.');
  if (distanceMeasure === 'euclidean') return finishSpace(engine, distanceMeasure, VALUES, options);
  await checkRows(engine, options);
  const normalizeInto = async (into: Slot): Promise<Space> => {
    const zeroRow = await engine.run(normalizeTask, { into }, options);
    if (zeroRow < Infinity) throw zeroVectorError((options.nameRow ?? place)(zeroRow));
    return finishSpace(engine, distanceMeasure, into, options);
  };
  return options.inPlace
    ? normalizeInto(VALUES)
    : intoSlot(engine, engine.sparse ? 0 : rowBytes(engine.shape), normalizeInto);
}

const spaces = new WeakMap<Engine, Partial<Record<DistanceMeasure, Promise<Space>>>>();

/** Built once for each engine and measure, and kept as long as the rows are. */
export function openSpace(
  engine: Engine,
  distanceMeasure: DistanceMeasure,
  options: SpaceOptions = {},
): Promise<Space> {
  const known = spaces.get(engine) ?? {};
  spaces.set(engine, known);
  const build = (): Promise<Space> => buildSpace(engine, distanceMeasure, options);
  // An earlier caller's abort is not this caller's failure.
  const space = known[distanceMeasure]?.catch(build) ?? build();
  known[distanceMeasure] = space;
  return space;
}
