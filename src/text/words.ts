// What a word is. As in scikit-learn's `\w\w+`, it is two or more letters, digits or underscores.

/** A script's own marks, such as the vowel signs of Hindi, are part of a word too. */
const WORD = '(?:[\\p{L}\\p{N}_]|(?!\\p{sc=Inherited})\\p{M})';
const UNSPACED = '[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ーｰ\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}]';

/** `Intl.Segmenter` takes time in proportion to the square of a run's length, so a longer one is cut. */
const MAX_RUN = 1000;

/** Kinds of UTF-16 unit, as bits. A run with an `IRREGULAR` unit must go through `wordsOfRun`. */
export const [SEPARATOR, REGULAR, IRREGULAR] = [1, 2, 4];

/** By unit; 0 until `classify` has seen it. */
export const KINDS: Uint8Array = new Uint8Array(2 ** 16);

let patterns: { word: RegExp; unspaced: RegExp; parts: RegExp } | undefined;
let segmenter: Intl.Segmenter | undefined;

/** Compiling them takes milliseconds, which a run with no text should not pay. */
function compiled(): NonNullable<typeof patterns> {
  patterns ??= {
    word: new RegExp(WORD, 'u'),
    unspaced: new RegExp(UNSPACED, 'u'),
    parts: new RegExp(`((?:(?=${UNSPACED})${WORD}){1,${MAX_RUN}})|(?:(?!${UNSPACED})${WORD}){2,}`, 'gu'),
  };
  return patterns;
}

export function classify(unit: number): number {
  const { word, unspaced } = compiled();
  const character = String.fromCharCode(unit);
  if (unit >= 0xd800 && unit <= 0xdfff) KINDS[unit] = IRREGULAR;
  else KINDS[unit] = !word.test(character) ? SEPARATOR : unspaced.test(character) ? IRREGULAR : REGULAR;
  return KINDS[unit];
}

/** The words of a run with surrogates or a script that has no spaces. One Chinese character can be a word. */
export function wordsOfRun(run: string): string[] {
  const words: string[] = [];
  for (const [part, unspaced] of run.matchAll(compiled().parts)) {
    if (!unspaced) {
      words.push(part);
      continue;
    }
    segmenter ??= new Intl.Segmenter('en', { granularity: 'word' });
    for (const { segment } of segmenter.segment(part)) {
      if (segment.length > 1 || /\p{sc=Han}/u.test(segment)) words.push(segment);
    }
  }
  return words;
}
