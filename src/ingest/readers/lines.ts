import { msg, option } from '../../base/message.js';
import type { TextInput } from '../bytes/decode.js';
import { limits, tooLong } from '../limits.js';

/** The lines of a text, some at a time, without their line breaks. `first` is the number of the first, from 1. */
export async function* textLines(input: TextInput): AsyncGenerator<{ lines: string[]; first: number }> {
  let carried = '';
  let first = 1;
  for await (const text of input.strings()) {
    // A return at the very end may be half of a line break.
    const lines = (carried + text).split(/\r?\n|\r(?!$)/);
    carried = lines.pop() as string;
    yield { lines, first };
    first += lines.length;
    if (carried.length > limits.recordBytes)
      throw tooLong(`${input.file.name}, line ${first}`, msg`check ${option('format')}`);
  }
  yield { lines: [carried], first };
}
