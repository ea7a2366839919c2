import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { XMLParser } from 'fast-xml-parser';
import { afterEach, expect, test } from 'vitest';
import { Chunker, chunkTuning } from '../../src/extract/stackexchange/chunks.js';
import { FieldKind } from '../../src/extract/stackexchange/fields.js';
import { extractRows } from '../../src/extract/stackexchange/rows.js';
import { scanRows } from '../../src/extract/stackexchange/scanner.js';
import { PADDING } from '../../src/extract/stackexchange/values.js';
import { parseIsoDate } from '../../src/ingest/records/iso-date.js';
import { scratch } from '../support/cli.js';

const NAMED = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const PIECES = [
  ...['a', 'bc', 'word ', ' ', '>', '/>', '=', ';', '#', '!', '%', '\x7f', 'é', '例', '🙂', '\t', '\n', '\r\n'],
  ...['&lt;', '&gt;', '&amp;', '&quot;', '&apos;', '&amp;lt;', '&lt;p&gt;', '&#60;', '&#x3e;', '&nbsp;'],
  ...['&#xA;', '&#xD;', '&#x0E;', '&#0;', '&#x1F642;', '&#xD83D;&#xDE42;', '&#233;'],
];
const value = fc.array(fc.constantFrom(...PIECES), { maxLength: 14 }).map((pieces) => pieces.join(''));
const row = fc.record({ Id: fc.integer().map(String), Body: value, Bodies: value, Band: value }, { requiredKeys: [] });
const rows = fc.array(row, { minLength: 1, maxLength: 8 });

/** fast-xml-parser finds the attributes. It leaves references undecoded, so those are replaced by the rules of XML. */
function oracle(document: string): Record<string, string>[] {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    processEntities: false,
    trimValues: false,
    isArray: (name) => name === 'row',
  });
  const decode = (text: string) =>
    text
      .replace(/\r\n|[\t\r\n]/g, ' ')
      .replace(/&(?:(lt|gt|amp|quot|apos)|#(x?[\da-fA-F]+));/g, (_, name: keyof typeof NAMED, number) =>
        name ? NAMED[name] : String.fromCodePoint(Number(`0${number}`)),
      );
  return parser
    .parse(document)
    .posts.row.map((attributes: object) =>
      Object.fromEntries(Object.entries(attributes).map(([name, text]) => [name, decode(text)])),
    );
}

const plain = (attributes: object) =>
  `<row ${Object.entries(attributes)
    .map(([name, text]) => `${name}="${text}" `)
    .join('')}/>`;

test('the byte scanner reads plain rows by itself, and as fast-xml-parser does', () => {
  const fields = [
    { name: 'Id', kind: FieldKind.Integer },
    { name: 'Body', kind: FieldKind.Length },
    { name: 'Band', kind: FieldKind.TextLength },
  ];
  const lengthOf = (text?: string) => (text === undefined ? Number.NaN : [...text].length);
  fc.assert(
    fc.property(rows, (table) => {
      const text = table.map(plain).join('\r\n  ');
      const bytes = Buffer.from(text + '"'.repeat(PADDING));
      const result = scanRows({ bytes, end: bytes.length - PADDING, fields });
      expect(result.stoppedAt).toBeUndefined();
      expect([...result.records.subarray(0, result.rows * 3)]).toEqual(
        oracle(`<posts>${text}</posts>`).flatMap(({ Id, Body, Band }) => [
          Number(Id),
          lengthOf(Body),
          lengthOf(Band?.replace(/<[^>]*>/g, '')),
        ]),
      );
    }),
    { seed: 1, numRuns: 400 },
  );
});

const usualChunk = chunkTuning.bytes;
afterEach(() => {
  chunkTuning.bytes = usualChunk;
});

test('every spelling of a row gives the same text, wherever the file is cut', async () => {
  const spellings = [
    plain,
    (attributes: object) => plain(attributes).replace(/\/>$/, '></row>'),
    (attributes: object) => `<!-- <row Id="0" /> -->${plain(attributes)}<?note <row ?>`,
    (attributes: object) =>
      `<row\n${Object.entries(attributes)
        .map(([name, text]) => `${name} = '${text.replaceAll('&quot;', '"')}'\n`)
        .join('')}/>`,
  ];
  const spelled = fc.array(fc.tuple(row, fc.constantFrom(...spellings)), { minLength: 1, maxLength: 8 });
  const path = join(scratch(), 'Posts.xml');
  await fc.assert(
    fc.asyncProperty(spelled, fc.integer({ min: 1, max: 60 }), async (table, step) => {
      const body = table.map(([attributes, spell]) => spell(attributes)).join('\n');
      const document = `<?xml version="1.0"?><!-- <x> --><posts>${body}</posts>\n`;
      writeFileSync(path, document);
      const { header, batches } = await extractRows(path);
      const found = [];
      for await (const batch of batches()) found.push(...batch);
      const expected = oracle(`<posts>${table.map(([attributes]) => plain(attributes)).join('')}</posts>`);
      expect(found).toEqual(expected.map((attributes) => header.map((name) => attributes[name] ?? null)));

      chunkTuning.bytes = step;
      const chunker = new Chunker(path);
      const bytes = Buffer.from(document);
      const chunks = [];
      for (let at = 0; at < bytes.length; at += step) chunks.push(chunker.add(bytes.subarray(at, at + step)) ?? []);
      const texts = [...chunks.flat(), chunker.finish()].map((chunk) =>
        chunk.bytes.toString('utf8', 0, chunk.end).trim(),
      );
      expect(texts.filter((text) => text !== '' && !text.startsWith('<row'))).toEqual([]);
      expect(texts.join('').replace(/\s/g, '')).toBe(body.replace(/<!--.*?-->|<\?.*?\?>|\s/g, ''));
      chunkTuning.bytes = usualChunk;
    }),
    { seed: 2, numRuns: 50 },
  );
});

test('ISO dates are read as Date reads them in UTC, and impossible ones are refused', () => {
  const parse = (text: string) => parseIsoDate(Buffer.from(text), 0, text.length);
  const date = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  fc.assert(
    fc.property(date, fc.constantFrom('Z', '+05:30', '-08:00'), (time, zone) => {
      const text = time.toISOString().slice(0, -1);
      expect(parse(text)).toBe(time.getTime());
      expect(parse(text + zone)).toBe(Date.parse(text + zone));
    }),
    { seed: 3 },
  );
  expect(parse('2010-12-01 08:26')).toBe(Date.UTC(2010, 11, 1, 8, 26));
  expect(parse('2010-12-01T08:26:00.1239')).toBe(Date.UTC(2010, 11, 1, 8, 26, 0, 123));
  for (const text of ['1900-02-29', '2010-13-01', '2010-04-31', '2010-12-01T24:00', '2010-12-01T08', '20x0-12-01']) {
    expect(parse(text), text).toBeNaN();
  }
});
