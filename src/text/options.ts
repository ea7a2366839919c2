import { invalidOption } from '../base/checks.js';
import { type ColumnList, findColumns } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { msg, option } from '../base/message.js';
import type { TextOptions } from '../dataset/text-options.js';

const FOR_COLUMNS = ['columns', 'categories', 'scale', 'log', 'pruneCorrelated', 'columnWeights'];

export function textColumns(header: readonly string[], text: ColumnList): string[] {
  const columns = findColumns(header, text, 'text').map((column) => header[column]);
  if (columns.length > 0) return columns;
  throw invalidOption('text', text, 'one or more columns');
}

/** The first option that chooses or prepares columns of numbers, and so cannot apply to text. */
export function optionForColumns(options: object): string | undefined {
  const given = options as Record<string, unknown>;
  if (given.preset === 'stackexchange') return 'preset';
  return FOR_COLUMNS.find((name) => String(given[name] ?? '') !== '' && !(name === 'scale' && given[name] === 'none'));
}

export function checkTextAlone(options: object): void {
  const name = optionForColumns(options);
  if (!name) return;
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`${option(name)} cannot go with ${option('text')}, whose words are clustered alone, as TF-IDF; leave one of them out.`,
  );
}

/** Refuses the options of a vocabulary where no text is clustered. */
export function checkNoVocabulary(options: TextOptions): void {
  const name = (['minDf', 'maxDf', 'maxTerms', 'stopWords'] as const).find((each) => options[each] !== undefined);
  if (!name) return;
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`${option(name)} has an effect only with ${option('text')}; add that or leave it out.`,
  );
}
