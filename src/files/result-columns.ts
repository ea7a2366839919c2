// The columns that are added to an input's rows.
import { matchName, quoted } from '../base/columns.js';
import type { Message } from '../base/message.js';
import type { TypedColumn } from '../formats/table/typed.js';

/** For each row of a batch. A row with a negative label has no cluster. */
export interface RowResults {
  labels: Int32Array;
  /** Needed only with `withDistance`. */
  distances?: Float64Array;
}

export interface ResultColumn extends TypedColumn {
  valueAt(results: RowResults, row: number): string | number | null;
}

const RESULT_NAMES = { name: 'cluster_name', distance: 'distance', label: 'prediction' };

/** The last is always `prediction`. */
export function resultColumns(names: readonly string[] | undefined, withDistance: boolean): ResultColumn[] {
  const column = (name: string, type: ResultColumn['type'], value: ResultColumn['valueAt']): ResultColumn => ({
    name,
    type,
    valueAt: (results, row) => (results.labels[row] < 0 ? null : value(results, row)),
  });
  return [
    ...(names ? [column(RESULT_NAMES.name, 'text', ({ labels }, row) => names[labels[row]])] : []),
    ...(withDistance
      ? [column(RESULT_NAMES.distance, 'number', ({ distances }, row) => distances?.[row] ?? null)]
      : []),
    column(RESULT_NAMES.label, 'integer', ({ labels }, row) => labels[row]),
  ];
}

/** The whole header. The results always have their own names, so a column of the input that has one gives way. */
export function freeNames(columns: readonly string[], results: ResultColumn[], notices: Message[]): string[] {
  const header = [...columns, ...results.map(({ name }) => name)];
  for (const { name } of results) {
    const clash = matchName(columns, name);
    if (clash < 0) continue;
    while (matchName(columns, header[clash]) >= 0) header[clash] = `previous_${header[clash]}`;
    notices.push(`The input's column ${quoted(columns[clash])} is written as ${quoted(header[clash])}.`);
  }
  return header;
}

/**
 * The header of a file that was written here, as a model that `needs` these columns must read it: one that gave way
 * to a result has its name back, and the result has none. Any other header is returned as it is.
 */
export function restoreNames(header: readonly string[], needs: readonly string[]): string[] {
  const restored = [...header];
  if (header.at(-1) !== RESULT_NAMES.label) return restored;
  for (const name of Object.values(RESULT_NAMES)) {
    const result = header.lastIndexOf(name);
    const moved = matchName(header, `previous_${name}`);
    if (result < header.length - 3 || moved < 0 || matchName(needs, name) < 0 || matchName(needs, header[moved]) >= 0)
      continue;
    [restored[moved], restored[result]] = [name, ''];
  }
  return restored;
}
