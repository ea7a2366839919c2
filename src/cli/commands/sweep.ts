import type { Command } from 'commander';
import { WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { TEXT } from '../../base/options.js';
import type { Dataset } from '../../dataset/dataset.js';
import { checkSweep, sweep } from '../../fit/sweep.js';
import { formatSweep } from '../../report/terminal/runs.js';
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
  without,
} from '../flags.js';
import { addExamples } from '../help.js';

type Options = ClusteringOptions<string>;

/** These are not flags of this command, but a file of settings may hold them. */
export function check(options: Options): unknown {
  const misplaced = (['groupBy', 'seeds'] as const).find((name) => options[name] !== undefined);
  if (!misplaced) return checkSweep(options);
  throw new WasmeansError('INVALID_OPTION', msg`${option(misplaced)} works with fit and not with sweep; leave it out.`);
}

async function run(dataset: Dataset, options: Options): Promise<Outcome> {
  const subject = await sweep(dataset, options);
  const { model, ...json } = subject;
  return {
    json,
    text: (width) => formatSweep(subject, width),
    warnings: subject.warnings,
    subject,
    fits: subject.runs,
    model,
  };
}

/** `usualKs` says what is tried without `-k`. */
export function addSweepFlags(command: Command, usualKs: string): void {
  command.argument('<input...>', 'files, a folder of part files, a Stack Exchange dump, or - for standard input');
  addFlags(
    command,
    {
      ...CLUSTERS,
      options: {
        ...CLUSTERS.options,
        k: {
          kind: TEXT,
          short: 'k',
          valueName: 'values',
          help: `a range or a list, such as 2..30 or 4,8,16 (default: ${usualKs})`,
        },
      },
    },
    READING,
    without(CHOOSING, 'groupBy'),
    PREPARING,
    without(STARTING, 'initialCenters', 'seeds'),
    STOPPING,
    FITTING,
    without(DESCRIBING, 'names'),
    { ...OUTPUT, title: 'Output (the model and the assignments are those of the suggested k)' },
  );
}

export function define(command: Command): void {
  command.action((inputs: string[], flags: ClusteringFlags<string>) => runClustering(inputs, flags, { check, run }));
  addSweepFlags(command, '2..10');
  addExamples(command, {
    'How many clusters are there?': 'wasmeans sweep customers.csv -k 2..15 --scale zscore',
    'With charts, keeping the suggested model': 'wasmeans sweep customers.csv --report sweep.html --model model.json',
  });
}
