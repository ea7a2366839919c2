import { InputFile } from '../bytes/input-file.js';
import { decodeArrow } from './arrow/decode.js';
import { type Block, toBlock } from './blocks.js';
import type { Blocks } from './cursor.js';
import { decodeMatrix } from './matrix.js';
import { decodeParquet } from './parquet/decode.js';
import type { Scratch } from './scratch.js';
import { type Decoding, type Plan, type Slice, unreadable } from './slice.js';
import type { Vector } from './vector.js';

export function decodeVector(plan: Plan, rows: number, decoding: Decoding): Vector {
  switch (plan.format) {
    case 'parquet':
      return decodeParquet(plan, rows, decoding);
    case 'arrow':
      return decodeArrow(plan, rows, decoding);
    case 'matrix':
      return decodeMatrix(plan, rows, decoding);
    case 'sparse':
      return { kind: 'sparse', ...plan.rows };
    case 'constant': {
      const { cell } = plan;
      if (typeof cell === 'string') return { kind: 'texts', text: () => cell, isWords: () => false };
      return { kind: 'numbers', values: decoding.scratch.takeFloats(rows).fill(cell ?? Number.NaN) };
    }
  }
}

/** Reads a slice's rows. They are valid until `scratch` is used for the next. */
function decodeBlocks(slice: Slice, scratch: Scratch): Block[] {
  const { rows } = slice;
  const decoding = { file: InputFile.shared(slice.file), scratch };
  scratch.reset();
  return slice.fields.map((field) => {
    try {
      return toBlock(decodeVector(field.plan, rows, decoding), field, rows, scratch);
    } catch (cause) {
      throw unreadable(slice.file.name, slice.format, cause, field.name);
    }
  });
}

export function decodeSlice(slice: Slice, scratch: Scratch): Blocks {
  return { blocks: decodeBlocks(slice, scratch), firstRow: slice.firstRow, rows: slice.rows };
}
