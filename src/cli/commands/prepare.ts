import type { Command } from 'commander';
import { WasmeansError } from '../../base/error.js';
import { type ReadDatasetOptions, readDataset } from '../../files/read-dataset.js';
import { DATASET_FORMAT, type SaveDatasetOptions, saveDataset } from '../../files/save-dataset.js';
import { checkOutputs, isStandardOutput } from '../../formats/output-path.js';
import { tableFormatOf } from '../../formats/table/format.js';
import { printNotices, withProgress } from '../console.js';
import { addFlags, CHOOSING, FITTING, OUTPUT, only, PREPARING, READING, STARTING, without } from '../flags.js';
import { addExamples } from '../help.js';
import { terminalOn } from '../stdio.js';

interface Flags extends ReadDatasetOptions {
  to?: SaveDatasetOptions['format'];
  output?: string;
  quiet?: boolean;
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  if (
    ['parquet', 'xlsx'].includes(flags.to ?? tableFormatOf(flags.output)) &&
    isStandardOutput(flags.output ?? '-') &&
    terminalOn('stdout')
  ) {
    throw new WasmeansError('INVALID_OPTION', 'That format is not for a terminal; give -o with a file name.');
  }
  checkOutputs([flags.output], inputs);
  const options = withProgress(flags);
  // The rows of a text are written with their zeros, as any others are.
  const mayBeText = flags.text !== undefined || flags.preset === 'auto';
  const dataset = await readDataset(inputs, mayBeText ? { ...options, sparse: false } : options);
  printNotices(dataset.warnings, flags);
  await saveDataset(dataset, flags.output ?? '-', { ...options, format: flags.to });
}

export function define(command: Command): void {
  command.argument('<input...>', 'files, a folder of part files, a Stack Exchange dump, or - for standard input');
  addFlags(
    command,
    READING,
    without(CHOOSING, 'groupBy'),
    PREPARING,
    only(STARTING, 'seed'),
    only(FITTING, 'precision', 'threads'),
    only(OUTPUT, 'output', 'quiet'),
    {
      title: OUTPUT.title,
      options: {
        to: {
          kind: DATASET_FORMAT,
          valueName: 'format',
          help: `${DATASET_FORMAT.expected} (default: by the output's name)`,
        },
      },
    },
  );
  addExamples(command, {
    'Let the profile decide, and see what it decided': 'wasmeans prepare customers.csv --scale auto -o prepared.csv',
    'Log two columns, then z-score all': 'wasmeans prepare rfm.csv --log frequency,monetary --scale zscore',
    "A dump's users, ready for Spark": 'wasmeans prepare site.7z --preset stackexchange -o users.parquet',
  }).action(run);
}
