import { findColumn } from '../../base/columns.js';
import { type Cursor, DATE, NUMBER, TEXT } from './cursor.js';
import { type Condition, comparesNumbers, compileCondition, parseWhere } from './where.js';

/** A condition whose column has been found. */
export interface Filter extends Condition {
  index: number;
}

/** Finds the conditions' columns, and adds to `modes` what they look at. `dates` are the columns of ISO dates. */
export function addFilters(
  modes: Uint8Array,
  columns: readonly string[],
  where: string | readonly string[] | undefined,
  dates: readonly number[],
): Filter[] {
  return parseWhere(where).map((condition) => {
    const index = findColumn(columns, condition.column, 'where');
    const filter = { ...condition, index, holdsDates: dates.includes(index) };
    modes[index] |= (filter.holdsDates ? DATE : NUMBER) | (comparesNumbers(filter) ? 0 : TEXT);
    return filter;
  });
}

/** Whether the cursor's current row meets every filter. */
export function compileFilters(filters: Filter[], { texts, values }: Cursor): () => boolean {
  const tests = filters.map((filter) => ({ index: filter.index, test: compileCondition(filter) }));
  return () => tests.every(({ index, test }) => test(texts[index], values[index]));
}
