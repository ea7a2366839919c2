import type { SchemaElement } from 'hyparquet';
import { limits, tooDeep } from '../../limits.js';
import type { Node } from '../fields.js';
import { ensure } from '../scratch.js';
import type { Storage, TimeUnit, ValueType } from '../values.js';

/** A column as it is stored. */
export interface Leaf {
  /** Among the columns of a row group. */
  index: number;
  physical: string;
  /** The bytes of each value, or 0 where they differ. A boolean is unpacked to one. */
  width: number;
  maxRepetition: number;
  maxDefinition: number;
}

export interface ParquetNode extends Node {
  children: ParquetNode[];
  /** The definition level from which it is not null. A list has an item from the next. */
  definition: number;
  /** How many lists it lies in, itself included. */
  repetition: number;
  leaf?: Leaf;
}

const WIDTHS: Record<string, number> = { BOOLEAN: 1, INT32: 4, INT64: 8, INT96: 12, FLOAT: 4, DOUBLE: 8 };
const UNITS: Record<string, TimeUnit> = { MILLIS: 'ms', MICROS: 'us', NANOS: 'ns' };

function valueType({ type, converted_type: converted, logical_type: logical, scale = 0 }: SchemaElement): ValueType {
  const annotation: string = logical?.type ?? converted ?? '';
  const isBytes = type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY';
  if (annotation === 'DECIMAL') {
    return { kind: 'decimal', scale: logical?.type === 'DECIMAL' ? logical.scale : scale, isBigEndian: isBytes };
  }
  if (annotation === 'FLOAT16') return { kind: 'number', storage: 'f2' };
  if (annotation === 'UUID') return { kind: 'uuid' };
  if (isBytes) {
    const isText = type === 'BYTE_ARRAY' ? !/^(GEO|BSON)/.test(annotation) : /^(STRING|UTF8)$/.test(annotation);
    return { kind: isText ? 'text' : 'hex' };
  }
  if (type === 'BOOLEAN') return { kind: 'boolean' };
  if (type === 'INT96') return { kind: 'time', unit: 'ns' };
  if (annotation === 'DATE') return { kind: 'time', unit: 'day' };
  if (annotation.startsWith('TIMESTAMP')) {
    return { kind: 'time', unit: UNITS[logical?.type === 'TIMESTAMP' ? logical.unit : annotation.slice(10)] };
  }
  const isUnsigned = logical?.type === 'INTEGER' ? !logical.isSigned : annotation.startsWith('UINT');
  const letter = type === 'FLOAT' || type === 'DOUBLE' ? 'f' : isUnsigned ? 'u' : 'i';
  return { kind: 'number', storage: `${letter}${WIDTHS[type as string]}` as Storage };
}

/** A group marked as a list or a map only wraps its repeated field, and a repeated group of one field wraps the item. */
function unwrap(group: ParquetNode, annotation: string): ParquetNode {
  const [list] = group.children;
  if (group.children.length !== 1 || list.kind !== 'list' || !/^(LIST|MAP)/.test(annotation)) return group;
  const [item] = list.children;
  const isMap = annotation !== 'LIST' && item.children.length === 2;
  const items = item.kind === 'struct' && item.children.length === 1 ? item.children : [item];
  return { ...list, name: group.name, kind: isMap ? 'map' : 'list', children: items };
}

/** The top-level fields of a schema, which the file lists depth first. */
export function parseSchema(elements: SchemaElement[], place: string): ParquetNode[] {
  let [next, leaves] = [1, 0];
  function childrenOf({ num_children = 0 }: SchemaElement, repetition: number, definition: number, depth: number) {
    if (depth > 2 * limits.nesting) throw tooDeep(place);
    ensure(next + num_children <= elements.length, 'its schema is broken');
    return Array.from({ length: num_children }, () => parse(elements[next++], repetition, definition, depth));
  }
  function parse(element: SchemaElement, outerRepetition: number, outerDefinition: number, depth: number): ParquetNode {
    const { name, type, repetition_type: mode } = element;
    const repetition = outerRepetition + Number(mode === 'REPEATED');
    const definition = outerDefinition + Number(mode !== 'REQUIRED');
    const annotation: string = element.logical_type?.type ?? element.converted_type ?? '';
    const children = childrenOf(element, repetition, definition, depth + 1);
    let node: ParquetNode = { name, kind: 'struct', children, repetition, definition };
    if (children.length > 0 || !type) node = { ...unwrap(node, annotation), isVariant: annotation === 'VARIANT' };
    else {
      const width = type === 'FIXED_LEN_BYTE_ARRAY' ? (element.type_length ?? 0) : (WIDTHS[type] ?? 0);
      const leaf = { index: leaves++, physical: type, width, maxRepetition: repetition, maxDefinition: definition };
      node = { ...node, kind: 'leaf', type: valueType(element), leaf };
      if (/^TIME(_|$)/.test(annotation)) node.declared = 'time';
    }
    if (mode !== 'REPEATED') return node;
    return { name, kind: 'list', children: [node], repetition, definition: outerDefinition };
  }
  return childrenOf(elements[0], 0, 0, 0);
}

export function leavesOf(node: ParquetNode): Leaf[] {
  return node.leaf ? [node.leaf] : node.children.flatMap(leavesOf);
}
