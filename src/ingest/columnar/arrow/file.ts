import { checkpoint } from '../../../engine/host.js';
import type { InputFile } from '../../bytes/input-file.js';
import { checkUnpackedSize } from '../../bytes/unpack.js';
import type { ColumnarFile } from '../fields.js';
import { ensure, threadScratch } from '../scratch.js';
import { type ArrowArray, type ArrowPlan, type Codec, readOffsets, readValidity, unpackedLength } from './buffers.js';
import type { FlatTable } from './flatbuffer.js';
import { type ArrowContents, type ArrowMessage, DICTIONARY_BATCH } from './messages.js';
import { type ArrowNode, BUFFER_COUNTS, isReadable, parseField } from './schema.js';

const CODECS: Codec[] = ['LZ4', 'ZSTD'];
const OFFSETS_AT_ONCE = 2 ** 20;

type Dictionaries = Map<number, ArrowArray[]>;

/** Deals a batch's lengths and buffers out to the nodes, which take them depth first. */
function arraysOf(
  nodes: ArrowNode[],
  batch: FlatTable,
  { body, end }: ArrowMessage,
  dictionaries: Dictionaries,
): ArrowArray[] {
  const [lengths, ranges, moreBuffers] = [batch.longs(1, 2), batch.longs(2, 2), batch.longs(4, 1)];
  const compression = batch.table(3);
  const codec = compression && CODECS[compression.integer(0, 1)];
  ensure(codec || !compression, 'its compression is not supported');
  let [nextLength, nextRange] = [0, 0];
  function arrayOf(node: ArrowNode): ArrowArray {
    const [length, nulls] = [lengths[nextLength++], lengths[nextLength++]];
    const layout = node.dictionary ? 'fixed' : node.layout;
    const count = BUFFER_COUNTS[layout] + (layout === 'views' ? (moreBuffers.shift() as number) : 0);
    ensure(length >= 0 && count >= 0 && nextRange + 2 * count <= ranges.length, 'a batch does not fit its schema');
    const buffers = Array.from({ length: count }, () => ({
      offset: body + ranges[nextRange++],
      length: ranges[nextRange++],
    }));
    for (const buffer of buffers) {
      ensure(buffer.offset >= body && buffer.offset + buffer.length <= end, 'a buffer lies outside its batch');
    }
    const children = node.dictionary ? [] : node.children.map(arrayOf);
    const dictionary = node.dictionary && dictionaries.get(node.dictionary.id);
    return { length, nulls, codec, buffers, children, dictionary };
  }
  return nodes.map(arrayOf);
}

function withDescendants<Tree extends { children: Tree[] }>(tree: Tree): Tree[] {
  return [tree, ...tree.children.flatMap((child) => withDescendants(child))];
}

export class ArrowFile implements ColumnarFile<ArrowNode> {
  readonly format = 'Arrow';
  readonly file: InputFile;
  readonly nodes: ArrowNode[];
  /** The names of the fields that are left out for their types. */
  readonly unread: string[];
  readonly groups: number[] = [];
  readonly pandas: string | undefined;
  /** For each batch, the arrays of all top-level fields. */
  private readonly batches: ArrowArray[][] = [];
  /** The positions of a node and its ancestors among their siblings, outermost first. */
  private readonly paths = new Map<ArrowNode, number[]>();

  constructor(file: InputFile, { schema, messages }: ArrowContents) {
    ensure(schema.integer(0, 2) === 0, 'it is big-endian');
    const all = schema.tables(1).map((field) => parseField(field, file.name));
    this.file = file;
    this.nodes = all.filter(isReadable);
    this.unread = all.filter((node) => !isReadable(node)).map(({ name }) => name);
    this.pandas = schema
      .tables(2)
      .find((pair) => pair.text(0) === 'pandas')
      ?.text(1);
    this.addPaths(all, []);
    const encoded = all.flatMap((node) => withDescendants(node)).filter(({ dictionary }) => dictionary);
    const dictionaries: Dictionaries = new Map();
    for (const message of messages) {
      const { kind, header } = message;
      if (kind === DICTIONARY_BATCH) {
        const id = header.integer(0, 8);
        const node = encoded.find(({ dictionary }) => dictionary?.id === id);
        ensure(node, 'a dictionary belongs to no column');
        const added = arraysOf(
          [{ ...node, dictionary: undefined }],
          header.table(1) as FlatTable,
          message,
          dictionaries,
        );
        const isDelta = header.integer(2, 1) !== 0;
        dictionaries.set(id, isDelta ? [...(dictionaries.get(id) ?? []), ...added] : added);
      } else {
        const [rows, arrays] = [header.integer(0, 8), arraysOf(all, header, message, dictionaries)];
        ensure(rows >= 0 && arrays.every(({ length }) => length === rows), 'the columns of a batch differ in length');
        this.batches.push(arrays);
        this.groups.push(rows);
      }
    }
  }

  async longest(list: ArrowNode, group: number, signal?: AbortSignal): Promise<number> {
    if (list.layout === 'fixedList') return list.width;
    const array = this.lineage(list, group).at(-1) as ArrowArray;
    let longest = 0;
    for (let first = 0; first < array.length; first += OFFSETS_AT_ONCE) {
      await checkpoint(signal);
      const decoding = { file: this.file, scratch: threadScratch() };
      decoding.scratch.reset();
      const rows = Math.min(OFFSETS_AT_ONCE, array.length - first);
      const { offsets } = readOffsets(array, list.width, first, rows, decoding);
      const valid = readValidity(array, first, rows, decoding);
      for (let row = 0; row < rows; row++) {
        if (valid?.[row] !== 0) longest = Math.max(longest, offsets[row + 1] - offsets[row]);
      }
    }
    return longest;
  }

  bytes(node: ArrowNode, group: number): number {
    const buffers = withDescendants(this.lineage(node, group).at(-1) as ArrowArray).flatMap((array) => array.buffers);
    return buffers.reduce((total, { length }) => total + length, 0);
  }

  boundary(_node: ArrowNode, group: number, row: number): number {
    return this.batches[group][0].codec ? this.groups[group] : row;
  }

  plan(node: ArrowNode, group: number, first: number): ArrowPlan {
    const structs = this.lineage(node, group);
    const array = structs.pop() as ArrowArray;
    // Unlike LZ4's, a zstd buffer is unpacked whole.
    for (const buffer of array.codec === 'ZSTD' ? withDescendants(array).flatMap(({ buffers }) => buffers) : []) {
      const bytes = unpackedLength(this.file, buffer);
      if (bytes > 2 ** 24) checkUnpackedSize(`A batch of ${this.file.name}`, bytes, 4 * bytes, 'write smaller batches');
    }
    const masks = structs.filter(({ nulls }) => nulls !== 0).map((struct) => ({ ...struct, children: [] }));
    return { format: 'arrow', node, array, masks, firstRow: first };
  }

  private addPaths(nodes: ArrowNode[], above: number[]): void {
    for (const [position, node] of nodes.entries()) {
      this.paths.set(node, [...above, position]);
      this.addPaths(node.children, [...above, position]);
    }
  }

  /** The arrays of the structs that hold a node, and then its own. */
  private lineage(node: ArrowNode, group: number): ArrowArray[] {
    let siblings = this.batches[group];
    return (this.paths.get(node) as number[]).map((position) => {
      const array = siblings[position];
      siblings = array.children;
      return array;
    });
  }
}
