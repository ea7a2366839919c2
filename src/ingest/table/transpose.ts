// Makes a table's columns its rows. The whole table is read first, into a matrix with the few cells of text beside it.
import { listSome, quoted } from '../../base/columns.js';
import { invalidData, WasmeansError } from '../../base/error.js';
import { type Message, msg, option } from '../../base/message.js';
import { claimName, plural } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import { checkpoint } from '../../engine/host.js';
import { ensureRoom } from '../../engine/storage/arenas.js';
import { limits } from '../limits.js';
import type { FormatOptions } from '../options.js';
import { batchRows, rowNumbers } from '../readers/flatten.js';
import { type Cell, missingSpellings } from '../records/cells.js';
import { MISSING, NUMBER, TEXT } from '../records/cursor.js';
import { columnNames, type Records, SAMPLE_ROWS, type Source } from '../records/source.js';
import { cursorOver } from './collect.js';
import { addOddities, type PlacedOddities } from './counts.js';
import { inputName } from './errors.js';
import { formatOf, type Joined, joinSources } from './join.js';
import { oddityNotices } from './notices.js';

/** How to complete the message of a damaged record. */
interface Placing {
  located(error: unknown, source: Source, firstLine: number): unknown;
  failureIn(error: unknown, source: Source, line: number): unknown;
}

/** One row of the input, which becomes a column. */
interface Line {
  name: string;
  /** By the input's column; NaN where there is no number. */
  values: Float64Array;
  /** The cells that are neither numbers nor missing. */
  texts?: Map<number, string>;
}

const ROOM_STEP = 2 ** 24;

async function readLines(
  table: Joined,
  modes: Uint8Array,
  oddities: PlacedOddities,
  options: RunOptions & Placing,
): Promise<Line[]> {
  const lines: Line[] = [];
  const nameColumn = modes.indexOf(TEXT);
  const rowsPerStep = Math.ceil(ROOM_STEP / (8 * modes.length));
  const spare: ArrayBufferLike[] = [];
  for (const { source, layout } of table.parts) {
    let firstLine = source.text?.firstLine ?? 0;
    try {
      for await (const batch of source.batches({ spare })) {
        await checkpoint(options.signal);
        const cursor = cursorOver(batch, layout, { modes, marks: table.marks.values, naValues: table.naValues });
        const offset = 'bytes' in batch ? firstLine : 0;
        try {
          while (cursor.next()) {
            const line: Line = { name: cursor.texts[nameColumn] ?? '', values: cursor.values.slice() };
            let cells: string[] | undefined;
            for (let gap = 0; gap < cursor.gapCount; gap++) {
              if (cursor.gapKinds[gap] === MISSING) continue;
              cells ??= cursor.cells();
              line.texts ??= new Map();
              line.texts.set(cursor.gapColumns[gap], cells[cursor.gapColumns[gap]]);
            }
            if (lines.push(line) >= limits.columns) throw tooLongToTurn(table);
            // The turned table will need as much again.
            if (lines.length % rowsPerStep === 0)
              ensureRoom(8 * modes.length * lines.length, `Transposing ${plural(lines.length, 'row')}`);
          }
        } catch (error) {
          throw options.located(error, source, offset);
        }
        addOddities(oddities, cursor.oddities, (line) => `${source.name}, ${source.unit} ${offset + line}`);
        if ('nextLine' in cursor) firstLine += cursor.nextLine as number;
        const { done = 0, size } = source.progress?.() ?? {};
        if (size) options.onProgress?.({ stage: 'read', done, total: size });
      }
    } catch (error) {
      throw options.failureIn(error, source, firstLine);
    }
  }
  return lines;
}

function tooLongToTurn(table: Joined): WasmeansError {
  return new WasmeansError(
    'LIMIT_EXCEEDED',
    msg`${inputName(table)} has too many rows for ${option('transpose')}, since the limit is ${plural(limits.columns, 'column')}.`,
  );
}

/** The column that names the rows: one that is declared to, an unnamed first one, or the first that holds text. */
function findNames({ parts, columns, sample }: Joined, isText: boolean[]): number {
  const [{ source }] = parts;
  const declared = columns.findIndex((name) => source.declared?.get(name) === 'index' || name === source.label);
  if (declared >= 0) return declared;
  return source.startsUnnamed && sample.length > 0 ? 0 : isText.indexOf(true);
}

/** The rows' names become the header, and the header becomes a first column, `name`. */
export async function transposed(
  sources: readonly Source[],
  options: FormatOptions & RunOptions,
  placing: Placing,
): Promise<Source> {
  const table = joinSources(sources, options);
  const name = inputName(table);
  const missing = missingSpellings(table.naValues);
  const isText = table.columns.map(
    (_, at) => !table.seemsNumeric[at] && table.sample.some((row) => !missing.has(row[at].trim())),
  );
  const nameColumn = findNames(table, isText);
  const modes = Uint8Array.from(isText, (text, at) => (at === nameColumn ? TEXT : text ? 0 : NUMBER));
  const kept = [...modes.keys()].filter((column) => modes[column] === NUMBER);
  if (kept.length === 0)
    throw invalidData(msg`${name} has no column of numbers for ${option('transpose')} to make a row of.`);
  const oddities: PlacedOddities = {};
  const lines = await readLines(table, modes, oddities, { ...options, ...placing });

  const warnings: Message[] = [...sources.flatMap((source) => source.warnings), ...oddityNotices(oddities)];
  const dropped = table.columns.filter((_, column) => modes[column] === 0).map(quoted);
  if (dropped.length > 0)
    warnings.push(
      msg`${option('transpose')} left out ${plural(dropped.length, 'column')} of text: ${listSome(dropped)}.`,
    );
  const own = columnNames(lines.map((line) => line.name));
  const label = table.named ? [claimName('name', new Set(own))] : [];
  const rowOf = (column: number): Cell[] => [
    ...label.map(() => table.columns[column]),
    ...lines.map(({ values, texts }) => (Number.isNaN(values[column]) ? (texts?.get(column) ?? null) : values[column])),
  ];
  const size = batchRows(lines.length);
  let done = 0;
  return {
    name,
    format: `${formatOf(table)}, transposed`,
    warnings,
    columns: [...label, ...own],
    named: nameColumn >= 0,
    declared: new Map(label.map((column) => [column, 'index'])),
    unit: 'row',
    sample: kept.slice(0, Math.min(size, SAMPLE_ROWS)).map(rowOf),
    progress: () => ({ done, size: kept.length }),
    async *batches(): AsyncGenerator<Records> {
      for (let first = 0; first < kept.length; first += size) {
        done = Math.min(first + size, kept.length);
        yield { records: kept.slice(first, done).map(rowOf), lines: rowNumbers(first, done) };
      }
    },
  };
}
