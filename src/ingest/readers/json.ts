import { quoted } from '../../base/columns.js';

import { msg, option } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import { asBuffer, type TextInput } from '../bytes/decode.js';
import { openJsonLines } from '../jsonl/open.js';
import { CutShort, parseValue } from '../jsonl/parse.js';
import { limits, tooLong } from '../limits.js';
import type { FormatOptions } from '../options.js';
import { RecordError, type Source } from '../records/source.js';
import { isHeaderRow, openDocument, wrapsTable } from './json-document.js';
import { type Entry, openNested } from './nested.js';

const code = (character: string): number => character.charCodeAt(0);
const [QUOTE, BACKSLASH, COMMA, SPACE, LINE_FEED, RETURN] = [...'"\\, \n\r'].map(code);
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [...'[]{}'].map(code);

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
      entries.push({ value: parseValue(carried + text.slice(start, end), startLine), line: startLine });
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
  if (depth > 0 || inString) throw new CutShort(inValue ? startLine : line);
  if (inValue) yield [{ value: parseValue(carried, startLine), line: startLine }];
}

export async function openJson(input: TextInput, options: FormatOptions & RunOptions): Promise<Source> {
  const { format, header } = options;
  const start = asBuffer((await input.head(2 ** 20)).bytes).toString();
  const inList = format !== 'jsonl' && /^\s*\[/.test(start) && !/^\s*\[[^[{\r\n]*\]\s*[\r\n]\s*\[/.test(start);
  const first: Entry[] = [];
  for await (const some of jsonValues(input, inList)) if (first.push(...some.slice(0, 4)) >= 4) break;
  const values = first.map(({ value }) => value);
  const [head, second] = values;

  const mayWrap = format !== 'jsonl' && !/\.(jsonl|ndjson)(\.gz)?$/i.test(input.file.name);
  const isDocument = inList ? wrapsTable(values) : values.length === 1 && !Array.isArray(head);
  const inner = mayWrap && isDocument && (await openDocument(input, inList ? values : head, options));
  if (inner) return inner;

  const hasHeader = isHeaderRow(head, second, header);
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
