// Arrays of objects, whose fields are spread into columns as those of a JSON file are.
import { showValue } from '../base/checks.js';
import { invalidData } from '../base/error.js';
import { namePlace } from '../base/message.js';
import { isList } from './arrays.js';

const MAX_DEPTH = 64;

export function isRecord(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !isList(value) && !(value instanceof Date);
}

export function areRecords(data: unknown): data is readonly object[] {
  return Array.isArray(data) && isRecord(data[0]);
}

interface Field {
  name: string;
  fields: Map<string | number, Field>;
  cells?: unknown[];
}

/** Each column's cells, by name: `size.width` for a field of a field, `embedding[0]` for an element of a list. */
export function columnsOfRecords(records: readonly object[]): Map<string, unknown[]> {
  const columns = new Map<string, unknown[]>();
  const root: Field = { name: '', fields: new Map() };
  function add(value: unknown, field: Field, row: number, depth: number): void {
    if (depth > MAX_DEPTH)
      throw invalidData(`The record in ${namePlace({ row })} is nested too deeply, or holds itself.`);
    // A list of words, such as tags, is one text.
    const isNumbers = isList(value) && Array.prototype.some.call(value, (item) => typeof item !== 'string');
    if (!isNumbers && !isRecord(value)) {
      if (!field.cells) {
        field.cells = columns.get(field.name) ?? new Array(records.length);
        columns.set(field.name, field.cells);
      }
      field.cells[row] = value instanceof Date ? value.toJSON() : value;
      return;
    }
    for (const key of isNumbers ? (value as unknown[]).keys() : Object.keys(value)) {
      if (!field.fields.has(key)) {
        const name = isNumbers ? `${field.name}[${key}]` : depth > 0 ? `${field.name}.${key}` : String(key);
        field.fields.set(key, { name, fields: new Map() });
      }
      add((value as Record<string, unknown>)[key], field.fields.get(key) as Field, row, depth + 1);
    }
  }
  for (const [row, record] of records.entries()) {
    if (!isRecord(record))
      throw invalidData(`Each row must be a record, but ${namePlace({ row })} is ${showValue(record)}.`);
    add(record, root, row, 0);
  }
  return columns;
}
