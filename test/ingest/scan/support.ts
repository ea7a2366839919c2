import fc from 'fast-check';
import { NUMBER, TEXT } from '../../../src/ingest/records/cursor.js';
import { RecordError } from '../../../src/ingest/records/source.js';

export const scale = Number(process.env.FUZZ_SCALE ?? 1);
export const timeout = 60_000 * scale;
export const runs = (count) => ({ numRuns: count * scale, seed: Number(process.env.FUZZ_SEED ?? 1) });

const digits = (minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...'01234567890099'), minLength, maxLength, size: 'max' });
const double = fc.double({ noNaN: true, noDefaultInfinity: true });
export const numeral = fc.oneof(
  double.map(String),
  fc.tuple(double, fc.integer({ min: 0, max: 22 })).map(([value, places]) => value.toExponential(places)),
  fc
    .tuple(fc.constantFrom('', '-'), digits(1, 12), digits(1, 14))
    .map(([sign, whole, part]) => `${sign}${whole}.${part}`),
  fc.tuple(digits(1, 25), fc.integer({ min: -270, max: 270 })).map(([whole, exponent]) => `${whole}E${exponent}`),
  // Halfway between two doubles, and one digit to either side of that.
  fc
    .tuple(fc.bigInt(2n ** 52n, 2n ** 53n), fc.nat(6), fc.bigInt(-1n, 1n))
    .map(([bits, shift, nudge]) => `${(2n * bits + 1n) * 5n ** BigInt(shift) + nudge}e-${shift}`),
);

/** Appends all that a cursor says of each of its rows to `rows`. */
export function walk(cursor, { modes }, firstLine, rows) {
  while (cursor.next()) {
    rows.push({
      line: firstLine + cursor.line,
      cells: cursor.cells(),
      values: modes.map((mode, column) => mode & NUMBER && cursor.values[column]),
      texts: modes.map((mode, column) => mode & TEXT && cursor.texts[column]),
      gaps: Array.from({ length: cursor.gapCount }, (_, gap) => [cursor.gapColumns[gap], cursor.gapKinds[gap]]).filter(
        ([column]) => modes[column] & NUMBER,
      ),
    });
  }
}

export async function orDamage(read) {
  const rows = [];
  try {
    await read(rows);
    return rows;
  } catch (error) {
    if (error instanceof RecordError) return 'damaged';
    throw error;
  }
}
