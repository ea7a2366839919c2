// A column of Spark's vectors, as a sparse block.
import { sum } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import type { SparseRows } from '../../dataset/sparse.js';
import { checkpoint } from '../../engine/host.js';
import type { Block } from '../columnar/blocks.js';
import type { FieldSource, SliceSource } from '../columnar/slicing.js';
import { sliceEnd } from '../columnar/slicing.js';
import type { Source } from '../records/source.js';
import { RowsBuilder, type SparseBlock, type StandIn } from './block.js';

const PROBED_ROWS = 16;

/** A vector that is null, or shorter than the rest, is missing in the columns that it lacks. */
function addRows(builder: RowsBuilder, { content, width }: Block, rows: number): void {
  for (let row = 0; row < rows; row++) {
    if (content.kind === 'sparse') {
      const { values, indices, offsets, lengths } = content;
      for (let at = offsets[row]; at < offsets[row + 1]; at++) builder.add(indices[at], values[at]);
      for (let column = lengths?.[row] ?? width; column < width; column++) builder.add(column, Number.NaN);
    } else if (content.kind === 'numbers') {
      for (let column = 0; column < width; column++) builder.add(column, content.values[row * width + column]);
    }
    builder.endRow();
  }
}

function standInField({ name, valueAt }: StandIn, groups: number[]): FieldSource {
  return {
    name,
    names: [name],
    spread: 'plain',
    plan(group, first, end) {
      const [before, count] = [sum(groups.slice(0, group)) + first, end - first];
      const values = new Float64Array(count).map((_, row) => valueAt(before + row));
      const offsets = new Int32Array(count + 1).map((_, row) => row);
      return { format: 'sparse', rows: { values, indices: new Int32Array(count), offsets, dimensions: 1 } };
    },
  };
}

export function vectorBlock(
  source: SliceSource,
  field: FieldSource,
  decode: (group: number, first: number, end: number) => Block,
  open: (source: SliceSource) => Source,
): SparseBlock {
  const { groups, fields } = source;
  const width = field.names.length;
  return {
    name: field.name,
    columns: field.names,
    rows: sum(groups),
    density() {
      const group = groups.findIndex((rows) => rows > 0);
      const rows = Math.min(groups[group], PROBED_ROWS);
      const { content } = decode(group, 0, rows);
      return content.kind === 'sparse' ? content.offsets[rows] / rows / width : 1;
    },
    async read({ signal }: RunOptions): Promise<SparseRows> {
      const builder = new RowsBuilder();
      for (const [group, rows] of groups.entries()) {
        for (let first = 0, end = 0; first < rows; first = end) {
          await checkpoint(signal);
          // Slices go by the bytes that are stored, and not by the width.
          end = sliceEnd([{ ...field, width: 1 }], group, first, rows);
          addRows(builder, decode(group, first, end), end - first);
        }
      }
      return builder.finish(width);
    },
    rest(standIn) {
      const others = fields.map((each) => (each.name === field.name ? standInField(standIn, groups) : each));
      return open({ ...source, fields: others });
    },
  };
}
