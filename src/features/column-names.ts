// What a column's name suggests. A name alone decides nothing: the values must bear it out.

/** A `key` is a word such as `number` or `customer`, which as often names a count. A `period` is a year or a month. */
export type Hint = 'id' | 'key' | 'code' | 'date' | 'period' | 'class' | 'measure';

const anyOf = (words: string): RegExp => new RegExp(`(^| )(${words})( |$)`);

const ID = anyOf('id|[ug]uid|identifi\\w+');
const CODE = anyOf(
  '(zip|post|bar)?code|zip|postal|plz|cep|fips|cod|codi(go|ce)|kode?|код|sku|ean|upc|isbn|phone|precinct',
);
const MEASURE = anyOf(
  'ages?|alter|edad|idade|eta|count|total|sum|n(um)? \\w+|qty|quantity|anzahl|amount|price|preis|prix|precio|cost|paid|income|' +
    'salary|sales|revenue|value|score|size|weight|mass|length|area|pop(ulation)?|per|of|[xyz]',
);
const DATE = anyOf('date|datum|fecha|timestamp');
const PERIOD = anyOf('year|yr|jahr|annee|an+o|rok|год|month|monat|mois|mes|weekday');
const KEY = anyOf(
  'no|nr|num|number|[#№]|номер|key|index|idx|row|serial|customer|client|user|account|\\w{3,}id|\\w+nummer',
);
const CLASS = /^(class|label|target|cluster|group|category|type|species|segment|region|channel|prediction)$/;

export function hintOf(name: string): Hint | undefined {
  if (/^c?\d+$/.test(name)) return undefined;
  if (/[编編][号號]|番号|序号|번호/.test(name)) return 'id';
  if (/[代编][码碼]|コード/.test(name)) return 'code';
  const spaced = name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/([a-z])(?=[A-Z])/g, '$1 ');
  const words = spaced.toLowerCase().match(/\p{L}+|[#№]/gu) ?? [''];
  const [all, last] = [words.join(' '), words[words.length - 1]];
  // The last word says most: `price_id` is an id, and `id_count` is not.
  if (ID.test(last)) return 'id';
  if (CODE.test(last) && !all.includes(' of ')) return 'code';
  if (all === 'day' || (DATE.test(last) && !all.includes(' to '))) return 'date';
  if (PERIOD.test(last)) return /\b(per|last|past|this|a|in) \S+$/.test(all) ? 'measure' : 'period';
  if (MEASURE.test(all)) return 'measure';
  if (ID.test(all)) return 'id';
  if (CODE.test(all)) return 'code';
  if (DATE.test(all)) return 'date';
  if (PERIOD.test(all)) return 'period';
  if (CLASS.test(all)) return 'class';
  return KEY.test(last) ? 'key' : undefined;
}

/** `embedding` for `embedding[7]`. */
export function vectorOf(name: string): string | undefined {
  return /^(.+)\[\d+\]$/.exec(name)?.[1];
}

/** The names, with each vector's elements as the one name that stands for them. */
export function foldVectors(names: string[]): string[] {
  return [...new Set(names.map((name) => vectorOf(name) ?? name))];
}
