// Weka's ARFF: a list of attributes, and then rows that are either dense or `{index value, …}`.
import { quoted } from '../../base/columns.js';
import { invalidData } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { plural } from '../../base/text.js';
import type { TextInput } from '../bytes/decode.js';
import { checkWidth } from '../limits.js';
import type { Cell } from '../records/cells.js';
import { columnNames, type DeclaredKind, RecordError, type Records, type Source } from '../records/source.js';
import { batchRows } from './flatten.js';
import { textLines } from './lines.js';

interface Attribute {
  name: string;
  /** For a nominal attribute. */
  levels?: string[];
  isNumeric: boolean;
}

const SAMPLE_LINES = 200;
const QUOTED = `'(?:[^'\\\\]|\\\\.)*'|"(?:[^"\\\\]|\\\\.)*"`;
const DECLARATION = new RegExp(`^@attribute\\s+(${QUOTED}|[^\\s{]+)\\s*(.+)$`, 'i');
/** A value, a comma, or a comment to the end of the line. */
const TOKEN = new RegExp(`${QUOTED}|%.*|,|[^\\s,][^\\s,]*`, 'g');

function unquoted(token: string): string {
  return /^(['"]).*\1$/s.test(token) ? token.slice(1, -1).replace(/\\(.)/g, '$1') : token;
}

/** Commas or spaces separate values. Nothing between two commas, like a bare `?`, is a missing value. */
function valuesOf(text: string): (string | null)[] {
  const values: (string | null)[] = [];
  let previous = ',';
  for (const token of text.match(TOKEN) ?? []) {
    if (token[0] === '%') break;
    if (token !== ',') values.push(token === '?' ? null : unquoted(token));
    else if (previous === ',') values.push(null);
    previous = token;
  }
  return values;
}

function parseAttribute(text: string, line: number): Attribute {
  const [, name, type] = DECLARATION.exec(text) ?? [];
  if (!name) throw new RecordError(line, `${quoted(text)} lacks a name or a type; mend it`);
  if (/^relational\b/i.test(type)) {
    throw new RecordError(line, `the attribute ${quoted(unquoted(name))} holds a table in each row; flatten it first`);
  }
  const levels = /^\{(.*)\}/.exec(type)?.[1];
  return {
    name: unquoted(name),
    levels: levels === undefined ? undefined : valuesOf(levels).map((level) => level ?? '?'),
    isNumeric: /^(numeric|real|integer)/i.test(type),
  };
}

async function readHeader(input: TextInput): Promise<{ attributes: Attribute[]; dataLine: number }> {
  const attributes: Attribute[] = [];
  for await (const { lines, first } of textLines(input)) {
    for (const [index, whole] of lines.entries()) {
      const text = whole.trim();
      if (/^@data\b/i.test(text)) return { attributes, dataLine: first + index };
      if (/^@attribute\b/i.test(text))
        checkWidth(attributes.push(parseAttribute(text, first + index)), input.file.name);
    }
  }
  throw invalidData(
    msg`${input.file.name} has no line @data, which ARFF needs; mend it, or check ${option('format')}.`,
  );
}

/** A value that a sparse row leaves out is 0, or a nominal attribute's first level. */
function parseSparse(text: string, line: number, defaults: Cell[]): Cell[] {
  const values = valuesOf(text);
  const row = [...defaults];
  for (let at = 0; at < values.length; at += 2) {
    const index = values[at] ?? '?';
    if (!/^\d+$/.test(index) || Number(index) >= row.length || at + 1 === values.length) {
      throw new RecordError(
        line,
        `${quoted(index)} is not an index below ${row.length} with a value after it; mend it`,
      );
    }
    row[Number(index)] = values[at + 1];
  }
  return row;
}

export async function openArff(input: TextInput): Promise<Source> {
  const { file } = input;
  const { attributes, dataLine } = await readHeader(input);
  const columns = columnNames(attributes.map(({ name }) => name));
  const defaults = attributes.map(({ levels, isNumeric }) => (isNumeric ? 0 : (levels?.[0] ?? null)));
  const notices: string[] = [];
  const parseRow = (whole: string, line: number): Cell[] => {
    const text = whole.replace(/(?<=\S)\s*,?\s*\{\s*[\d.]+\s*\}$/, '');
    if (text !== whole)
      notices[0] ??= `Ignored the weights in braces after the rows of ${file.name}, first at line ${line}.`;
    const sparse = /^\{(.*)\}\s*(%.*)?$/.exec(text)?.[1];
    const row = sparse === undefined ? valuesOf(text) : parseSparse(sparse, line, defaults);
    if (row.length !== columns.length) {
      throw new RecordError(
        line,
        `the row has ${plural(row.length, 'value')} for ${plural(columns.length, 'attribute')}; mend it`,
      );
    }
    // ARFF's decimal mark is always a point, so a number needs no guess.
    return row.map((cell, at) =>
      attributes[at].isNumeric && /^[-+.\deE]+$/.test(`${cell}`) && Number.isFinite(Number(cell)) ? Number(cell) : cell,
    );
  };
  async function* batches(size: number): AsyncGenerator<Records> {
    for await (const { lines, first } of textLines(input)) {
      const rows = lines
        .map((text, index) => ({ text: text.trim(), line: first + index }))
        .filter(({ text, line }) => line > dataLine && text !== '' && text[0] !== '%' && text !== '\x1a');
      for (let start = 0; start < rows.length; start += size) {
        const some = rows.slice(start, start + size);
        yield { records: some.map(({ text, line }) => parseRow(text, line)), lines: some.map(({ line }) => line) };
      }
    }
  }
  let sample: Records['records'] = [];
  for await (const { records } of batches(Math.min(batchRows(columns.length), SAMPLE_LINES))) {
    sample = records;
    break;
  }
  // Weka takes the last attribute for the class.
  const named = columns.findIndex((name) => /^class$/i.test(name));
  const label =
    columns.length > 1 ? columns[named >= 0 || !attributes.at(-1)?.levels ? named : columns.length - 1] : undefined;
  const classNotices = label
    ? [
        msg`Took ${quoted(label)} for the class of ${file.name}, so it is not clustered by default; ${option('label')} chooses another.`,
      ]
    : [];
  return {
    name: file.name,
    get format(): string {
      return input.describe('ARFF');
    },
    get warnings(): Source['warnings'] {
      return [...input.warnings, ...classNotices, ...notices];
    },
    columns,
    named: true,
    unit: 'line',
    label,
    declared: new Map(
      columns.filter((_, at) => attributes[at].levels).map((name): [string, DeclaredKind] => [name, 'category']),
    ),
    sample,
    progress: () => ({ done: file.position, size: file.size }),
    batches: () => batches(batchRows(columns.length)),
  };
}
