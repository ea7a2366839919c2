import type { Command } from 'commander';
import { WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import type { Dataset } from '../../dataset/dataset.js';
import { contentsOf } from '../../dataset/dataset.js';
import { fitAndScore } from '../../fit/evaluate.js';
import { fitGroups } from '../../fit/groups.js';
import { checkFit, requestFor } from '../../fit/kmeans.js';
import { checkSeeds, fitSeeds, type SeedsOptions } from '../../fit/seeds.js';
import { internalsOf } from '../../model/model.js';
import { formatFit } from '../../report/terminal/fit.js';
import { formatEvaluation, formatGroups, formatSeeds } from '../../report/terminal/runs.js';
import { type ClusteringFlags, type ClusteringOptions, type Outcome, runClustering } from '../clustering.js';
import {
  addFlags,
  CHOOSING,
  CLUSTERS,
  DESCRIBING,
  FITTING,
  OUTPUT,
  PREPARING,
  READING,
  STARTING,
  STOPPING,
} from '../flags.js';
import { addExamples } from '../help.js';

function refuseRange(text: string): void {
  if (!/^\s*\d+\s*(\.\.|[-:,])\s*\d[\d\s.:,-]*$/.test(text)) return;
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`fit takes one k; to try several, run wasmeans sweep or wasmeans explore with ${option('k', text)}.`,
  );
}

function check(options: ClusteringOptions): unknown {
  if (options.k === undefined && options.initialCenters === undefined) {
    throw new WasmeansError(
      'INVALID_OPTION',
      'Give -k, the number of clusters; wasmeans explore or wasmeans sweep can suggest one.',
    );
  }
  if (options.seeds === undefined) return checkFit(options);
  if (options.groupBy === undefined) return checkSeeds(options as SeedsOptions);
  throw new WasmeansError('INVALID_OPTION', '--seeds cannot go with --group-by; choose one group with --where.');
}

async function fitOnce(dataset: Dataset, options: ClusteringOptions): Promise<Outcome> {
  const contents = contentsOf(dataset);
  const request = { ...requestFor(contents, options), stability: options.stability };
  const { model, fit } = await fitAndScore(request, contents);
  const text = (width: number): string =>
    [formatFit(fit, width, internalsOf(model).state), formatEvaluation(fit, width)].filter(Boolean).join('\n');
  return { json: fit, text, warnings: fit.warnings, subject: model, fits: [fit], fit, model };
}

async function fitEachSeed(dataset: Dataset, options: SeedsOptions): Promise<Outcome> {
  const subject = await fitSeeds(dataset, options);
  const { model, ...json } = subject;
  return {
    json,
    text: (width) => formatSeeds(subject, width),
    warnings: subject.warnings,
    subject,
    fits: subject.runs,
    model,
  };
}

async function fitEachGroup(dataset: Dataset, options: ClusteringOptions): Promise<Outcome> {
  const subject = await fitGroups(dataset, options);
  const { models, labels, ...json } = subject;
  return {
    json,
    text: (width) => formatGroups(subject, width),
    warnings: subject.warnings,
    subject,
    fits: subject.groups,
    models,
    labels,
  };
}

function run(dataset: Dataset, options: ClusteringOptions): Promise<Outcome> {
  if (options.seeds !== undefined) return fitEachSeed(dataset, options as SeedsOptions);
  return options.groupBy === undefined ? fitOnce(dataset, options) : fitEachGroup(dataset, options);
}

export function define(command: Command): void {
  command
    .argument('<input...>', 'files, a folder of part files, a Stack Exchange dump, or - for standard input')
    .action((inputs: string[], flags: ClusteringFlags) => runClustering(inputs, flags, { check, run }));
  // Listeners run in order, so this one comes before that of the flag itself.
  command.on('option:k', refuseRange);
  addFlags(command, CLUSTERS, READING, CHOOSING, PREPARING, STARTING, STOPPING, FITTING, DESCRIBING, OUTPUT);
  addExamples(command, {
    'Three clusters from every numeric column': 'wasmeans fit iris.csv -k 3',
    'Chosen columns on one scale, with a model and a cluster for each row':
      'wasmeans fit customers.csv -k 4 --columns age,income --scale zscore --model model.json --assignments out.csv',
    'Segments numbered by spending, with names, and how stable they are':
      'wasmeans fit customers.csv -k 3 --preset auto --sort-clusters spend --names low,middle,high --stability',
    'How well do the clusters match known classes, over 20 seeds?':
      'wasmeans fit iris.csv -k 3 --label species --seeds 20',
    'From given centres to a fixed point, for a program to read':
      'wasmeans fit points.parquet --initial-centers start.csv --tol 0 --json',
  });
}
