import { quoted } from '../../base/columns.js';
import { messageOf } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import { asBuffer, type TextInput } from '../bytes/decode.js';
import { openJsonLines } from '../jsonl/open.js';
import { limits, tooLong } from '../limits.js';
import type { FormatOptions } from '../options.js';
import { looksNumeric } from '../records/cells.js';
import { RecordError, type Source } from '../records/source.js';
import { type Entry, openNested } from './nested.js';

const code = (character: string): number => character.charCodeAt(0);
const [QUOTE, BACKSLASH, COMMA, SPACE, LINE_FEED, RETURN] = [...'"\\, \n\r'].map(code);
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [...'[]{}'].map(code);

function parseValue(text: string, line: number): Entry {
  try {
    return { value: JSON.parse(text), line };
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

/** Cuts a stream into values, for `JSON.parse`: those at the top, or with `inList` the elements of lists at the top. */
async function* jsonValues(input: TextInput, inList: boolean): AsyncGenerator<Entry[]> {
  const base = inList ? 1 : 0;
  let [depth, line, startLine, previous] = [0, 1, 1, 0];
  let [inValue, inString, escaped] = [false, false, false];
  let carried = '';
  for await (const text of input.strings()) {
    const entries: Entry[] = [];
    let start = 0;
    const finish = (end: number): void => {
      entries.push(parseValue(carried + text.slice(start, end), startLine));
      [carried, inValue] = ['', false];
    };
    for (let at = 0; at < text.length; at++) {
      const character = text.charCodeAt(at);
      if (character === RETURN || (character === LINE_FEED && previous !== RETURN)) line++;
      previous = character;
      if (inString) {
        if (character < SPACE) finish(at);
        inString = escaped || character !== QUOTE;
        escaped = !escaped && character === BACKSLASH;
        continue;
      }
      const closes = character === CLOSE_LIST || character === CLOSE_OBJECT;
      if (depth <= base && (character <= SPACE || character === COMMA || (closes && depth === 1))) {
        if (inValue) finish(at);
        if (closes) depth--;
      } else if (depth < base) {
        if (character !== OPEN_LIST)
          throw new RecordError(
            line,
            msg`${quoted(text.slice(at, at + 20))} is outside the list; mend it, or check ${option('format')}`,
          );
        depth++;
      } else {
        if (!inValue) [inValue, start, startLine] = [true, at, line];
        if (character === QUOTE) inString = true;
        else if (character === OPEN_LIST || character === OPEN_OBJECT) depth++;
        else if (closes && --depth <= base) finish(at + 1);
      }
    }
    if (inValue) carried += text.slice(start);
    if (carried.length > limits.recordBytes) {
      throw tooLong(`${input.file.name}, line ${startLine}`, 'save the rows as a list at the top, or as JSON Lines');
    }
    yield entries;
  }
  if (depth > 0 || inString) {
    throw new RecordError(
      inValue ? startLine : line,
      'the JSON here is never closed, so the file may be cut short; get a whole copy',
    );
  }
  if (inValue) yield [parseValue(carried, startLine)];
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

interface Inner {
  rows: unknown[];
  names?: string[];
  path?: string;
}

/** The longest list of records anywhere in a document. */
function longestList(value: unknown, path: string, depth: number): Inner | undefined {
  if (Array.isArray(value)) return isObject(value[0]) ? { rows: value, path } : undefined;
  if (!isObject(value) || depth > limits.nesting) return undefined;
  return Object.entries(value)
    .map(([key, field]) => longestList(field, path ? `${path}.${key}` : key, depth + 1))
    .reduce((best, next) => ((next?.rows.length ?? 0) > (best?.rows.length ?? 0) ? next : best), undefined);
}

/** The table inside a document that is one object: a wrapped list, or any of the layouts that pandas writes. */
function tableInside(document: Record<string, unknown>): Inner | undefined {
  const list = longestList(document, '', 0);
  if (list) {
    const { columns } = document;
    return Array.isArray(list.rows[0]) && Array.isArray(columns) ? { ...list, names: columns.map(String) } : list;
  }
  const fields = Object.values(document);
  if (fields.length === 0 || !fields.every(isObject)) return undefined;
  const keys = Object.keys(fields[0]);
  if (!keys.every((key) => /^\d+$/.test(key))) return { rows: fields };
  const rowKeys = [...new Set(fields.flatMap((field) => Object.keys(field)))];
  const names = Object.keys(document);
  return { rows: rowKeys.map((key) => Object.fromEntries(names.map((name, column) => [name, fields[column][key]]))) };
}

export async function openJson(input: TextInput, options: FormatOptions & RunOptions): Promise<Source> {
  const { format, header } = options;
  const start = asBuffer((await input.head(2 ** 20)).bytes).toString();
  const inList = format !== 'jsonl' && /^\s*\[/.test(start) && !/^\s*\[[^[{\r\n]*\]\s*[\r\n]\s*\[/.test(start);
  const first: Entry[] = [];
  for await (const some of jsonValues(input, inList)) if (first.push(...some.slice(0, 2)) >= 2) break;
  const [head, second] = first.map(({ value }) => value);

  const isDocument = !inList && format !== 'jsonl' && first.length === 1 && isObject(head) && !Array.isArray(head);
  const inner = isDocument && !/\.(jsonl|ndjson)(\.gz)?$/i.test(input.file.name) ? tableInside(head) : undefined;
  if (inner) {
    async function* rows(): AsyncGenerator<Entry[]> {
      yield (inner as Inner).rows.map((value, index) => ({ value, line: index + 1 }));
    }
    const about = { format: inner.path ? `JSON, the list ${quoted(inner.path)}` : 'JSON', names: inner.names };
    return { ...(await openNested(input, rows, about)), unit: 'record' };
  }

  const isNames = Array.isArray(head) && head.every((cell) => typeof cell === 'string');
  const hasHeader = Array.isArray(head) && (header ?? (isNames && second !== undefined && !head.some(looksNumeric)));
  async function* entries(): AsyncGenerator<Entry[]> {
    let toSkip = hasHeader ? 1 : 0;
    for await (const some of jsonValues(input, inList)) {
      toSkip -= some.splice(0, toSkip).length;
      yield some;
    }
  }
  const general = (): Promise<Source> =>
    openNested(input, entries, {
      format: inList ? 'JSON' : 'JSON Lines',
      names: hasHeader ? head.map(String) : undefined,
    });
  return (!inList && !hasHeader && !options.transpose && (await openJsonLines(input, options, general))) || general();
}
