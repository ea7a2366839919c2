import type { Command } from 'commander';
import { WasmeansError } from '../../base/error.js';
import { type ArrangeOptions, resolveArrangement } from '../../describe/options.js';
import { loadModel, MODEL_FORMAT, type ModelFormat, saveModel } from '../../files/model-files.js';
import { checkOutput } from '../../formats/output-path.js';
import { internalsOf, KMeansModel } from '../../model/model.js';
import { printNotices } from '../console.js';
import { addFlags, DESCRIBING, OUTPUT, only } from '../flags.js';
import { addExamples } from '../help.js';

interface Flags extends Pick<ArrangeOptions, 'names'> {
  to?: ModelFormat;
  output?: string;
  quiet?: boolean;
}

function sparkNotices(model: KMeansModel): string[] {
  const { preparation, imputation } = internalsOf(model).state;
  const usage = preparation
    ? 'The model prepares its columns, so it was written as a pipeline: load it with PipelineModel.load.'
    : 'Load it with KMeansModel.load, and give it a vector column named features.';
  return imputation && !preparation
    ? [usage, `Spark will not fill in missing values, as --missing ${imputation.policy} did.`]
    : [usage];
}

function named(model: KMeansModel, { names }: Flags): KMeansModel {
  if (names === undefined) return model;
  return new KMeansModel({ ...internalsOf(model).state, names: resolveArrangement({ names }, model.k).names });
}

async function convert(path: string, flags: Flags): Promise<void> {
  const { to: format = flags.names === undefined ? undefined : 'json', output = '-' } = flags;
  if (!format) throw new WasmeansError('INVALID_OPTION', 'Give --to, the format to write: json, spark or pmml.');
  if (format === 'spark' && output === '-') {
    throw new WasmeansError('INVALID_OPTION', 'A Spark model is a folder; name it with -o.');
  }
  checkOutput(output, { inputs: [path], folder: format === 'spark' });
  const model = named(await loadModel(path), flags);
  await saveModel(model, output, { format });
  if (format === 'spark') printNotices(sparkNotices(model), flags);
}

export function define(command: Command): void {
  command.argument('<model>', 'a model saved by fit --model, or a folder saved by Spark').action(convert);
  addFlags(
    command,
    {
      title: 'Converting',
      options: { to: { kind: MODEL_FORMAT, valueName: 'format', help: 'json, spark (a folder) or pmml' } },
    },
    only(DESCRIBING, 'names'),
    only(OUTPUT, 'output', 'quiet'),
  );
  addExamples(command, {
    'For Spark to load': 'wasmeans convert model.json --to spark -o spark-model',
    'From a KMeansModel or PipelineModel that Spark saved': 'wasmeans convert spark-model --to json -o model.json',
    'With names for its clusters': 'wasmeans convert model.json --names new,loyal,lapsed -o named.json',
    'For a PMML scoring engine': 'wasmeans convert model.json --to pmml -o model.pmml',
  });
}
