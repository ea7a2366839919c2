import { findColumns, listSome } from '../base/columns.js';
import { resolveOptions } from '../base/options.js';
import { plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import type { Contents } from '../dataset/dataset.js';
import { type DatasetOptions, STORAGE_OPTIONS } from '../dataset/options.js';
import type { TextOptions } from '../dataset/text-options.js';
import { chooseColumns } from './choose.js';
import type { Keeping } from './encode.js';
import { keepChosen } from './encode.js';
import { choiceOf, type PrepareOptions } from './options.js';
import { inspectRecords } from './records.js';
import { asCategory, judgeColumns } from './roles.js';

type Options = DatasetOptions & PrepareOptions & TextOptions;

export async function contentsOfRecords(records: readonly object[], options: Options): Promise<Contents> {
  const { missing = options.preset === 'auto' ? 'fill' : 'drop' } = resolveOptions(STORAGE_OPTIONS, options);
  const read = await inspectRecords(records, options);
  try {
    const choice = chooseColumns(read, read.roles, options);
    const texts = choice.roles.filter(
      ({ column, used, isPlain }) => !used && !isPlain && !read.columns.includes(column),
    );
    if (texts.length > 0 && options.preset !== 'auto') {
      const names = texts.map(({ column }) => column);
      read.warnings.push(`Skipped ${plural(names.length, 'column')} (text): ${listSome(names, 30)}.`);
    }
    const chosen = await keepChosen(read, choice, { ...options, missing });
    if (chosen.table !== read.table) read.table.dispose();
    return { ...chosen, choice: choiceOf(options) };
  } catch (error) {
    read.table.dispose();
    throw error;
  }
}

/** Chooses among the columns of rows that are in memory. The result has a table of its own if anything changed. */
export async function rechoose(
  contents: Contents,
  options: PrepareOptions & RunOptions & Pick<DatasetOptions, 'exclude' | 'precision'>,
  missing?: Keeping['missing'],
): Promise<Contents> {
  const judged = contents.roles ?? judgeColumns(contents);
  const isHeld = (name: string): boolean =>
    [contents.columns, contents.categories?.map((column) => column.name)].flat().includes(name);
  const held = judged.filter(({ column }) => isHeld(column));
  const names = held.map(({ column }) => column);
  const [coded, excluded] = (['categories', 'exclude'] as const).map((name) =>
    findColumns(names, options[name] ?? [], name),
  );
  const roles = held.flatMap((role, index) => {
    if (excluded.includes(index)) return [];
    if (coded.includes(index)) return { ...role, ...asCategory({ name: role.column }).verdict, isNamed: true };
    // The columns of arrays are all meant, unless the preset is asked to choose.
    return options.preset === 'auto' ? role : { ...role, isPlain: false };
  });
  const choice = chooseColumns(contents, roles, { preset: options.preset });
  if (options.preset !== 'auto') choice.notices = [];
  const chosen = await keepChosen(contents, choice, { ...options, missing });
  const rawColumns = excluded.length > 0 ? names : (contents.rawColumns ?? chosen.rawColumns);
  return { ...chosen, rawColumns, choice: choiceOf(options) };
}
