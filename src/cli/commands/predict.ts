import type { Command } from 'commander';
import { loadModel } from '../../files/model-files.js';
import { type PredictOptions, writePredictions } from '../../files/predict.js';
import { checkOutputs, isStandardOutput } from '../../formats/output-path.js';
import { printNotices, withProgress } from '../console.js';
import { addFlags, CHOOSING, FITTING, OUTPUT, only, READING, STARTING } from '../flags.js';
import { addExamples } from '../help.js';
import { terminalOn } from '../stdio.js';

async function predict(
  modelPath: string,
  inputs: string[],
  flags: PredictOptions & { quiet?: boolean },
): Promise<void> {
  checkOutputs([flags.output], [modelPath, ...inputs]);
  const model = await loadModel(modelPath);
  // A bar would break into rows that go to the same terminal.
  const options = isStandardOutput(flags.output ?? '-') && terminalOn('stdout') ? flags : withProgress(flags);
  printNotices((await writePredictions(model, inputs, options)).warnings, flags);
}

export function define(command: Command): void {
  command
    .argument('<model>', 'a model saved by fit --model, or a folder saved by Spark')
    .argument('<input...>', 'files, a folder of part files, a Stack Exchange dump, or - for standard input')
    .action(predict);
  addFlags(
    command,
    READING,
    {
      title: 'Choosing (a row that is not chosen is still written, with an empty prediction)',
      options: {
        columns: {
          ...CHOOSING.options.columns,
          help: "the columns that stand for the model's, in its order (default: by name)",
        },
        missing: { ...CHOOSING.options.missing, help: 'drop, error, zero or mean (default: as in the fit)' },
        ...only(CHOOSING, 'exclude', 'where', 'sample').options,
        ...only(STARTING, 'seed').options,
      },
    },
    only(FITTING, 'threads', 'sparse'),
    only(OUTPUT, 'keep', 'withDistance', 'output', 'quiet'),
  );
  addExamples(command, {
    'Label new rows; their columns may come in any order': 'wasmeans predict model.json new.csv -o labelled.csv',
    'Only the ids, with their distances, as Parquet':
      'wasmeans predict model.json new.csv --keep id --with-distance -o labelled.parquet',
    'In a pipeline': 'zcat big.csv.gz | wasmeans predict model.json - | head',
    'With a model that Spark saved, which has no column names': 'wasmeans predict spark-model/ new.csv --columns 2-5',
  });
}
