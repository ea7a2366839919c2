import { type Command, Option } from 'commander';
import { invalidOption, oneOf } from '../base/checks.js';
import { splitList } from '../base/columns.js';

/** Turns a flag's text into the value of the library option `name`. Defaults and ranges are the library's. */
export type Parser = (text: string, name: string, previous: unknown) => unknown;

export type Flag = readonly [syntax: string, help: string, parse?: Parser];

export interface FlagGroup {
  title: string;
  flags: readonly Flag[];
}

export const asNumber: Parser = (text, name) => {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim())) return Number(text);
  throw invalidOption(name, text, 'a number');
};

const asSeed: Parser = (text, name) => {
  const fits = /^[+-]?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
  if (!fits) throw invalidOption(name, text, 'a signed 64-bit integer');
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
};

export function asChoice(...choices: string[]): Parser {
  return (text, name) => oneOf(name, text.toLowerCase(), choices);
}

export const asMissing: Parser = asChoice('drop', 'error', 'zero', 'mean');

/** A list of columns stays one string, which the library splits: only it can tell a comma inside a name. */
export const asColumns: Parser = (text, _, previous) => (previous === undefined ? text : `${previous},${text}`);

const asRepeated: Parser = (text, _, previous = []) => [...(previous as string[]), text];

const asList: Parser = (text, _, previous = []) => [...(previous as string[]), ...splitList(text)];

export const READING: FlagGroup = {
  title: 'Reading (all detected unless given)',
  flags: [
    ['--format <name>', 'csv, tsv, libsvm, json, jsonl, xml, parquet, npy or xlsx'],
    ['--delimiter <character>', 'what separates fields; also tab or space'],
    ['--decimal <character>', 'the decimal mark: . or ,'],
    ['--quote <character>', `what encloses a field: " (default), ' or none`],
    ['--encoding <name>', 'such as utf-8, utf-16le or windows-1252'],
    ['--header', 'the first row names the columns'],
    ['--no-header', 'the first row is data; the columns are c1, c2…'],
    ['--skip-rows <count>', 'lines to skip before the table', asNumber],
    ['--na-values <texts>', 'more spellings of a missing value, with commas between', asList],
    ['--sheet <name>', 'the sheet of a workbook, by name or number'],
  ],
};

export const CHOOSING: FlagGroup = {
  title: 'Choosing (columns by name, or by number and range: 2-10,12)',
  flags: [
    ['--columns <columns>', 'the columns to use (default: every numeric one)', asColumns],
    ['--exclude <columns>', 'columns to leave out', asColumns],
    ['--label <column>', 'known classes, to score the clusters against'],
    ['--weight <column>', "each row's weight"],
    ['--outcome <column>', 'a number to average in each cluster'],
    ['--group-by <column>', 'fit each value of this column by itself'],
    ['--where <condition>', "keep matching rows: 'col=a,b', or with !=, <, <=, >, >=; repeatable", asRepeated],
    ['--missing <policy>', 'drop (default), error, zero or mean', asMissing],
    ['--sample <fraction>', 'use a seeded share of the rows, such as 0.1', asNumber],
  ],
};

export const PREPARING: FlagGroup = {
  title: 'Preparing',
  flags: [
    ['--scale <method>', 'none (default), zscore, minmax or auto', asChoice('none', 'zscore', 'minmax', 'auto')],
    ['--log <columns>', 'take ln(x - min + 1) of these columns', asColumns],
    ['--prune-correlated <r>', 'drop one of each pair of columns correlated above r, such as 0.9', asNumber],
    ['--preset <name>', 'stackexchange: the recipe for the users of a dump', asChoice('stackexchange')],
  ],
};

export const STARTING: FlagGroup = {
  title: 'Starting',
  flags: [
    ['--init-mode <mode>', 'auto (default), k-means++, k-means-parallel or random'],
    ['--initial-centers <file>', 'a table of centres, one a row, in the space that is clustered'],
    ['--init-steps <count>', 'rounds of k-means-parallel (default: 2)', asNumber],
    ['--seed <integer>', 'decides every random draw (default: 0)', asSeed],
    ['--restarts <count>', 'keep the best of this many starts (default: 1)', asNumber],
    ['--seeds <count>', 'fit with this many seeds, and compare the runs', asNumber],
  ],
};

export const STOPPING: FlagGroup = {
  title: 'Stopping',
  flags: [
    ['--max-iter <count>', 'the most passes (default: 300)', asNumber],
    ['--tol <number>', 'the tolerance of the stop rule; 0 runs to a fixed point (default: 1e-4)', asNumber],
    ['--stop <rule>', "relative (default, scikit-learn's), shift (MLlib's) or cost"],
  ],
};

export const FITTING: FlagGroup = {
  title: 'Fitting',
  flags: [
    ['--distance-measure <name>', 'euclidean (default) or cosine'],
    ['--empty <policy>', 'an empty cluster: relocate (default) or keep'],
    ['--precision <type>', 'store rows as f64 (default) or f32', asChoice('f64', 'f32')],
    ['--threads <count>', 'the most threads; never changes a result (default: all cores)', asNumber],
    ['--algorithm <name>', 'auto (default), or lloyd, which gives the same result with no pruning'],
    ['--compat <name>', "mllib: Spark MLlib's defaults, seeding and rules"],
    ['--partitions <count>', "with --compat mllib, Spark's number of partitions", asNumber],
  ],
};

export const OUTPUT: FlagGroup = {
  title: 'Output',
  flags: [
    ['--json', 'print the result as JSON'],
    ['--model <file>', 'save the model'],
    ['--assignments <file>', 'write every input row as CSV, with its cluster in a last column'],
    ['--report <file.html>', 'write a report with charts'],
    ['-o, --output <file>', 'write the result here instead of standard output'],
    ['-q, --quiet', 'print no notices or progress'],
    ['--config <file.json>', 'take settings from a file; flags win over it'],
    ['--save-config <file.json>', "save this run's settings"],
  ],
};

function isNamed([syntax]: Flag, names: string[]): boolean {
  return syntax.split(/,? /).some((word) => names.includes(word));
}

/** Part of a group: `only(FITTING, '--threads')`. */
export function only({ title, flags }: FlagGroup, ...names: string[]): FlagGroup {
  return { title, flags: flags.filter((flag) => isNamed(flag, names)) };
}

/** The rest of a group: `without(CHOOSING, '--group-by')`. */
export function without({ title, flags }: FlagGroup, ...names: string[]): FlagGroup {
  return { title, flags: flags.filter((flag) => !isNamed(flag, names)) };
}

/** The action then gets each flag that was given, under its name in camel case, ready to be a library option. */
export function addFlags(command: Command, ...groups: FlagGroup[]): Command {
  for (const { title, flags } of groups) {
    for (const [syntax, help, parse] of flags) {
      const option = new Option(syntax, help).helpGroup(`${title}:`);
      if (parse) option.argParser((text, previous) => parse(text, option.attributeName(), previous));
      command.addOption(option);
    }
  }
  return command;
}
