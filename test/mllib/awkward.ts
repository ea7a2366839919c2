// A table that needs every step of preparation, with names and levels that would break SQL if they were pasted into it.
import { kmeans } from '../../src/index.js';

const PLANS = [
  "it's",
  'a\\b',
  '__THIS__',
  `\${env:HOME}`,
  'café',
  'cafe\u0301',
  ' say "hi"\u00a0',
  'NA',
  '',
  '=1',
  "'=1",
];

export const AWKWARD = Array.from({ length: 264 }, (_, row) => ({
  'net.pay': row === 0 ? -900 : Math.exp((row % 40) ** 2 / 200),
  "plan` FROM x; -- '": PLANS[row % 11],
  shop: row % 3 === 0 ? `rare${row}` : `shop${row % 4}`,
  size: ['1', '2.0', '0.0005', '25000000'][(row >> 2) % 4],
  member: ['yes', 'No', 'TRUE', '0', 'no'][row % 5],
  features: row % 17 === 16 ? null : ((row * 37) % 23) ** 3,
  level: 5,
}));

export function awkwardModel(options = {}) {
  const columns = Object.keys(AWKWARD[0]);
  const preparation = { categories: ['shop', 'size'], scale: 'auto', columnWeights: { shop: 2 } };
  return kmeans(AWKWARD, { k: 24, columns, ...preparation, ...options });
}

export function csvOf(records) {
  const rows = [Object.keys(records[0]), ...records.map(Object.values)];
  const cell = (value) => (typeof value === 'string' ? `"${value.replaceAll('"', '""')}"` : (value ?? ''));
  return rows.map((row) => `${row.map(cell).join()}\n`).join('');
}
