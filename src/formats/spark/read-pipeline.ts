import { join } from 'node:path';
import * as v from 'valibot';
import { plural } from '../../base/text.js';
import type { Preparation } from '../../base/types.js';
import { nameColumns } from '../../dataset/create.js';
import { invalidModel, openSaved, paramsOf, type Saved, unreadable } from './folder.js';
import { CLASSES, shortName, stageFolder, unquoteColumn } from './names.js';
import { readRecords, Vector } from './read-data.js';
import { type Stamp, stampOf } from './stamp.js';

/** The stages that lead to the predictions. */
export interface Route {
  /** Of a SQLTransformer that wasmeans wrote, which then is the whole preparation. */
  stamp?: Stamp;
  assembler?: Saved;
  scaler?: Saved;
  clusterer: Saved;
}

const Names = v.array(v.string());

function unsupported(pipeline: string, fault: string): Error {
  const remedy = 'use only VectorAssembler and StandardScaler before KMeans, or load its KMeans stage from stages/';
  return invalidModel(`${pipeline} is a Spark pipeline that ${fault}; ${remedy}.`);
}

/** Whether a stage may have written a column. One that names no outputs, such as SQLTransformer, may write any. */
function mayWrite({ params }: Saved, column: string): boolean {
  const outputs = Object.entries(params).flatMap(([name, value]) =>
    /^(outputCols?|predictionCol|probabilityCol|rawPredictionCol)$/.test(name) ? value : [],
  );
  return outputs.length === 0 || outputs.includes(unquoteColumn(column));
}

async function openStages(pipeline: Saved): Promise<Saved[]> {
  const { stageUids } = paramsOf(pipeline, { stageUids: v.array(v.pipe(v.string(), v.regex(/^[^/\\\0]+$/))) });
  const stages = [];
  for (const [index, uid] of stageUids.entries()) {
    stages.push(await openSaved(join(pipeline.folder, stageFolder(index, stageUids.length, uid)), pipeline));
  }
  return stages;
}

/** Follows the columns back from KMeans. A stage whose output does not reach it cannot change a label. */
export async function findRoute(pipeline: Saved): Promise<Route> {
  const stages = await openStages(pipeline);
  const clusterers = stages.filter(({ className }) => className === CLASSES.model);
  if (clusterers.length !== 1) {
    const names = stages.map(({ className }) => shortName(className)).join(', ');
    throw invalidModel(
      `${pipeline.folder} is a Spark pipeline of ${names || 'nothing'}; it needs exactly one KMeansModel.`,
    );
  }
  const route: Route = { clusterer: clusterers[0] };
  let needed = [paramsOf(route.clusterer, { featuresCol: v.optional(v.string(), 'features') }).featuresCol];
  for (const stage of stages.slice(0, stages.indexOf(route.clusterer)).reverse()) {
    if (!needed.some((column) => mayWrite(stage, column))) continue;
    // Only a first stage is sure to see the columns as they were read.
    const stamp = stage.className === CLASSES.sql && stage === stages[0] && stampOf(stage.params.statement);
    if (stamp && stamp.featuresCol === needed[0] && !route.scaler && !route.assembler) {
      route.stamp = stamp;
    } else if (stage.className === CLASSES.scaler && !route.scaler && !route.assembler) {
      route.scaler = stage;
      needed = [paramsOf(stage, { inputCol: v.string() }).inputCol];
    } else if (stage.className === CLASSES.assembler && !route.assembler) {
      route.assembler = stage;
      needed = paramsOf(stage, { inputCols: Names }).inputCols;
    } else {
      throw unsupported(
        pipeline.folder,
        `prepares its features with ${shortName(stage.className)}, which wasmeans cannot repeat there`,
      );
    }
  }
  return route;
}

async function readScaling(scaler: Saved, dimensions: number): Promise<{ offsets?: number[]; scales?: number[] }> {
  const flags = { withMean: v.optional(v.boolean(), false), withStd: v.optional(v.boolean(), true) };
  const { withMean, withStd } = paramsOf(scaler, flags);
  const [{ mean, std }] = await readRecords(scaler, { mean: Vector, std: Vector });
  if (mean.length !== dimensions || std.length !== dimensions) {
    throw unreadable(scaler, `it scales ${plural(std.length, 'value')}, and the centres have ${dimensions}`);
  }
  return { offsets: withMean ? mean : undefined, scales: withStd ? std : undefined };
}

/** The name of each feature. A lone vector column gives none, and its values are then taken in order. */
function readNames(assembler: Saved, dimensions: number): string[] | undefined {
  const names = paramsOf(assembler, { inputCols: Names }).inputCols.map(unquoteColumn);
  if (names.length === dimensions) return names;
  if (names.length === 1) return undefined;
  const fault = `assembles ${plural(dimensions, 'value')} from ${plural(names.length, 'column')}`;
  throw unsupported(join(assembler.folder, '../..'), `${fault}, without saying which of them are vectors`);
}

export async function readPreparation(
  { assembler, scaler }: Route,
  dimensions: number,
): Promise<{ columns: string[]; named: boolean; preparation?: Preparation }> {
  const names = assembler && readNames(assembler, dimensions);
  const columns = names ?? nameColumns(undefined, dimensions);
  if (!names && !scaler) return { columns, named: false };
  const { offsets, scales } = scaler ? await readScaling(scaler, dimensions) : {};
  const inputColumns = [...new Set(columns)];
  const sources = new Map(inputColumns.map((name, index) => [name, index]));
  const features = columns.map((name, index) => ({
    name,
    source: sources.get(name) as number,
    offset: offsets?.[index] ?? 0,
    scale: scales?.[index] ?? 1,
  }));
  return { columns, named: names !== undefined, preparation: { inputColumns, features } };
}
