// Supplies the code for text, with what it needs of files.
import { invalidData, WasmeansError } from '../base/error.js';
import { msg, option } from '../base/message.js';
import { resolveOptions } from '../base/options.js';
import type { Contents } from '../dataset/dataset.js';
import { supplied } from '../dataset/text.js';
import { TEXT_OPTIONS, type TextOptions } from '../dataset/text-options.js';
import { checkSame, conform, countIfUnknown, fillRow } from '../text/apply.js';
import { chosenBy } from '../text/contents.js';
import { checkTextAlone } from '../text/options.js';
import { contentsOfTexts } from '../text/records.js';
import { addTerms } from '../text/terms.js';
import { captionData } from './captions.js';
import { readJsonText } from './json-file.js';

/** The options with the words of a `stopWords` file in place of its path. A `#` starts a comment. */
export async function withStopWords<Options extends TextOptions>(options: Options): Promise<Options> {
  const { stopWords: path } = resolveOptions(TEXT_OPTIONS, options);
  if (typeof path !== 'string') return options;
  const stopWords = (await readJsonText(path)).replace(/#.*/g, '').match(/[^\s,;"[\]]+/g);
  if (stopWords) return { ...options, stopWords };
  throw invalidData(msg`${path} has no words for ${option('stopWords')}; write one on each line.`);
}

function checkPrepared({ text }: Contents, options: TextOptions): false {
  const used = text && chosenBy.get(text);
  const differs = (name: 'minDf' | 'maxDf' | 'maxTerms'): boolean => (options[name] ?? used?.[name]) !== used?.[name];
  const late = !used
    ? 'text'
    : ((['minDf', 'maxDf', 'maxTerms'] as const).find(differs) ??
      (options.stopWords && !used.stopWords ? 'stopWords' : undefined));
  if (late) {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`${option(late)} cannot change a Dataset, which no longer has its text; give it to readDataset or createDataset.`,
    );
  }
  checkTextAlone(options);
  return false;
}

export function supplyText(): void {
  supplied.text = {
    options: TEXT_OPTIONS,
    contentsOf: (rows, options) => contentsOfTexts(rows, options, withStopWords),
    checkPrepared,
    checkSame,
    conform,
    countIfUnknown,
    fillRow,
    addTerms,
    addCaptions: captionData,
  };
}
