import * as v from 'valibot';
import { msg, option } from '../../base/message.js';
import { plural } from '../../base/text.js';
import { KMeansModel } from '../../model/model.js';
import { distanceMeasureOf, settingsOf } from './estimator.js';
import { invalidModel, majorVersion, openSaved, paramsOf, type Saved, tooNew, unreadable } from './folder.js';
import { CLASSES } from './names.js';
import { readRecords, Vector } from './read-data.js';
import { findRoute, type Route, readPreparation } from './read-pipeline.js';
import { stampedState } from './stamp.js';

/** Part files hold the centres in any order, and a lost part shows as a gap. */
function inOrder(saved: Saved, numbered: [index: number, center: number[]][]): number[][] {
  const sorted = numbered.toSorted(([left], [right]) => left - right);
  const gap = sorted.findIndex(([index], position) => index !== position);
  if (gap >= 0)
    throw unreadable(saved, `its centres should be numbered from 0, but ${sorted[gap][0]} stands for ${gap}`);
  return sorted.map(([, center]) => center);
}

async function readRddCenters(saved: Saved): Promise<number[][]> {
  const { version } = paramsOf(saved, { version: v.pipe(v.string(), v.regex(/^[1-9]\d*\.\d+$/)) });
  if (version !== '1.0' && version !== '2.0') throw tooNew(saved.folder, `its format version is ${version}`);
  const { k } = paramsOf(saved, { k: v.number() });
  const records = await readRecords(saved, { id: v.number(), point: Vector });
  if (records.length !== k) throw unreadable(saved, `it has ${plural(records.length, 'centre')}, and its k is ${k}`);
  return inOrder(
    saved,
    records.map(({ id, point }) => [id, point]),
  );
}

async function readCenters(saved: Saved): Promise<number[][]> {
  if (saved.className === CLASSES.rddModel) return readRddCenters(saved);
  if (majorVersion(saved) < 2) {
    const [record] = await readRecords(saved, { clusterCenters: v.pipe(v.array(Vector), v.nonEmpty()) });
    return record.clusterCenters;
  }
  const records = await readRecords(saved, { clusterIdx: v.number(), clusterCenter: Vector });
  return inOrder(
    saved,
    records.map(({ clusterIdx, clusterCenter }) => [clusterIdx, clusterCenter]),
  );
}

async function routeOf(saved: Saved): Promise<Route> {
  const { folder, className } = saved;
  if (className === CLASSES.pipeline) return findRoute(saved);
  if (className === CLASSES.model || className === CLASSES.rddModel) return { clusterer: saved };
  if (className === CLASSES.estimator) {
    throw invalidModel(
      msg`${folder} holds the settings of Spark's KMeans, not a fitted model; give it to fit as ${option('config')}.`,
    );
  }
  throw invalidModel(
    `${folder} holds Spark's ${className}, not a k-means model; name a saved KMeansModel or PipelineModel.`,
  );
}

/** Reads the folder of a spark.ml or spark.mllib KMeansModel, or of a PipelineModel that leads to one. */
export async function readSparkModel(folder: string): Promise<KMeansModel> {
  const route = await routeOf(await openSaved(folder));
  const { clusterer } = route;
  const distanceMeasure = distanceMeasureOf(clusterer);
  const clusterCenters = await readCenters(clusterer);
  const dimensions = clusterCenters[0].length;
  const odd = clusterCenters.findIndex(({ length }) => length !== dimensions);
  if (odd >= 0) {
    throw unreadable(
      clusterer,
      `centre ${odd} has ${plural(clusterCenters[odd].length, 'value')}, and centre 0 has ${dimensions}`,
    );
  }
  return new KMeansModel({
    ...(route.stamp
      ? stampedState(route.stamp, clusterCenters, folder)
      : { clusterCenters, precision: 'f64', ...(await readPreparation(route, dimensions)) }),
    distanceMeasure,
    settings: clusterer.className === CLASSES.model ? settingsOf(clusterer) : undefined,
  });
}
