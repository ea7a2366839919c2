import { WasmeansError } from '../base/error.js';
import type { Message } from '../base/message.js';
import { msg, option } from '../base/message.js';
import { formatCount } from '../base/text.js';

/** What no real table comes near. Tests lower them to reach each refusal with little data. */
export const limits = {
  /** One line, or one JSON or XML record. */
  recordBytes: 64_000_000,
  /** Hashed features often have 2^20. */
  columns: 2_000_000,
  /** Levels of JSON or XML. */
  nesting: 64,
};

/** Sizes that change speed and never a result. Tests shrink them to reach every path with little data. */
export const ingestTuning = {
  /** The start of a file, from which its dialect and column types are guessed. */
  headBytes: 2 ** 16,
  /** Text up to this size goes through csv-parse, since the scanner would not have warmed up by its end. */
  generalBytes: 2 ** 14,
  /** The range of text that one thread scans at a time. */
  pieceBytes: 2 ** 22,
  /** Notes below a table are found if they are shorter than this. */
  footerBytes: 2 ** 21,
  /** Less text than this is read before workers could start. */
  workerBytes: 2 ** 24,
};

export function checkWidth(columns: number, place: string): void {
  if (columns <= limits.columns) return;
  throw new WasmeansError(
    'LIMIT_EXCEEDED',
    msg`${place} has ${formatCount(columns)} columns, over the limit of ${formatCount(limits.columns)}; check ${option('format')} and ${option('delimiter')}, or reduce the columns first.`,
  );
}

export function tooLong(place: string, remedy: Message): WasmeansError {
  const limit = `${formatCount(limits.recordBytes)} bytes`;
  return new WasmeansError('LIMIT_EXCEEDED', msg`${place}: one record runs past the limit of ${limit}; ${remedy}.`);
}

export function tooDeep(place: string): WasmeansError {
  return new WasmeansError(
    'LIMIT_EXCEEDED',
    `${place}: a record is nested deeper than the limit of ${limits.nesting} levels; flatten it first.`,
  );
}
