import { limits, tooDeep } from '../../limits.js';
import type { Node } from '../fields.js';
import { ensure } from '../scratch.js';
import { isStorage, type Storage, storageBytes, type TimeUnit } from '../values.js';
import type { FlatTable } from './flatbuffer.js';

/** For each way to store an array, how many buffers it has. One of `views` has more, which each batch counts. */
export const BUFFER_COUNTS = {
  nulls: 0,
  bits: 2,
  fixed: 2,
  bytes: 3,
  views: 2,
  list: 2,
  fixedList: 1,
  listViews: 3,
  struct: 1,
  runs: 0,
  sparseUnion: 1,
  denseUnion: 2,
};

export interface ArrowNode extends Node {
  children: ArrowNode[];
  layout: keyof typeof BUFFER_COUNTS;
  /** The bytes of a value or of an offset, or the length of a fixed list. */
  width: number;
  /** Where the batches hold only indices, the rest describes the dictionary. */
  dictionary?: { id: number; storage: Storage };
}

type Form = Pick<ArrowNode, 'layout' | 'width'> & Partial<ArrowNode>;

/** The tags of the union `Type`, from 1. */
const TYPES = `Null Int FloatingPoint Binary Utf8 Bool Decimal Date Time Timestamp Interval List Struct Union
  FixedSizeBinary FixedSizeList Map Duration LargeBinary LargeUtf8 LargeList RunEndEncoded BinaryView Utf8View ListView
  LargeListView`.split(/\s+/);
const UNITS: TimeUnit[] = ['s', 'ms', 'us', 'ns'];

function checked(storage: string): Storage {
  ensure(isStorage(storage), 'its schema is broken');
  return storage;
}

function integerStorage(type: FlatTable | undefined): Storage {
  return type ? checked(`${type.integer(1, 1) ? 'i' : 'u'}${type.integer(0, 4) / 8}`) : 'i4';
}

function numbers(storage: Storage): Form {
  return { layout: 'fixed', width: storageBytes(storage), type: { kind: 'number', storage } };
}

function formOf(name: string | undefined, type: FlatTable): Form {
  const offsets = name?.startsWith('Large') ? 8 : 4;
  switch (name?.replace('Large', '')) {
    case 'Null':
      return { layout: 'nulls', width: 0, type: { kind: 'number', storage: 'f8' } };
    case 'Int':
      return numbers(integerStorage(type));
    case 'FloatingPoint':
      return numbers(checked(`f${2 << type.integer(0, 2)}`));
    case 'Duration':
      return numbers('i8');
    case 'Time':
      return { ...numbers(checked(`i${type.integer(1, 4, 32) / 8}`)), declared: 'time' };
    case 'Decimal': {
      const [scale, width] = [type.integer(1, 4), type.integer(2, 4, 128) / 8];
      return { layout: 'fixed', width, type: { kind: 'decimal', scale, isBigEndian: false } };
    }
    case 'Bool':
      return { layout: 'bits', width: 1, type: { kind: 'boolean' } };
    case 'Date': {
      const inDays = type.integer(0, 2, 1) === 0;
      return { layout: 'fixed', width: inDays ? 4 : 8, type: { kind: 'time', unit: inDays ? 'day' : 'ms' } };
    }
    case 'Timestamp':
      return { layout: 'fixed', width: 8, type: { kind: 'time', unit: UNITS[type.integer(0, 2) & 3] } };
    case 'Interval':
      return { layout: 'fixed', width: 4 << type.integer(0, 2), type: { kind: 'hex' } };
    case 'FixedSizeBinary':
      return { layout: 'fixed', width: type.integer(0, 4), type: { kind: 'hex' } };
    case 'Utf8':
    case 'Binary':
      return { layout: 'bytes', width: offsets, type: { kind: name?.endsWith('Utf8') ? 'text' : 'hex' } };
    case 'Utf8View':
    case 'BinaryView':
      return { layout: 'views', width: 16, type: { kind: name === 'Utf8View' ? 'text' : 'hex' } };
    case 'List':
    case 'Map':
      return { layout: 'list', width: offsets, kind: name === 'Map' ? 'map' : 'list' };
    case 'FixedSizeList':
      return { layout: 'fixedList', width: type.integer(0, 4), kind: 'list' };
    case 'Struct':
      return { layout: 'struct', width: 0, kind: 'struct' };
    case 'ListView':
      return { layout: 'listViews', width: offsets };
    case 'RunEndEncoded':
      return { layout: 'runs', width: 0 };
    case 'Union':
      return { layout: type.integer(0, 2) === 0 ? 'sparseUnion' : 'denseUnion', width: 0 };
    default:
      throw new Error('it has a column of a type that is newer than this reader');
  }
}

/** A node of a type that is not read is a leaf with no `type`. It keeps its children, which take up buffers. */
export function parseField(field: FlatTable, place: string, depth = 0): ArrowNode {
  if (depth > limits.nesting) throw tooDeep(place);
  const children = field.tables(5).map((child) => parseField(child, place, depth + 1));
  const form = formOf(TYPES[field.integer(2, 1) - 1], field.table(3) as FlatTable);
  const node: ArrowNode = { name: field.text(0), kind: 'leaf', children, ...form };
  const hasItem = node.kind === 'list' || node.kind === 'map';
  ensure(node.width >= 0 && (!hasItem || children.length === 1), 'its schema is broken');
  const encoding = field.table(4);
  if (!encoding) return node;
  const dictionary = { id: encoding.integer(0, 8), storage: integerStorage(encoding.table(1)) };
  return { ...node, kind: 'leaf', dictionary, declared: 'category' };
}

export function isReadable(node: ArrowNode): boolean {
  return node.kind === 'leaf' ? node.type !== undefined : node.children.every(isReadable);
}
