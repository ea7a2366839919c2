import { expect, test } from 'vitest';
import { countTerms } from '../../src/text/counter.js';
import { fillerAmong } from '../../src/text/filler.js';
import { visibleText } from '../../src/text/markup.js';
import { termsIn } from '../../src/text/term-table.js';
import { seededRandom } from '../support/awkward.js';

const termsOf = (text: string) => termsIn(countTerms([[text]]).spelling).sort();

test.each([
  ["Don't stop: a B2B e-mail, x_y, 3.14!", ['14', 'b2b', 'don', 'mail', 'stop', 'x_y']],
  ['Größe ΟΔΟΣ Привет İstanbul', ['größe', 'stanbul', 'οδος', 'привет']],
  ['ok😀fine 𝒜 𝒜𝒞', ['fine', 'ok', '𝒜𝒞']],
  [
    'if a<b and cc>dd, write <ann@example.com> &amp; go',
    ['amp', 'and', 'ann', 'cc', 'com', 'dd', 'example', 'go', 'if', 'write'],
  ],
  ['<hops><storage>', ['hops', 'storage']],
  ['N/A', []],
])('the words of %s are those of scikit-learn', (text, terms) => {
  expect(termsOf(text)).toEqual(terms);
});

test.each([
  ['<P>One<br/>two <a href="http://x.org/page" rel=nofollow>three</a></P>', ['one', 'three', 'two']],
  ['<!DOCTYPE html><style>p { color: red }</style><!-- note -->seen<script src="a">var hidden</script>', ['seen']],
  ['<p>Caf&eacute;&nbsp;cr&#232;me &lt;div&gt; &#x110000;</p>', ['café', 'crème', 'div']],
  ['<p>open <!-- never closed', ['closed', 'never', 'open']],
])('the markup of %s is passed over', (text, terms) => {
  expect(termsOf(text)).toEqual(terms);
});

test('a quoted text keeps its case and its signs', () => {
  expect(visibleText('<P>Ale &amp; Lager</P>').trim()).toBe('Ale & Lager');
});

test('scripts with no spaces are split into words, and vowel signs stay in theirs', () => {
  expect(termsOf('我喜欢音乐和电影iPhone。')).toEqual(expect.arrayContaining(['喜欢', '音乐', '电影', 'iphone']));
  expect(termsOf('東京でラーメンを食べる')).toEqual(expect.arrayContaining(['東京', 'ラーメン']));
  expect(termsOf('ฉันชอบดนตรี')).toEqual(['ฉัน', 'ชอบ', 'ดนตรี']);
  expect(termsOf('हिन्दी भाषा')).toEqual(['भाषा', 'हिन्दी']);
});

test('the counts of random texts are those of a regular expression', () => {
  const random = seededRandom(7);
  const letters = [...'abcdeéЖ1_𝒜    ,-😀'];
  const text = () => Array.from({ length: 400 * random() ** 3 }, () => letters[Math.floor(random() * letters.length)]);
  const texts = Array.from({ length: 500 }, () => text().join(''));
  const { spelling, offsets, indices, counts } = countTerms([texts]);
  const terms = termsIn(spelling);
  for (const [row, each] of texts.entries()) {
    const expected = new Map();
    const words = each.toLowerCase().match(/[\p{L}\p{N}_]{2,}/gu) ?? [];
    for (const word of words) expected.set(word, (expected.get(word) ?? 0) + 1);
    const entries = Array.from(indices.subarray(offsets[row], offsets[row + 1]));
    expect(entries.map((term, at) => [terms[term], counts[offsets[row] + at]])).toEqual([...expected]);
  }
});

test("another language's filler counts only in a text of that language", () => {
  const german = 'aber als auch auf bei das dass dem den der die war krieg'.split(' ');
  expect(german.filter((word) => !fillerAmong(german)(word))).toEqual(['krieg']);
  const english = 'they will die in the war 2004'.split(' ');
  expect(english.filter((word) => !fillerAmong(english)(word))).toEqual(['die', 'war']);
});
