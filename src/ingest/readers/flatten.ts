import { checkWidth, limits, tooDeep } from '../limits.js';
import type { Cell } from '../records/cells.js';

/** The numbers of a Spark vector, which is stored as `{ type, size, indices, values }`; undefined for anything else. */
export function sparkVector(value: unknown): number[] | undefined {
  const { type, size, indices, values } = (value ?? {}) as Record<string, unknown>;
  if (!Array.isArray(values)) return undefined;
  if (type === 1) return values;
  if (type !== 0 || !Number.isInteger(size) || (size as number) < 0 || !Array.isArray(indices)) return undefined;
  checkWidth(size as number, 'A sparse vector');
  const dense = new Array<number>(size as number).fill(0);
  for (const [position, index] of indices.entries()) if (index in dense) dense[index] = values[position];
  return dense;
}

/** A value that is no container, as a cell. */
export function scalarCell(value: unknown): Cell {
  if (typeof value === 'number' || typeof value === 'string') return value;
  if (value === null || value === undefined) return null;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? null : value.toISOString();
  return value instanceof Uint8Array ? `0x${Buffer.from(value).toString('hex')}` : String(value);
}

function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !(value instanceof Date) && !(value instanceof Uint8Array);
}

/** A list of words, such as tags, is one text cell; other lists have a column for each element. */
export function isWordList(list: unknown[]): boolean {
  return list.every((item) => typeof item === 'string' && item !== 'NaN' && !Number.isFinite(Number(item)));
}

/** The columns that nested records spread into: `size.width` for a field, `features[0]` for an element. */
export class RecordShape {
  readonly fields = new Map<string, RecordShape>();
  readonly elements: RecordShape[] = [];
  private holdsScalars = false;
  /** Where its scalars go in a row, once the columns are listed; −1 if it has none. */
  column = -1;
  private readonly total: { nodes: number };
  private readonly depth: number;

  constructor(total = { nodes: 0 }, depth = 0) {
    this.total = total;
    this.depth = depth;
  }

  /** Whether some record was itself an object, whose keys are names. */
  get isNamed(): boolean {
    return this.fields.size > 0;
  }

  /** Widens the shape to hold a value. */
  add(value: unknown, place: () => string): void {
    const list = isContainer(value) ? this.listIn(value) : undefined;
    if (!isContainer(value) || (list && this.depth > 0 && isWordList(list))) {
      this.holdsScalars ||= value !== null && value !== undefined && list?.length !== 0;
    } else if (list) {
      while (this.elements.length < list.length) this.elements.push(this.child(place));
      for (let index = 0; index < list.length; index++) this.elements[index].add(list[index], place);
    } else {
      for (const [key, field] of Object.entries(value)) {
        if (!this.fields.has(key)) this.fields.set(key, this.child(place));
        this.fields.get(key)?.add(field, place);
      }
    }
  }

  /** Appends the columns' names to `names`, and remembers their places there. Call it again after adding values. */
  listColumns(names: string[], path: string): string[] {
    const isLeaf = this.fields.size + this.elements.length === 0;
    this.column = this.holdsScalars || (isLeaf && path !== '') ? names.push(path) - 1 : -1;
    for (const [index, element] of this.elements.entries())
      element.listColumns(names, path ? `${path}[${index}]` : `c${index + 1}`);
    for (const [key, field] of this.fields)
      field.listColumns(names, path && key ? `${path}.${key}` : path || key || ' ');
    return names;
  }

  /** Writes a value that was added into its columns of `row`. */
  spread(value: unknown, row: Cell[]): void {
    const list = isContainer(value) ? this.listIn(value) : undefined;
    if (!isContainer(value) || (list && this.depth > 0 && isWordList(list))) {
      if (this.column >= 0) row[this.column] = scalarCell(value);
    } else if (list) for (let index = 0; index < list.length; index++) this.elements[index]?.spread(list[index], row);
    else for (const [key, field] of Object.entries(value)) this.fields.get(key)?.spread(field, row);
  }

  private listIn(value: object): unknown[] | undefined {
    if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
    return Array.isArray(value) ? value : sparkVector(value);
  }

  private child(place: () => string): RecordShape {
    if (this.depth >= limits.nesting) throw tooDeep(place());
    if (++this.total.nodes > limits.columns) checkWidth(this.total.nodes, place());
    return new RecordShape(this.total, this.depth + 1);
  }
}

/** How many rows of this width make a batch of a few megabytes. */
export function batchRows(width: number): number {
  return Math.ceil(2 ** 18 / Math.max(width, 4));
}

/** The 1-based numbers of the rows from `first` up to but excluding `end`. */
export function rowNumbers(first: number, end: number): Float64Array {
  return new Float64Array(end - first).map((_, row) => first + row + 1);
}
