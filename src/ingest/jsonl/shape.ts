import { isWordList, type RecordShape, scalarCell, sparkVector } from '../readers/flatten.js';
import type { Cell } from '../records/cells.js';
import { NUMBER } from '../records/cursor.js';

/** The words of one node, as `ShapeNode` in assembly/scan/json.ts has them. */
const [COLUMN, CHILDREN, ELEMENTS, FIELDS, KEY, KEY_LENGTH, IS_RUN] = [0, 1, 2, 3, 4, 5, 6];
const NODE_WORDS = 8;
/** The scanner compares keys sixteen bytes at a time. */
const PADDING_BYTES = 16;

/** A shape whose columns are listed, as nodes in breadth-first order and then their keys. It is cheap to send. */
export function packShape(root: RecordShape): Int32Array {
  const nodes: [key: string, shape: RecordShape][] = [['', root]];
  for (const [, { elements, fields }] of nodes) {
    for (const element of elements) nodes.push(['', element]);
    for (const [key, field] of fields) nodes.push([JSON.stringify(key), field]);
  }
  let keyAt = 4 * NODE_WORDS * nodes.length;
  const keyBytes = nodes.reduce((total, [key]) => total + Buffer.byteLength(key), PADDING_BYTES);
  const packed = new Int32Array(Math.ceil((keyAt + keyBytes) / 4));
  const bytes = Buffer.from(packed.buffer);
  let children = 1;
  for (const [index, [key, { column, elements, fields }]] of nodes.entries()) {
    const keyLength = bytes.write(key, keyAt);
    packed.set([column, 4 * NODE_WORDS * children, elements.length, fields.size, keyAt, keyLength], NODE_WORDS * index);
    children += elements.length + fields.size;
    keyAt += keyLength;
  }
  return packed;
}

/** A packed shape in use. A node is the index of its first word. */
export class PackedShape {
  private readonly packed: Int32Array;
  private readonly fields = new Map<number, Map<string, number>>();

  constructor(packed: Int32Array) {
    this.packed = packed;
  }

  /** A copy for the scanner, with the table's columns in place of the source's. */
  forScanner(modes: Uint8Array, order: readonly number[] | undefined): Int32Array {
    const copy = this.packed.slice();
    const columns = order && new Map(order.map((own, column) => [own, column]));
    // The root's key is empty, and is where the nodes end.
    for (let node = copy[KEY] / 4 - NODE_WORDS; node >= 0; node -= NODE_WORDS) {
      if (columns && copy[node + COLUMN] >= 0) copy[node + COLUMN] = columns.get(copy[node + COLUMN]) ?? -1;
      const first = copy[node + ELEMENTS] > 0 ? copy[this.childOf(node, 0) + COLUMN] : -1;
      let isRun = first >= 0;
      for (let index = 0; isRun && index < copy[node + ELEMENTS]; index++) {
        isRun = copy[this.childOf(node, index) + COLUMN] === first + index && modes[first + index] <= NUMBER;
      }
      copy[node + IS_RUN] = Number(isRun);
      // An object with both of these may be a Spark vector, which only `spread` knows.
      const fields = copy[node + FIELDS] > 1 ? this.fieldsOf(node) : undefined;
      if (fields?.has('type') && fields.has('values')) copy[(fields.get('values') as number) + KEY_LENGTH] = 0;
    }
    return copy;
  }

  /** Writes a value into its columns of `row` as `RecordShape` does, and says whether there are columns for it all. */
  spread(value: unknown, row: Cell[], node = 0): boolean {
    const { packed } = this;
    const list = Array.isArray(value) ? value : sparkVector(value);
    if (typeof value !== 'object' || value === null || (list && node > 0 && isWordList(list))) {
      if (packed[node + COLUMN] >= 0) row[packed[node + COLUMN]] = scalarCell(value);
      return packed[node + COLUMN] >= 0 || value === null || list?.length === 0;
    }
    if (list) {
      const fits = list.length <= packed[node + ELEMENTS];
      return fits && list.every((item, index) => this.spread(item, row, this.childOf(node, index)));
    }
    const fields = this.fieldsOf(node);
    return Object.entries(value).every(([key, field]) => fields.has(key) && this.spread(field, row, fields.get(key)));
  }

  private childOf(node: number, index: number): number {
    return this.packed[node + CHILDREN] / 4 + NODE_WORDS * index;
  }

  private fieldsOf(node: number): Map<string, number> {
    const { packed } = this;
    let fields = this.fields.get(node);
    if (fields) return fields;
    fields = new Map();
    for (let index = 0; index < packed[node + FIELDS]; index++) {
      const field = this.childOf(node, packed[node + ELEMENTS] + index);
      const key = Buffer.from(packed.buffer, packed[field + KEY], packed[field + KEY_LENGTH]);
      fields.set(JSON.parse(key.toString()), field);
    }
    this.fields.set(node, fields);
    return fields;
  }
}
