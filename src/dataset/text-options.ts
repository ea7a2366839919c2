import { COLUMNS, numberThat, type OptionsOf, type OptionTable, REPEATED, TEXT, wholeNumber } from '../base/options.js';

const FREQUENCY = numberThat(
  'a whole number of rows, or a share between 0 and 1',
  (value) => value > 0 && (value < 1 || Number.isSafeInteger(value)),
);

export const TEXT_OPTIONS = {
  text: { kind: COLUMNS, group: 'preparing', valueName: 'columns', help: "cluster these columns' words, as TF-IDF" },
  minDf: {
    kind: FREQUENCY,
    default: 2,
    group: 'preparing',
    valueName: 'rows',
    help: 'leave out terms that fewer rows have: a count, or a share below 1',
  },
  maxDf: {
    kind: FREQUENCY,
    default: 0.5,
    group: 'preparing',
    valueName: 'share',
    help: 'leave out terms that more of the rows have: a share up to 1, or a count',
  },
  maxTerms: { kind: wholeNumber(1), group: 'preparing', valueName: 'count', help: 'keep only the commonest terms' },
  stopWords: {
    // The library also takes the words themselves, as a list.
    kind: { ...REPEATED, form: TEXT.form, expected: 'the path of a file, or a list of words' },
    group: 'preparing',
    valueName: 'file',
    help: 'leave out the words in this file',
  },
} satisfies OptionTable;

export interface TextOptions extends OptionsOf<typeof TEXT_OPTIONS> {}
