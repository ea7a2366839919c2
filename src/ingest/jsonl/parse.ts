import { quoted } from '../../base/columns.js';
import { messageOf } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { RecordError } from '../records/source.js';

/** JSON that ends before it is closed. */
export class CutShort extends RecordError {
  /** @internal */
  constructor(line: number) {
    super(line, 'the JSON here is never closed, so the file may be cut short; get a whole copy');
  }
}

/** One JSON value, which starts on `line`. */
export function parseValue(text: string, line: number): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // Python writes NaN and Infinity, which JSON lacks. As strings they are a missing value and an error, as in CSV.
    const mended = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|(NaN|-?Infinity)/g, (match, bare) =>
      bare ? `"${bare}"` : match,
    );
    if (mended !== text) return parseValue(mended, line);
    const reason = messageOf(error).replace(/(,\s.*| in JSON.*)/s, '');
    throw new RecordError(
      line,
      msg`the record that starts ${quoted(text)} is not valid JSON (${reason}); mend it, or check ${option('format')}`,
    );
  }
}
