// Which code page some text is in. A table has few words outside ASCII, too few for statistics of letter sequences,
// so each candidate is judged by whether the words that it gives can be spelled in a language that uses it.

/** A language's letters beyond ASCII, the spellings that it never has, and how seldom its names are met, as a cost. */
type Language = [letters: string, never: RegExp | undefined, cost: number];

const CYRILLIC = 'абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґўђјљњћџ';
const LANGUAGES: Record<string, Language[]> = {
  'windows-1252': [
    ['äöüßé', /^ß/, 0],
    ['àâæçéèêëîïôœùûü', /ç(?![aouâô])|^[èæ]|è(?![^aeiou]|$)|ù.|æ(?![a-z])|ï$|(?<![aeiou])ï/, 0],
    ['áéíóúüñ', /ñ(?![aeiouáéíóú])/, 0],
    ['áâãàçéêíóôõúü', /ã(?![oes]|$)|õ(?!e)|ç(?![aouãõáóúâô])|ê$(?<=.{5})/, 0],
    ['àèéìòù', /[àèéìòù]./, 0.1],
    ['àçéèíïòóúü', /^è|è(?![^aeiou]|$)|[^aeiou]ò$/, 0.6],
    ['æøåé', /æ$|[aeiou][æø]|[æø][aoíáé]/, 0.1],
    ['åäöéšž', undefined, 0.1],
    ['äöüõšž', /õ$/, 1],
    ['çëéï', /ç$/, 0.6],
    ['áðéíóúýþæöø', /^ð|[^ ]þ|ð[^aeiouáéíóúöruvsn]|ý$|ý.*ý|[^aeiouáéíóúýöærgf]ð/, 0.8],
  ],
  'windows-1250': [
    ['ąćęłńóśźż', /^[ąęń]|[ćńśź][aeiouy]/, 0.3],
    ['áčďéěíňóřšťúůýž', /^[ěůý]/, 0.3],
    ['áäčďéíĺľňóôŕšťúýž', /^[ýĺŕ]|ŕ$|[aeiou]ĺ|ĺ[aeiou]/, 0.5],
    ['áéíóöőúüű', undefined, 0.3],
    ['ăâîşţ', /ăo/, 0.4],
    ['čćđšž', undefined, 0.3],
    ['äöüß', /^ß/, 0.3],
  ],
  'windows-1254': [['çğıi̇öşüâî', /^ğ|[^aeıioöuüâ]ğ/, 0.3]],
  'windows-1257': [
    ['ąčęėįšųūž', undefined, 0.7],
    ['āčēģīķļņšūž', undefined, 0.7],
    ['äöüõšž', undefined, 1.1],
  ],
  'iso-8859-2': [
    ['ąćęłńóśźż', /^[ąęń]|[ćńśź][aeiouy]/, 0.4],
    ['áäčďéěíľňóôřšťúůýž', /^[ěůý]/, 0.4],
    ['čćđšž', undefined, 0.4],
  ],
  macintosh: [['äöüßàâçéèêëîïôùûáíóúñãõæøå', /^ß/, 1.2]],
  cp850: [['äöüßàâçéèêëîïôùûáíóúñãõæøå', /^ß/, 1.3]],
  'windows-1251': [[CYRILLIC, /[a-z]|^[ъыь]|[^аеёиоуыэюяіїєър]{5}|^[^аеёиоуыэюяіїєър]{3,}$|[аеиоуыэюя][ыь]|йй/, 0.3]],
  'windows-1253': [['αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ', /[a-z]|ς.|σ$|[άέήίόύώ].*[άέήίόύώ]/, 0.4]],
};

/** What a word that no language can spell costs. */
const MISSPELLED = 4;
/** Signs that any table may have, beside a word but not inside one. */
const EDGE_SIGNS = /^[€£¥§©®™°«»„“”‘’–—…•·×±µ¿¡½¼¾\u00a0]+|[€£©®™°ºª«»“”’–—…•·×²³\u00a0]+$/g;
const WORD = /[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*/g;
const WORDS_JUDGED = 300;

/** The distinct words that are not all ASCII, as bytes. */
export function foreignWords(bytes: Buffer): Buffer[] {
  const words = new Set<string>();
  for (const [word] of bytes.toString('latin1').matchAll(WORD)) {
    if (words.add(word.slice(0, 200)).size === WORDS_JUDGED) break;
  }
  return [...words].map((word) => Buffer.from(word, 'latin1'));
}

function costOf(text: string, [letters, never, cost]: Language): number {
  // Apostrophes and dashes join words; anywhere else a sign inside a word is a letter of another code page.
  const words = text.replace(EDGE_SIGNS, '').split(/[’´–—\u00a0]/);
  const isSpelled = (word: string): boolean => {
    const lower = word.toLowerCase();
    const foreign = [...lower].filter((letter) => letter > 'z');
    if (foreign.length === 0) return true;
    const isCrowded = letters < 'Α' && foreign.length > 3 && foreign.length === lower.length;
    const hasOddCase = /\p{Ll}(?![A-Z])\p{Lu}|^\p{Lu}{2,}\p{Ll}{2}|^(?![a-z])\p{Ll}\p{Lu}/u.test(word);
    return foreign.every((letter) => letters.includes(letter)) && !never?.test(lower) && !isCrowded && !hasOddCase;
  };
  if (!words.every(isSpelled)) return MISSPELLED;
  return words.some((word) => /[^A-Za-z]/.test(word)) ? cost : 0;
}

/** The likeliest single-byte code page, or undefined if none spells most of the words. */
export function spellingCodePage(
  words: Buffer[],
  decode: (word: Buffer, encoding: string) => string,
): string | undefined {
  let [best, least] = [undefined as string | undefined, (MISSPELLED * words.length) / 2];
  for (const [encoding, languages] of Object.entries(LANGUAGES)) {
    const costs = words
      .map((word) => decode(word, encoding))
      .map((text) => languages.map((language) => costOf(text, language)));
    const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
    // Names from one language pay for its rarity once; names from many pay each, and a little for the mixture.
    const alone = languages.map(
      ([, , cost], at) => cost + sum(costs.map((own) => (own[at] === MISSPELLED ? MISSPELLED : 0))),
    );
    const mixed =
      0.5 + Math.min(...languages.map(([, , cost]) => cost)) + sum(costs.map((own) => Math.min(...own) + 0.1));
    const total = Math.min(mixed, ...alone);
    if (total < least) [best, least] = [encoding, total];
  }
  return best;
}
