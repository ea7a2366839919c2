// A fit of sparse rows works on the columns that are in use alone. The others are 0 in every centre.
import { getHeapStatistics } from 'node:v8';
import { option } from '../base/message.js';
import { plural } from '../base/text.js';
import type { Fit } from '../cluster/fit.js';
import type { Settings } from '../cluster/options.js';
import { limitOption } from '../cluster/sizes/limits.js';
import { intoSlot } from '../engine/slots.js';
import { openSpace, type SpaceOptions } from '../engine/space.js';
import type { Engine } from '../engine/task.js';
import { ensureDenseRoom } from './room.js';
import { refusal, type SparseTable, tableOf } from './table.js';

export type Fitter = (engine: Engine, settings: Settings, run: SpaceOptions) => Promise<Fit>;

/** What each number of a centre takes: as arrays in a fitted model and its summary, beside them, and during the fit. */
const BYTES = { onHeap: 64, kept: 40, working: 80 };

function columnsInUse(table: SparseTable): number[] {
  const { indices, dimensions } = table.store.rows();
  const isUsed = new Uint8Array(dimensions);
  for (let at = 0; at < indices.length; at++) isUsed[indices[at]] = 1;
  const used: number[] = [];
  for (let column = 0; column < dimensions; column++) if (isUsed[column]) used.push(column);
  return used;
}

async function widenFit(fit: Fit, table: SparseTable, used: number[], run: SpaceOptions): Promise<Fit> {
  const { dimensions } = table.shape;
  const { centers, clusterCenters, moments, start } = fit;
  function widen(narrow: Float64Array): Float64Array {
    const wide = new Float64Array((narrow.length / used.length) * dimensions);
    for (let from = 0, first = 0; from < narrow.length; first += dimensions) {
      for (let at = 0; at < used.length; at++) wide[first + used[at]] = narrow[from++];
    }
    return wide;
  }
  const space = await openSpace(table, fit.space.distanceMeasure, run);
  const wideCenters = widen(centers);
  return intoSlot(table, 4, async (labels) => {
    table.store.integers(labels).set(tableOf(fit.space).readIntegers(fit.labels));
    return {
      ...fit,
      space,
      labels,
      centers: wideCenters,
      clusterCenters: clusterCenters === centers ? wideCenters : widen(clusterCenters),
      moments: {
        ...moments,
        sums: widen(moments.sums),
        means: widen(moments.means),
        residuals: widen(moments.residuals),
      },
      start: { ...start, centers: widen(start.centers), unscaled: start.unscaled && widen(start.unscaled) },
    };
  });
}

export async function fitSparse(
  table: SparseTable,
  settings: Settings,
  run: SpaceOptions,
  fitRows: Fitter,
): Promise<Fit> {
  const { rows, dimensions } = table.shape;
  const limit = limitOption(settings);
  if (limit) throw refusal(option(limit));
  const used = settings.initialCenters ? [] : columnsInUse(table);
  const narrows = used.length > 0 && used.length <= dimensions / 2;
  const k = settings.initialCenters?.length ?? Math.min(settings.k, rows);
  const bytesEach = BYTES.onHeap + BYTES.kept + BYTES.working * (narrows ? used.length / dimensions : 1);
  const most = Math.floor(getHeapStatistics().heap_size_limit / BYTES.onHeap);
  ensureDenseRoom(k * dimensions, bytesEach, `Fitting ${plural(k, 'centre')}`, dimensions, most);
  if (!narrows) return fitRows(table, settings, run);
  const narrow = await table.sparse.copy({ columns: used }, run);
  try {
    // The relative tolerance is a share of the mean variance of all the columns.
    const tol = settings.stop === 'relative' ? (settings.tol * used.length) / dimensions : settings.tol;
    return await widenFit(await fitRows(narrow, { ...settings, tol }, { ...run, inPlace: true }), table, used, run);
  } finally {
    narrow.dispose();
  }
}
