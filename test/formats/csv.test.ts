import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvField, csvLine } from '../../src/formats/csv.js';

test.each(['=1+1', '+A1', '-2+3', '@SUM(A1)', ' =1', '\tx', '＝1', '-e5', "-1|'x'!A0", '-name'])(
  '%j stays text in a spreadsheet',
  (text) => expect(csvField(text)).toBe(`'${text}`),
);

test.each(['-1', '-1.5e-7', '+3', '-.5', '-$5', '-12.5%', '-1 234 €', '-', '-Infinity', 'a=b', '2024-01-02'])(
  '%j is left as it is',
  (text) => expect(csvField(text)).toBe(text),
);

test('numbers keep every digit, and missing values are empty', () => {
  const cells = [-(0.1 + 0.2), 1e21, Number.NaN, null, undefined, '-1,5'];
  expect(cells.map((cell) => csvField(cell))).toEqual(['-0.30000000000000004', '1e+21', '', '', '', '"-1,5"']);
});

test('csv-parse reads back what was written', () => {
  const cell = fc.string({ unit: fc.constantFrom('a', '1', ',', '"', '\n', ' ', 'é', '😀', ';', 'b\r') });
  const table = fc
    .integer({ min: 1, max: 4 })
    .chain((width) => fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1 }));
  fc.assert(
    fc.property(table, (rows) => {
      expect(parse(rows.map(csvLine).join(''))).toEqual(rows);
    }),
    { seed: 1, numRuns: 200 },
  );
});
