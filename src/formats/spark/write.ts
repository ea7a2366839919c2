import { createHash } from 'node:crypto';
import { range } from '../../base/lists.js';
import { claimName } from '../../base/text.js';
import type { Preparation } from '../../base/types.js';
import { splitCenters } from '../../cluster/centers.js';
import { internalsOf, type KMeansModel } from '../../model/model.js';
import type { ModelState } from '../../model/state.js';
import { CLASSES, shortName, stageFolder } from './names.js';
import { type AddedColumns, emptyingStatement, preparingStatement } from './sql.js';
import { stamped } from './stamp.js';
import { dataFile, integerColumn, vectorColumn } from './write-data.js';

/** Spark refuses a param that it does not know, so the files keep to what this release had. */
const SPARK_VERSION = '3.0.0';

interface Stage {
  className: string;
  params: Record<string, unknown>;
  data?: Uint8Array;
}

/** Spark wants all 64 bits of a seed, and a double that looks like one even when it is whole. */
function paramJson(name: string, value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  return name === 'tol' ? (value as number).toExponential() : JSON.stringify(value);
}

function filesOf({ className, params, data }: Stage, uid: string, prefix: string): [string, Uint8Array][] {
  const header = JSON.stringify({ class: className, timestamp: Date.now(), sparkVersion: SPARK_VERSION, uid });
  const paramMap = Object.entries(params)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `"${name}":${paramJson(name, value)}`);
  const metadata = `${header.slice(0, -1)},"paramMap":{${paramMap.join()}},"defaultParamMap":{}}\n`;
  const parts: [string, string, Uint8Array][] = [['metadata', 'part-00000', new TextEncoder().encode(metadata)]];
  if (data) parts.push(['data', 'part-00000.snappy.parquet', data]);
  return parts.flatMap(([folder, name, bytes]) => [
    [`${prefix}${folder}/${name}`, bytes],
    [`${prefix}${folder}/_SUCCESS`, new Uint8Array()],
  ]);
}

/** Settings are passed on only where they mean what Spark means by them. */
function trainingParams({ settings }: ModelState): Stage['params'] {
  if (!settings?.compat || settings.initMode === 'k-means++') return {};
  const { maxIter, tol, initSteps, seed } = settings;
  return { maxIter, tol, initSteps, seed, initMode: settings.initMode === 'random' ? 'random' : 'k-means||' };
}

function clustererStage(model: KMeansModel, featuresCol: string, predictionCol: string): Stage {
  // A loaded model predicts by Euclidean distance whatever its param says, which for unit centres is cosine's answer.
  const { state, centers } = internalsOf(model);
  const { k, distanceMeasure, columns } = model;
  return {
    className: CLASSES.model,
    // Spark refuses k = 1 as a param, but never compares the param with the centres.
    params: { ...trainingParams(state), k: Math.max(k, 2), distanceMeasure, featuresCol, predictionCol },
    data: dataFile([
      integerColumn('clusterIdx', range(k)),
      vectorColumn('clusterCenter', splitCenters(centers, columns.length)),
    ]),
  };
}

/** Whether VectorAssembler and StandardScaler are enough. Before Spark 4 the assembler cannot take a quoted name. */
function onlyScales({ features, inputColumns }: Preparation): boolean {
  return features.every(
    ({ kind, source, logMin, signedLog, daysSince }) =>
      !kind && !signedLog && logMin === undefined && daysSince === undefined && !/[.`]/.test(inputColumns[source]),
  );
}

function scalingStages(model: KMeansModel, { inputColumns, features }: Preparation, added: AddedColumns): Stage[] {
  const inputCols = features.map(({ source }) => inputColumns[source]);
  const isScaled = features.some(({ offset, scale }) => offset !== 0 || scale !== 1);
  const outputCol = isScaled ? added.raw : added.features;
  const assembler = { className: CLASSES.assembler, params: { inputCols, outputCol } };
  const scaler = {
    className: CLASSES.scaler,
    params: { inputCol: added.raw, outputCol: added.features, withMean: true, withStd: true },
    data: dataFile([
      vectorColumn('std', [features.map(({ scale }) => scale)]),
      vectorColumn('mean', [features.map(({ offset }) => offset)]),
    ]),
  };
  return [assembler, ...(isScaled ? [scaler] : []), clustererStage(model, added.features, added.prediction)];
}

function sqlStages(model: KMeansModel, added: AddedColumns): Stage[] {
  const { state, inputs } = internalsOf(model);
  const sql = (statement: string): Stage => ({ className: CLASSES.sql, params: { statement } });
  const preparing = sql(stamped(preparingStatement(inputs, state.precision, added), state, added.features));
  if (state.imputation) return [preparing, clustererStage(model, added.features, added.prediction)];
  return [preparing, clustererStage(model, added.features, added.nearest), sql(emptyingStatement(added))];
}

function pipelineStages(model: KMeansModel, preparation: Preparation): Stage[] {
  // Spark's column names ignore case, and a stage may not overwrite a column.
  const taken = new Set(preparation.inputColumns.map((name) => name.toLowerCase()));
  const added = {
    raw: claimName('raw_features', taken),
    features: claimName('features', taken),
    nearest: claimName('nearest_center', taken),
    prediction: claimName('prediction', taken),
  };
  const needsSql = internalsOf(model).state.imputation || !onlyScales(preparation);
  return needsSql ? sqlStages(model, added) : scalingStages(model, preparation, added);
}

/** The files, by relative path, of a spark.ml KMeansModel; or of a PipelineModel, if the model prepares its rows. */
export function sparkModelFiles(model: KMeansModel): Map<string, Uint8Array> {
  const { state, centers } = internalsOf(model);
  const digest = createHash('sha256').update(centers).digest('hex').slice(0, 12);
  const uidOf = ({ className }: Stage): string => `${shortName(className)}_${digest}`;
  if (!state.preparation) {
    const clusterer = clustererStage(model, 'features', 'prediction');
    return new Map(filesOf(clusterer, uidOf(clusterer), ''));
  }
  const stages = pipelineStages(model, state.preparation);
  const uids = new Set<string>();
  const stageUids = stages.map((stage) => claimName(uidOf(stage), uids));
  const pipeline = { className: CLASSES.pipeline, params: { stageUids } };
  return new Map([
    ...filesOf(pipeline, uidOf(pipeline), ''),
    ...stages.flatMap((stage, index) =>
      filesOf(stage, stageUids[index], `${stageFolder(index, stages.length, stageUids[index])}/`),
    ),
  ]);
}
