/** A table inside a JSON document. */
export interface JsonTable {
  /** Such as `result.items`; empty for the document itself. */
  path: string;
  rows: unknown[];
  /** For rows that are lists. */
  names?: string[];
  /** What each row was filed under. */
  keys?: string[];
  /** The fields that the document declares to name the rows. */
  index?: string[];
  /** What the keys of an object were taken for, where they could as well be the other. */
  guess?: { axis: 'rows' | 'columns'; keys: string[] };
  /** The name of the one long list that was cut into these rows. */
  grid?: string;
  /** Lists beside the table's columns that are too short to be among them. */
  skipped?: string[];
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
