import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readDate } from '../../src/extract/rfm/written-dates.js';
import { extractRfm, type RfmOptions } from '../../src/index.js';
import { scratch } from '../support/cli.js';

const HEADER = 'InvoiceNo,Quantity,InvoiceDate,UnitPrice,CustomerID';

const extract = (lines: string[], options: RfmOptions = {}) =>
  extractRfm(join(scratch({ 'sales.csv': `${lines.join('\n')}\n` }), 'sales.csv'), options);

async function recencies(dates: string[], options?: RfmOptions) {
  const table = await extract([HEADER, ...dates.map((date, row) => `${row},1,${date},1,${row}`)], options);
  return [...table.records()].map(([, recency]) => recency);
}

test('counts calendar days, distinct invoices and money, by customer', async () => {
  const table = await extract([
    'Invoice No,Quantity,invoice_date,Price,CustomerID',
    'A1,3,2011-02-27 23:59:00,0.1,100.0',
    'A1,1,2011-02-27 23:59:00,0.7,"100,0"',
    'C2,-3,2011-01-05 08:00:00,0.1,100.0',
    'A3,2,2011-03-01 10:00:00,0.00001,99',
    'A4,1,2011-03-02 00:01:00,5,',
    'A5,,2011-01-01 00:00:00,5,99',
    'A6,1,2010-03-02 12:00:00,5,guest',
  ]);
  expect([table.header, ...table.records()]).toEqual([
    ['customer', 'recency', 'frequency', 'monetary'],
    ['99', 1, 1, 0.00002],
    ['100', 3, 2, 0.7],
    ['guest', 365, 1, 5],
  ]);
  expect(table.warnings).toEqual(['Dropped 1 row with no "CustomerID".', 'Dropped 1 row with no "Quantity".']);
});

test('takes other names, amounts without a quantity, a filter and decimal commas', async () => {
  const lines = [
    'Kunde;Beleg;Datum;Betrag;Land',
    'b;1;30.01.2020;1.250,50;DE',
    'a;2;01.02.2020;3,25;DE',
    'a;3;09.02.2020;1,5;AT',
  ];
  const options = { customer: 'kunde', invoice: 2, date: 'Datum', price: 'Betrag', where: 'Land=DE' };
  expect([...(await extract(lines, { ...options, quantity: 'none' })).records()]).toEqual([
    ['a', 0, 1, 3.25],
    ['b', 2, 1, 1250.5],
  ]);
  await expect(extract(lines, options)).rejects.toThrow('give `quantity` with one of Kunde, Beleg');
});

test('says so when a filter leaves no row', async () => {
  const table = await extract([HEADER, 'A1,1,13/12/2011,2,7'], { where: 'InvoiceDate>2011-01-01' });
  expect([table.rows, table.warnings]).toEqual([0, [expect.stringMatching(/^No row meets `where`.*2024-03-01/)]]);
});

test.each([
  ...['2010-12-13', '2010/12/13 8:26', '2010-12-13T23:26:00-08:00', '20101213', '20101213T082600', '2010.12.13.'],
  ...['13/12/2010 8:26', '12/13/10 8:26:00 PM', '13.12.2010', '13. 12. 2010 08.26', '13-12-10', '12/13/2010, 8 pm'],
  ...['13-Dec-10', '13DEC2010', '13 December 2010', 'Dec 13, 2010', 'Monday, December 13th, 2010 at 8:26 AM'],
  ...['Mon, 13 Dec 2010 08:26:00 GMT', 'Mon Dec 13 08:26:00 UTC 2010', '13th of Dec. 2010', '13DEC2010:08:26:00'],
  ...['40525', '40525.35', '1292228760', '1292228760000', '201012130826', '20101213082600'],
])('reads %s', (text) => {
  expect(new Set(readDate(text).filter(Number.isFinite))).toEqual(new Set([Date.UTC(2010, 11, 13) / 86_400_000]));
});

test('one date anywhere in the table settles day and month for all', async () => {
  expect(await recencies(['1/2/2011', '3/2/2011', '13/2/2011'])).toEqual([12, 10, 0]);
  expect(await recencies(['1/2/2011', '3/2/2011', '3/13/2011'])).toEqual([70, 11, 0]);
  expect(await recencies(['1/1/2011', '2/2/2011'])).toEqual([32, 0]);
});

test('where none does, it asks', async () => {
  const dates = ['1/1/2011', '3/2/2011'];
  await expect(recencies(dates)).rejects.toThrow(/ambiguous in "3\/2\/2011" \(.*line 3\).*dayFirst or monthFirst/);
  expect(await recencies(dates, { dayFirst: true })).toEqual([33, 0]);
  expect(await recencies(dates, { monthFirst: true })).toEqual([60, 0]);
});

test('dates that contradict each other, the flag or the calendar are refused with their line', async () => {
  await expect(recencies(['13/2/2011', '2/13/2011'])).rejects.toThrow(
    /line 3\) has its month first, against "13\/2\/2011"/,
  );
  await expect(recencies(['13/2/2011'], { monthFirst: true })).rejects.toThrow('day first, against monthFirst');
  await expect(recencies(['30/2/2011'])).rejects.toThrow(/line 2\) is not a date/);
  await expect(recencies(['1/1/2011'], { dayFirst: true, monthFirst: true })).rejects.toThrow('not both');
});
