// Turns the schema of a Parquet or Arrow file into the columns of a table.
import { quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { checkpoint } from '../../engine/host.js';
import type { InputFile } from '../bytes/input-file.js';
import { checkWidth } from '../limits.js';
import { RecordShape } from '../readers/flatten.js';
import type { DeclaredKind } from '../records/source.js';
import { decodeVector } from './decode.js';
import { Scratch } from './scratch.js';
import { type Plan, unreadable } from './slice.js';
import { type FieldSource, type SliceSource, sliceEnd } from './slicing.js';
import { holdsNumbers, type ValueType } from './values.js';
import { type Numbers, type Vector, valueAt } from './vector.js';

/** A field of a schema. A list or a map has one child, its item. */
export interface Node {
  name: string;
  kind: 'leaf' | 'list' | 'map' | 'struct';
  children: Node[];
  type?: ValueType;
  declared?: DeclaredKind;
  isVariant?: boolean;
}

/** A file of typed columns, in groups of rows. The nodes that its methods take lie in no list. */
export interface ColumnarFile<Own extends Node> {
  file: InputFile;
  format: string;
  nodes: Own[];
  /** The rows of each group. */
  groups: number[];
  /** The JSON in which pandas describes its frame. */
  pandas: string | undefined;
  /** The length of the longest list in a group, found without decoding the items. */
  longest(list: Own, group: number, signal?: AbortSignal): Promise<number>;
  /** About how much a group's values take, unpacked. */
  bytes(node: Own, group: number): number;
  /** The first row from `row` on at which reading can start without unpacking earlier rows. */
  boundary(node: Own, group: number, row: number): number;
  plan(node: Own, group: number, first: number, end: number): Plan;
}

/** The rows that show whether lists of text hold words or numbers. */
const PROBED_ROWS = 200;

function isNumberList({ kind, children: [item] }: Node): boolean {
  return kind === 'list' && holdsNumbers(item.type);
}

function isSparkVector({ kind, children }: Node): boolean {
  if (kind !== 'struct' || children.map(({ name }) => name).join() !== 'type,size,indices,values') return false;
  return children.every((child, at) => (at < 2 ? holdsNumbers(child.type) : isNumberList(child)));
}

/** Whether it may fill columns that are worth having, so that all its rows must be seen. */
function needsShape(node: Node): boolean {
  return node.kind === 'map' || node.isVariant || holdsNumbers(node.type) || node.children.some(needsShape);
}

function declaredKind({ declared, type }: Node): DeclaredKind | undefined {
  return declared ?? (type?.kind === 'boolean' || type?.kind === 'time' ? type.kind : undefined);
}

/** By the names of top-level fields. Metadata that is not as pandas writes it says nothing. */
function declaredByPandas(json: string | undefined): Map<string, DeclaredKind> {
  const kinds = new Map<string, DeclaredKind>();
  try {
    const { columns, index_columns: indexes } = JSON.parse(json ?? '');
    for (const { field_name, name, pandas_type } of columns) {
      if (pandas_type === 'categorical') kinds.set(field_name ?? name, 'category');
    }
    for (const index of indexes) if (typeof index === 'string') kinds.set(index, 'index');
  } catch {}
  return kinds;
}

type Spreading = Pick<FieldSource, 'spread' | 'names'>;

class FieldFinder<Own extends Node> {
  private readonly source: ColumnarFile<Own>;
  private readonly signal: AbortSignal | undefined;
  private readonly scratch = new Scratch();

  constructor(source: ColumnarFile<Own>, signal?: AbortSignal) {
    this.source = source;
    this.signal = signal;
  }

  /** A struct gives a field for each of its own. A field that cannot be read fails only when it is wanted. */
  async fieldsOf(node: Own, name: string, declared = declaredKind(node)): Promise<FieldSource[]> {
    if (node.kind === 'struct' && !node.isVariant && !isSparkVector(node)) {
      const fields: FieldSource[] = [];
      for (const child of node.children) fields.push(...(await this.fieldsOf(child as Own, `${name}.${child.name}`)));
      return fields;
    }
    const field = { ...this.access(node), name, declared };
    try {
      return [{ ...field, ...(await this.spreadingOf(node, name)) }];
    } catch (cause) {
      this.signal?.throwIfAborted();
      const plan = (): never => {
        throw unreadable(this.source.file.name, this.source.format, cause, name);
      };
      return [{ ...field, spread: 'text', names: [name], plan }];
    }
  }

  private access(node: Own): Pick<FieldSource, 'bytes' | 'boundary' | 'plan'> {
    const { source } = this;
    return {
      bytes: (group) => source.bytes(node, group),
      boundary: (group, row) => source.boundary(node, group, row),
      plan: (group, first, end) => source.plan(node, group, first, end),
    };
  }

  private async spreadingOf(node: Own, name: string): Promise<Spreading> {
    if (node.kind === 'leaf') return { spread: 'plain', names: [name] };
    const isVector = isSparkVector(node);
    if (!isVector && !isNumberList(node)) return this.learnShape(node, name);
    let width = 0;
    for (const [group, rows] of this.source.groups.entries()) {
      if (rows === 0) continue;
      const list = isVector ? (node.children[3] as Own) : node;
      width = Math.max(width, await this.source.longest(list, group, this.signal));
    }
    for await (const [sizes] of isVector ? this.vectors(node.children[1] as Own) : []) {
      for (const size of (sizes as Numbers).values) if (size > width) width = size;
    }
    checkWidth(width, `The list ${quoted(name)} in ${this.source.file.name}`);
    const names = Array.from({ length: Math.max(width, 1) }, (_, index) => `${name}[${index}]`);
    return { spread: isVector ? 'vector' : 'plain', names: width > 0 ? names : [name] };
  }

  /** Maps, and lists of anything but numbers, have the columns that their rows turn out to fill. */
  private async learnShape(node: Own, name: string): Promise<Spreading> {
    const shape = new RecordShape({ nodes: 0 }, 1);
    const place = (): string => `The column ${quoted(name)} in ${this.source.file.name}`;
    const asText: Spreading = { spread: 'text', names: [name] };
    if (!needsShape(node)) {
      if (node.children[0]?.type?.kind !== 'text') return asText;
      const { value: [vector, rows] = [] } = await this.vectors(node, PROBED_ROWS).next();
      const items = Array.from({ length: rows ?? 0 }, (_, row) => valueAt(vector as Vector, row) ?? []).flat();
      if (items.length === 0 || items.some((item) => item !== 'NaN' && Number.isNaN(Number(item)))) return asText;
    }
    for await (const [vector, rows] of this.vectors(node)) {
      for (let row = 0; row < rows; row++) {
        shape.add(valueAt(vector, row), place);
        if (row % 64 === 0) await checkpoint(this.signal);
      }
    }
    return { spread: shape, names: shape.listColumns([], name) };
  }

  /** All of a node's values, some rows at a time. */
  private async *vectors(node: Own, maxRows = Infinity): AsyncGenerator<[Vector, rows: number], undefined> {
    const { scratch, source } = this;
    const field = { ...this.access(node), width: 1 };
    for (const [group, rows] of source.groups.entries()) {
      for (let first = 0, end = 0; first < rows; first = end) {
        await checkpoint(this.signal);
        end = Math.min(sliceEnd([field], group, first, rows), first + maxRows);
        scratch.reset();
        yield [decodeVector(field.plan(group, first, end), end - first, { file: source.file, scratch }), end - first];
      }
    }
  }
}

export async function findFields<Own extends Node>(
  source: ColumnarFile<Own>,
  signal?: AbortSignal,
): Promise<SliceSource> {
  const { file, format, groups } = source;
  // pandas stores an unnamed index as a column of its own.
  const nodes = source.nodes.filter(({ name }) => !/^__index_level_\d+__$/.test(name));
  const names = new Set<string>();
  const repeated = nodes.find(({ name }) => names.size === names.add(name).size);
  if (repeated) {
    throw new WasmeansError('INVALID_DATA', `${file.name} has two columns named ${quoted(repeated.name)}; rename one.`);
  }
  const declared = declaredByPandas(source.pandas);
  const finder = new FieldFinder(source, signal);
  const fields: FieldSource[] = [];
  for (const node of nodes) fields.push(...(await finder.fieldsOf(node, node.name || ' ', declared.get(node.name))));
  return { file, format, groups, fields, named: true };
}
