// What fit, sweep and explore share: the way from flags to a data set, and from a result to its outputs.

import { join } from 'node:path';
import { quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { msg, option } from '../base/message.js';
import type { OptionsOf } from '../base/options.js';
import type { RunOptions } from '../base/types.js';
import { contentsOf, Dataset } from '../dataset/dataset.js';
import { addCaptions } from '../files/captions.js';
import type { Config } from '../files/config.js';
import { withRereadable } from '../files/open.js';
import type { OUTPUT_OPTIONS } from '../files/options.js';
import { readPrepared, readUnprepared } from '../files/read-dataset.js';
import type { DescribedFit } from '../fit/evaluate.js';
import { writeFolder, writeOutput } from '../formats/output.js';
import { checkOutput, checkOutputs, isStandardOutput } from '../formats/output-path.js';
import { tableFormatOf } from '../formats/table/format.js';
import { type Inputs, isFolder } from '../ingest/bytes/inputs.js';
import type { FittedKMeansModel } from '../model/model.js';
import type { ReportSubject } from '../report/html/index.js';
import { renderJson } from '../report/json.js';
import { commandLine, hasRoomForResult, printNotices, printResult, terminalWidth, withProgress } from './console.js';

type OutputFlags = OptionsOf<typeof OUTPUT_OPTIONS>;

/** `K` is what the command takes for `-k`. */
export interface ClusteringFlags<K = number> extends Omit<Config<K>, 'initialCenters'>, OutputFlags {
  initialCenters?: string;
}

/** By the time of the fit, the columns have been chosen. */
export type ClusteringOptions<K = number> = Omit<Config<K>, 'columns'> & RunOptions;

export type Outcome = {
  json: unknown;
  text(width: number): string;
  warnings: string[];
  subject: ReportSubject;
  /** Every fit that is shown. */
  fits: DescribedFit[];
  /** A single model's scores, which its report then need not compute again. */
  fit?: DescribedFit;
} & ({ model: FittedKMeansModel } | { models: Map<string, FittedKMeansModel>; labels: Int32Array });

export interface Clustering<K> {
  /** It applies `--preset auto` unless told otherwise, and its text holds the notices about columns. */
  explores?: boolean;
  /** Throws for bad options, before anything is read. */
  check(options: ClusteringOptions<K>): unknown;
  run(dataset: Dataset, options: ClusteringOptions<K>): Promise<Outcome>;
}

function checkPaths(inputs: string[], flags: ClusteringFlags<unknown>): void {
  const { model, assignments, report, output, saveConfig, config, initialCenters, groupBy } = flags;
  const idle = (['keep', 'withDistance'] as const).find((name) => flags[name] !== undefined);
  if (assignments !== undefined) tableFormatOf(assignments);
  else if (idle) {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`${option(idle)} has an effect only with ${option('assignments')}; add that or leave it out.`,
    );
  }
  const read = [...inputs, initialCenters ?? []].flat();
  const isModelFolder = model !== undefined && groupBy !== undefined;
  if (isModelFolder) checkOutput(model, { folder: true });
  const files = [isModelFolder ? undefined : model, assignments, report, output];
  // Settings may be saved over the file that they came from.
  checkOutputs(files, [...read, config ?? []].flat());
  checkOutputs([...files, saveConfig], read);
}

/** A name that is safe on any file system, and that differs from those taken even where case is ignored. */
function fileNameOf(group: string, taken: Set<string>): string {
  const stem = group
    .normalize()
    .slice(0, 60)
    .replace(/[^\p{L}\p{N} .,=+-]|^[ .]/gu, '_')
    // Windows reserves these names, whatever follows a dot.
    .replace(/^(con|prn|aux|nul|(?:com|lpt)[\d¹²³])(?= *(\.|$))/i, '$1_');
  let name = `${stem}.json`;
  for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}~${copy}.json`;
  taken.add(name.toLowerCase());
  return name;
}

async function saveModels(outcome: Outcome, path: string, inputs: string[]): Promise<string[]> {
  const { saveModel } = await import('../files/model-files.js');
  if ('model' in outcome) return saveModel(outcome.model, path).then(() => []);
  const taken = new Set<string>();
  const files = Array.from(outcome.models, ([group, model]) => ({ group, model, name: fileNameOf(group, taken) }));
  if (!isFolder(path)) await writeFolder(path, new Map());
  for (const { name } of files) checkOutput(join(path, name), { inputs });
  for (const { name, model } of files) await saveModel(model, join(path, name));
  return files
    .filter(({ group, name }) => name !== `${group}.json`)
    .map(({ group, name }) => `The model of ${quoted(group)} is saved as ${name}.`);
}

async function writeFiles<K>(
  outcome: Outcome,
  { paths, inputs, dataset }: { paths: string[]; inputs: Inputs; dataset: Dataset },
  options: ClusteringOptions<K> & OutputFlags,
): Promise<void> {
  const { model, assignments, report, saveConfig, threads, onProgress } = options;
  if (saveConfig !== undefined) await (await import('../files/config.js')).saveConfig(options, saveConfig);
  if (model !== undefined) printNotices(await saveModels(outcome, model, paths), options);
  if (assignments !== undefined) {
    const { writeAssignmentsFrom } = await import('../files/assignments.js');
    const fitted = 'model' in outcome ? outcome.model : outcome;
    const writing = {
      ...options,
      output: assignments,
      onProgress: isStandardOutput(assignments) ? undefined : onProgress,
    };
    printNotices(await writeAssignmentsFrom(inputs, dataset, fitted, writing), options);
  }
  if (report !== undefined) {
    const { renderReport } = await import('../report/html/index.js');
    const { subject, fit } = outcome;
    await writeOutput(
      report,
      await renderReport(subject, { data: dataset, command: commandLine(), fit, threads, onProgress }),
    );
  }
}

/** Checks the options and the paths, reads the inputs, clusters them and writes whatever was asked for. */
export async function runClustering<K>(
  paths: string[],
  flags: ClusteringFlags<K>,
  clustering: Clustering<K>,
): Promise<void> {
  const config =
    flags.config === undefined ? {} : await (await import('../files/config.js')).loadConfig<K>(flags.config);
  const defaults = clustering.explores ? ({ preset: 'auto' } as const) : {};
  const { initialCenters: centersPath, ...given } = flags;
  const options: ClusteringOptions<K> & OutputFlags = withProgress({ ...defaults, ...config, ...given });
  checkPaths(paths, { ...options, initialCenters: centersPath });
  const { model, assignments, report, saveConfig, json, output } = flags;
  const printsResult = hasRoomForResult([model, assignments, report, saveConfig], flags);
  const start = centersPath === undefined ? undefined : await (await import('./centers.js')).readCenters(centersPath);
  if (start) options.initialCenters = start.centers;
  await clustering.check(options);

  const cluster = async (inputs: Inputs): Promise<void> => {
    // Each group is prepared by itself, later.
    const dataset = new Dataset(await (options.groupBy === undefined ? readPrepared : readUnprepared)(inputs, options));
    const isTold = clustering.explores && printsResult && !json && output === undefined;
    const untold = (notices: readonly string[]): string[] =>
      notices.filter((each) => !(isTold && dataset.warnings.includes(each)));
    printNotices(untold(dataset.warnings), options);
    const changesColumns = options.groupBy !== undefined && (options.preset ?? options.pruneCorrelated) !== undefined;
    if (start && !changesColumns) options.initialCenters = start.alignedTo(dataset.columns);
    const outcome = await clustering.run(dataset, options);
    printNotices(untold(outcome.warnings), options);
    await addCaptions(outcome.fits, inputs, contentsOf(dataset), { ...options, isThorough: clustering.explores });
    await writeFiles(outcome, { paths, inputs, dataset }, options);
    if (printsResult) await printResult(json ? renderJson(outcome.json) : outcome.text(terminalWidth(output)), output);
  };
  // Assignments and captions need the rows a second time, and a pipe gives them only once.
  return options.assignments !== undefined || clustering.explores ? withRereadable(paths, cluster) : cluster(paths);
}
