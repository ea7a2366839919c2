import type { Command } from 'commander';
import { matchName, splitList } from '../../base/columns.js';
import type { RunOptions } from '../../base/types.js';
import type { ExtractedTable } from '../../extract/extracted-table.js';
import { extractRfm, RFM_OPTIONS } from '../../extract/rfm/rfm.js';
import { ANSWER_LENGTH_COLUMNS, answerLengths } from '../../extract/stackexchange/answer-lengths.js';
import type { RowsOptions } from '../../extract/stackexchange/rows.js';
import { extractRows, ROWS_OPTIONS } from '../../extract/stackexchange/rows.js';
import { extractUsers } from '../../extract/stackexchange/users.js';
import { saveDataset } from '../../files/save-dataset.js';
import { writeOutput } from '../../formats/output.js';
import { checkOutputs } from '../../formats/output-path.js';
import { tableFormatOf } from '../../formats/table/format.js';
import type { TypedBatches, TypedColumn } from '../../formats/table/typed.js';
import { tableChunks } from '../../formats/table/typed.js';
import { printNotices, withProgress } from '../console.js';
import { addFlags, FITTING, type FlagGroup, OUTPUT, only, READING } from '../flags.js';
import { addExamples } from '../help.js';

interface Flags extends RunOptions {
  output?: string;
  quiet?: boolean;
}

interface Recipe {
  name: string;
  summary: string;
  input: string;
  flags: FlagGroup[];
  example: string;
  write(inputs: string[], options: Flags): Promise<void>;
}

async function writeTable(table: ExtractedTable, options: Flags): Promise<void> {
  printNotices(table.warnings, options);
  await saveDataset(table, options.output ?? '-', { ...options, format: undefined });
}

/** `numbers` are the columns of whole numbers. The rest are text, as the dump has them. */
function writeBatches(
  header: readonly string[],
  numbers: readonly string[],
  batches: TypedBatches,
  { output }: Flags,
): Promise<void> {
  const columns = header.map((name): TypedColumn => ({ name, type: numbers.includes(name) ? 'integer' : 'text' }));
  return writeOutput(output, tableChunks(tableFormatOf(output), columns, batches));
}

const DUMP = "a dump's folder of XML files, plain or gzipped, or its .7z files";

const RECIPES: Recipe[] = [
  {
    name: 'users',
    summary: 'The 33 columns that describe each user of a Stack Exchange dump',
    input: DUMP,
    flags: [],
    example: 'beer.stackexchange.com.7z -o users.csv',
    write: async (inputs, options) => writeTable(await extractUsers(inputs, options), options),
  },
  {
    name: 'answer-lengths',
    summary: 'The id and length of each accepted answer, with HTML tags left out',
    input: `Posts.xml, or ${DUMP}`,
    flags: [],
    example: 'dump/ -o lengths.csv',
    write: (inputs, options) =>
      writeBatches(ANSWER_LENGTH_COLUMNS, ANSWER_LENGTH_COLUMNS, answerLengths(inputs, options), options),
  },
  {
    name: 'rows',
    summary: 'Chosen attributes of any table of a dump',
    input: `one table, such as PostHistory.xml, or with --table, ${DUMP}`,
    flags: [{ title: 'Choosing', options: ROWS_OPTIONS }],
    example: "dump/Posts.xml --columns Id,Score,Body --length-of Body --where 'PostTypeId=2'",
    async write(inputs, options) {
      const { header, batches } = await extractRows(inputs, options);
      const { lengthOf = [] } = options as RowsOptions;
      const lengths = header.filter((name) => matchName(splitList(String(lengthOf)), name) >= 0);
      await writeBatches(header, lengths, batches(), options);
    },
  },
  {
    name: 'rfm',
    summary: 'Recency, frequency and monetary value of each customer in a table of transactions',
    input: 'files, a folder of part files, or - for standard input',
    flags: [{ title: 'Choosing (columns by name or number)', options: RFM_OPTIONS }, READING],
    example: 'sales.csv --customer client --invoice order --date day --day-first -o rfm.csv',
    write: async (inputs, options) => writeTable(await extractRfm(inputs, options), options),
  },
];

export function define(command: Command): void {
  const examples = RECIPES.map(({ name, summary, example }) => [summary, `wasmeans extract ${name} ${example}`]);
  RECIPES.forEach(({ name, summary, input, flags, write }, index) => {
    const recipe = command.command(name).description(summary).argument('<input...>', input);
    addFlags(recipe, ...flags, { ...only(FITTING, 'threads'), title: 'Running' }, only(OUTPUT, 'output', 'quiet'));
    addExamples(recipe, Object.fromEntries([examples[index]])).action((inputs: string[], given: Flags) => {
      tableFormatOf(given.output);
      checkOutputs([given.output], inputs);
      return write(inputs, withProgress(given));
    });
  });
  addExamples(command, Object.fromEntries(examples));
}
