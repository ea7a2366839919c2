import { listSome, matchName, quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { plural } from '../base/text.js';
import { numericColumns } from '../files/model-columns.js';
import { withRows } from '../files/open.js';

export interface CentersFile {
  centers: number[][];
  /** In the order of the clustered columns: by name if the file names them all, and otherwise as they are. */
  alignedTo(columns: readonly string[]): number[][];
}

/** A table with one centre a row. Its format is detected afresh, since it need not be the input's. */
export function readCenters(path: string): Promise<CentersFile> {
  return withRows(path, {}, async (reader) => {
    const columns = numericColumns(reader);
    const centers: number[][] = [];
    for await (const { rows, numbers, place } of reader.batches({ numbers: columns })) {
      for (let row = 0; row < rows; row++) {
        const center = Array.from(numbers.subarray(row * columns.length, (row + 1) * columns.length));
        const gap = center.findIndex(Number.isNaN);
        if (gap >= 0) {
          const name = quoted(reader.columns[columns[gap]]);
          throw new WasmeansError('INVALID_DATA', `${place(row)}: this centre has no value for ${name}; fill it in.`);
        }
        centers.push(center);
      }
    }
    if (columns.length > 0) {
      const names = reader.named ? columns.map((column) => reader.columns[column]) : [];
      return { centers, alignedTo: (clustered) => align(path, names, centers, clustered) };
    }
    throw new WasmeansError('INVALID_DATA', `${path} holds no centres; give one row of numbers for each.`);
  });
}

function align(path: string, names: string[], centers: number[][], columns: readonly string[]): number[][] {
  const order = columns.map((name) => matchName(names, name));
  if (order.every((column) => column >= 0)) return centers.map((center) => order.map((column) => center[column]));
  const isInOrder = order.every((found, column) => found < 0 || found === column);
  if (isInOrder && centers[0].length === columns.length) return centers;
  const held = names.length > 0 ? `the columns ${listSome(names)}` : plural(centers[0].length, 'column');
  throw new WasmeansError(
    'INVALID_DATA',
    `The centres in ${path} have ${held}, but the fit has ${plural(columns.length, 'column')} (${listSome(columns)}); make them match.`,
  );
}
