// Reads the input again for the id and the text of the few rows that a description mentions.
import { statSync } from 'node:fs';
import { WasmeansError } from '../base/error.js';
import { highest, sum } from '../base/lists.js';
import type { RunOptions } from '../base/types.js';
import type { Contents } from '../dataset/dataset.js';
import { mentionedRows, rowsToQuote } from '../describe/rows.js';
import { tellingWords } from '../describe/topic-words.js';
import type { Description, NotableRow } from '../describe/types.js';
import { likeness } from '../describe/words.js';
import { hintOf, vectorOf } from '../features/column-names.js';
import type { Inputs } from '../ingest/bytes/inputs.js';
import type { FormatOptions } from '../ingest/options.js';
import type { RowReader } from '../ingest/read-rows.js';
import { withRows } from './open.js';

type Caption = Pick<NotableRow, 'id' | 'text'>;

/** The most cells to read again: for a fit, and for `explore` or vectors, where rows say more than columns can. */
const [MAX_CELLS, MAX_CELLS_THOROUGH] = [3e6, 4e8];
const [SHOWN_ID, SHOWN_TEXT, READ_TEXT] = [60, 100, 1000];

function canRereadAll(inputs: Inputs): boolean {
  return [inputs].flat().every((input) => {
    if (typeof input !== 'string') return true;
    const stats = input === '-' ? undefined : statSync(input, { throwIfNoEntry: false });
    return stats?.isFile() || stats?.isDirectory();
  });
}

/** The columns that were neither clustered nor found to be categories, dates and the like. */
function spareColumns({ provenance, roles = [], preparation, columns, label, group, outcome }: Contents): string[] {
  const others = roles
    .filter(({ role }) => !['id', 'text', 'category', 'code'].includes(role))
    .map(({ column }) => column);
  const taken = new Set([
    ...(preparation?.inputColumns ?? columns),
    ...others,
    label?.name,
    group?.name,
    outcome?.name,
  ]);
  return (provenance?.header ?? []).filter((name) => !taken.has(name) && !vectorOf(name));
}

/** By the first rows: a key whose values differ, and the longest text whose values mostly do. −1 where there is none. */
function captionColumns({ columns, sample }: RowReader, contents: Contents): [id: number, text: number] {
  const varied = spareColumns(contents).flatMap((name) => {
    const column = columns.indexOf(name);
    const cells = sample.map((row) => row[column] ?? '').filter(Boolean);
    const variety = new Set(cells).size / sample.length;
    const hasWords = cells.filter((cell) => /\p{L}{2}/u.test(cell)).length > cells.length / 2;
    const isKey =
      contents.roles?.some(({ column, role }) => column === name && role === 'id') ||
      ['id', 'key'].includes(hintOf(name) ?? '');
    const length = sum(cells.map((cell) => cell.length)) / cells.length;
    return variety > 0.5 ? { column, variety, hasWords, isKey, length } : [];
  });
  const short = varied.filter(({ variety, length }) => variety > 0.9 && length <= 40);
  const id = short.find(({ isKey }) => isKey) ?? short.find(({ hasWords }) => hasWords);
  const text = highest(varied, (each) => (each !== id && each.hasWords ? each.length : null));
  return [id?.column ?? -1, text?.column ?? -1];
}

function shortened(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length
    ? `${characters
        .slice(0, length - 1)
        .join('')
        .trimEnd()}…`
    : text;
}

/** `rows` is ascending. */
async function readCaptions(reader: RowReader, contents: Contents, rows: Float64Array): Promise<Map<number, Caption>> {
  const columns = captionColumns(reader, contents);
  const captions = new Map<number, Caption>();
  if (columns.every((column) => column < 0)) return captions;
  for await (const batch of reader.batches()) {
    while (rows[captions.size] < batch.firstRow + batch.rows) {
      const row = rows[captions.size];
      const cells = batch.record(row - batch.firstRow);
      const [id, text] = columns.map((column) =>
        String(cells[column] ?? '')
          .slice(0, READ_TEXT)
          .replace(/\s+/g, ' ')
          .trim(),
      );
      captions.set(row, { id, text });
    }
    if (captions.size === rows.length) break;
  }
  return captions;
}

function applyCaptions({ clusters, outliers }: Description, captions: Map<number, Caption>): void {
  const wasLikeness = clusters.map(({ description, typical }) => description === likeness(typical));
  for (const row of [...clusters.flatMap(({ typical }) => typical), ...outliers]) {
    const { id, text } = captions.get(row.row) ?? {};
    if (id) row.id = shortened(id, SHOWN_ID);
    if (text) row.text = shortened(text, SHOWN_TEXT);
  }
  const texts = clusters.map(
    (cluster) => rowsToQuote.get(cluster)?.flatMap(({ row }) => captions.get(row)?.text || []) ?? [],
  );
  for (const [at, words] of tellingWords(texts).entries()) {
    const cluster = clusters[at];
    const about = words.length > 1 && `about ${words.join(', ')}`;
    if (wasLikeness[at]) cluster.description = about || likeness(cluster.typical);
    else if (about) cluster.description = `${about}; ${cluster.description}`;
  }
}

/**
 * Gives typical rows and outliers their `id` and `text`, and clusters of vectors their words, in place. It does nothing
 * if the input is a pipe, or so large that reading it again would be felt.
 */
export async function addCaptions(
  fits: Description[],
  inputs: Inputs,
  contents: Contents,
  options: FormatOptions & RunOptions & { isThorough?: boolean },
): Promise<void> {
  const { inputRows = 0, header = [] } = contents.provenance ?? {};
  const isThorough = options.isThorough || fits.some(({ clusters }) => rowsToQuote.has(clusters[0]));
  if (inputRows * header.length > (isThorough ? MAX_CELLS_THOROUGH : MAX_CELLS)) return;
  if (spareColumns(contents).length === 0 || !canRereadAll(inputs)) return;
  const rows = Float64Array.from(new Set(fits.flatMap(mentionedRows).map(({ row }) => row))).sort();
  try {
    const captions = await withRows(inputs, options, (reader) => readCaptions(reader, contents, rows));
    for (const fit of fits) applyCaptions(fit, captions);
  } catch (error) {
    // The fit stands without captions, and its rows keep their numbers.
    if (!(error instanceof WasmeansError)) throw error;
  }
}
