// `FUZZ_SCALE=500 FUZZ_SEED=2 npx vitest run test/ingest/properties.test.ts` runs these at length.
import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { WasmeansError } from '../../src/base/error.js';
import { syntaxOf } from '../../src/ingest/csv/dialect.js';
import { parseGenerally } from '../../src/ingest/csv/fallback.js';
import { cutPieces } from '../../src/ingest/csv/pieces.js';
import { Scanner } from '../../src/ingest/csv/scanner.js';
import { ingestTuning } from '../../src/ingest/limits.js';
import { NUMBER, RecordCursor, TEXT } from '../../src/ingest/records/cursor.js';
import { numeral, orDamage, runs, scale, timeout, walk } from './scan/support.js';
import { fileOf, override, readPaths, stream } from './support.js';

const COMMAS = { delimiter: ',', runs: false, quote: '"', escape: '"' };

/** Each numeral through the scanner: within a run of cells, at the end of a line, and quoted. */
function scanned(texts) {
  const bytes = Buffer.from(texts.map((text) => `${text},"${text}",${text}\n`).join(''));
  const reading = { modes: new Uint8Array(3).fill(NUMBER), marks: ['.', '.', '.'], naValues: [] };
  const scanner = new Scanner({ bytes, dialect: COMMAS }, { width: 3, byHand: true }, reading);
  return texts.map(() => (scanner.next() ? [...scanner.values] : []));
}

test('every number has the bits of Number(text)', { timeout }, () => {
  const printed = Array.from(
    { length: 4000 * scale },
    (_, index) => Math.sin(index) * 10 ** (index % 2 ? (index % 630) - 325 : (index % 22) - 6),
  );
  const texts = [
    ...fc.sample(numeral, runs(6000)),
    ...printed.flatMap((value) => [String(value), value.toExponential(18), value.toPrecision(17), value.toFixed(19)]),
    ...['-0', '-0.0', '0e999', '1.', '1.e-05', '4.9e-324', '2.4e-324', '1.7976931348623157e308', '1.8e308'],
    ...['9007199254740993', '900719925474099.3e1', '1.8446744073709551615', '1.8446744073709551616', '1e23'],
  ];
  const wanted = (text) => (Number.isFinite(Number(text)) ? Number(text) : Number.NaN);
  const rows = scanned(texts);
  const isRight = (text, row) => rows[row].filter((value) => Object.is(value, wanted(text))).length === 3;
  expect(texts.filter((text, row) => !isRight(text, row))).toEqual([]);
});

const dialect = fc.constantFrom(
  ...[...',;\t|'].map((delimiter) => ({ delimiter, runs: false, quote: '"', escape: '"' })),
  { delimiter: ' ', runs: true, quote: '"', escape: '"' },
  { delimiter: '\t', runs: true, quote: '"', escape: '"' },
  { delimiter: ',', runs: false, quote: '"', escape: '\\' },
  { delimiter: '\t', runs: false, quote: '', escape: '' },
);
const fragment = fc.constantFrom(
  ...'0175-+.,;|e"\\ \t\n\r#%$aé€',
  '\r\n',
  '12',
  '250',
  'NA',
  'null',
  ' kr',
  'x',
  'y',
  '—',
);
const cell = fc.oneof(numeral, fc.nat(2000).map(String), fc.string({ unit: fragment, maxLength: 5 }));

/** Cells written out as a careful program would, or now and then as a careless one would. */
const table = fc
  .record({
    dialect,
    rows: fc.array(fc.array(fc.tuple(cell, fc.nat(15)), { minLength: 1, maxLength: 3 }), { maxLength: 8 }),
    end: fc.constantFrom('\n', '\r\n', '\r'),
  })
  .map(({ dialect, rows, end }) => {
    const write = ([text, style]) => {
      const inQuotes = `"${text.replace(dialect.escape === '\\' ? /["\\]/g : /"/g, `${dialect.escape}$&`)}"`;
      if (style === 0 || !dialect.quote) return text;
      if (style === 1) return ` ${inQuotes} `;
      return style < 5 || /[",;|\s]/.test(text) ? inQuotes : text;
    };
    return { dialect, text: rows.map((row) => row.map(write).join(dialect.delimiter) + end).join('') };
  });

test('the scanner, over any pieces, gives the table that csv-parse gives', { timeout }, async () => {
  override(ingestTuning, {});
  const modes = fc.array(fc.constantFrom(0, NUMBER, NUMBER, TEXT, NUMBER | TEXT), { minLength: 3, maxLength: 3 });
  const mark = fc.constantFrom('.', ',', undefined);
  let rowsCompared = 0;
  const property = async ({ dialect, text }, modes, mark, naValues, pieceBytes) => {
    const layout = { width: 3, byHand: true, header: ['x', 'y', 'a'] };
    const reading = { modes: Uint8Array.from(modes), marks: [mark, mark, mark], naValues };
    const general = await orDamage(async (rows) => {
      walk(new RecordCursor(await parseGenerally(Buffer.from(text), dialect, 0), layout, reading), { modes }, 0, rows);
    });
    ingestTuning.pieceBytes = pieceBytes;
    const fast = await orDamage(async (rows) => {
      let line = 0;
      for await (const bytes of cutPieces([Buffer.from(text)], { skip: 0, syntax: syntaxOf(dialect), spare: [] })) {
        const scanner = new Scanner({ bytes, dialect }, layout, reading);
        walk(scanner, { modes }, line, rows);
        line += scanner.nextLine;
      }
    });
    expect(fast).toEqual(general);
    if (general !== 'damaged') rowsCompared += general.length;
  };
  await fc.assert(
    fc.asyncProperty(table, modes, mark, fc.constantFrom([], ['12', 'x']), fc.integer({ min: 8, max: 200 }), property),
    runs(400),
  );
  expect(rowsCompared).toBeGreaterThan(500);
});

const SEEDS = [
  ...['title-rows.csv', 'european-thousands.csv', 'excel-unicode.txt', 'doubled-tabs.txt'].map(
    (name) => `spellings/${name}`,
  ),
  'binary/f8.npy',
]
  .map((name) => readFileSync(`test/fixtures/ingest/${name}`))
  .concat(
    [
      '[{"x":1.5,"v":[1,2],"t":"a\\"b"},\n{"x":2,"v":[3,4]}]',
      '{"x":1,"o":{"y":2}}\n{"x":3,"o":{"y":4}}\n',
      '<?xml version="1.0"?><r><!-- c --><p x="1"><y>2</y></p><p x="3"><y><![CDATA[4]]></y></p></r>',
      '1 1:0.5 3:2\n0 2:1e3\n',
    ].map((text) => Buffer.from(text)),
  );

test('a mangled file gives finite rows that the streaming reader agrees on, or a clear error', {
  timeout,
}, async () => {
  const path = fileOf('');
  override(ingestTuning, { generalBytes: 0, pieceBytes: 50 });
  const edit = fc.tuple(
    fc.nat(999),
    fc.nat(6),
    fc.oneof(
      fc.string({ unit: fc.constantFrom(...'"\'<>/[]{}:,;\\\n\r\t 019.e#&!?-'), maxLength: 3 }),
      fc.uint8Array({ maxLength: 2 }),
    ),
  );
  const property = async (seed, edits) => {
    const mangle = (bytes, [place, removed, added]) => {
      const at = place % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)]);
    };
    writeFileSync(path, edits.reduce(mangle, SEEDS[seed]));
    const found = await readPaths(path).catch((error) => error);
    if (found instanceof Error) {
      if (!(found instanceof WasmeansError)) throw found;
      expect(found.message).not.toMatch(/undefined|\n/);
      return;
    }
    expect(found.rows.flat().every(Number.isFinite)).toBe(true);
    expect((await stream(path)).cells).toHaveLength(found.provenance.inputRows);
  };
  await fc.assert(
    fc.asyncProperty(fc.nat(SEEDS.length - 1), fc.array(edit, { minLength: 1, maxLength: 4 }), property),
    runs(200),
  );
});
