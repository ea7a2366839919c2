import { quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { formatCount } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import { asBuffer } from '../bytes/decode.js';
import type { InputFile } from '../bytes/input-file.js';
import { openSeekable, startsWith } from '../bytes/unpack.js';
import { checkWidth } from '../limits.js';
import { columnNames, type Records, type Source } from '../records/source.js';
import { batchRows, rowNumbers } from './flatten.js';

type Getter = (view: DataView, at: number, little: boolean) => number;

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return (sign * (exponent ? 1024 + fraction : 2 * fraction) * (1 << exponent)) / (1 << 25);
}

const GETTERS = new Map<string, Getter>([
  ['f8', (view, at, little) => view.getFloat64(at, little)],
  ['f4', (view, at, little) => view.getFloat32(at, little)],
  ['f2', (view, at, little) => halfFloat(view.getUint16(at, little))],
  ['i8', (view, at, little) => Number(view.getBigInt64(at, little))],
  ['u8', (view, at, little) => Number(view.getBigUint64(at, little))],
  ['i4', (view, at, little) => view.getInt32(at, little)],
  ['u4', (view, at, little) => view.getUint32(at, little)],
  ['i2', (view, at, little) => view.getInt16(at, little)],
  ['u2', (view, at, little) => view.getUint16(at, little)],
  ['i1', (view, at) => view.getInt8(at)],
  ['u1', (view, at) => view.getUint8(at)],
  ['b1', (view, at) => view.getUint8(at)],
]);

interface Header {
  type: string;
  isColumnMajor: boolean;
  shape: number[];
  dataStart: number;
}

function readHeader(file: InputFile): Header {
  const start = asBuffer(file.read(0, 12));
  const isNpy = start.length === 12 && startsWith(start, '\x93NUMPY');
  const [textStart, length] = !isNpy
    ? [0, 0]
    : start[6] === 1
      ? [10, start.readUInt16LE(8)]
      : [12, start.readUInt32LE(8)];
  const text = asBuffer(file.read(textStart, Math.min(length, 2 ** 20))).toString('latin1');
  const shape = /'shape':\s*\(([\d\s,L]*)\)/.exec(text)?.[1].match(/\d+/g)?.map(Number);
  if (!shape)
    throw new WasmeansError('INVALID_DATA', msg`${file.name} is not a NumPy array of rows; check ${option('format')}.`);
  const type = /'descr':\s*'([^']*)'/.exec(text)?.[1] ?? 'records';
  return { type, isColumnMajor: /'fortran_order':\s*True/.test(text), shape, dataStart: textStart + length };
}

/** Read by hand, in batches, because the libraries want the whole array in memory beside our copy of it. */
function describe(file: InputFile): Source {
  const { type, isColumnMajor, shape, dataStart } = readHeader(file);
  const get = GETTERS.get(type.slice(1));
  if (!get || (isColumnMajor && shape.length > 2)) {
    throw new WasmeansError(
      'INVALID_DATA',
      `${file.name} holds ${get ? 'column-major blocks' : `the type ${quoted(type)}`}; save a plain matrix of numbers, as from numpy.ascontiguousarray(x, float).`,
    );
  }
  const [rows, ...rest] = shape;
  const width = rest.reduce((product, length) => product * length, 1);
  checkWidth(width, file.name);
  const [bytes, little] = [Number(type[2]), type[0] !== '>'];
  const needed = dataStart + rows * width * bytes;
  if (needed > (file.size as number)) {
    throw new WasmeansError(
      'INVALID_DATA',
      `${file.name} has ${formatCount(file.size as number)} bytes of the ${formatCount(needed)} that its shape needs, so it is cut short; get a whole copy.`,
    );
  }
  const readRows = (first: number, count: number): Float64Array[] => {
    const values = new Float64Array(count * width);
    const copy = (from: number, length: number, to: number, step: number): void => {
      const view = new DataView(file.read(dataStart + from * bytes, length * bytes).buffer);
      for (let index = 0; index < length; index++) values[to + index * step] = get(view, index * bytes, little);
    };
    if (!isColumnMajor) copy(first * width, count * width, 0, 1);
    else for (let column = 0; column < width; column++) copy(column * rows + first, count, column, width);
    return Array.from({ length: count }, (_, row) => values.subarray(row * width, (row + 1) * width));
  };
  const size = batchRows(width);
  let done = 0;
  return {
    name: file.name,
    format: `NumPy, ${type.slice(1)}`,
    warnings: [],
    columns: columnNames([], rows > 0 ? width : 0),
    named: false,
    unit: 'row',
    sample: readRows(0, Math.min(rows, size, 200)),
    progress: () => ({ done, size: rows }),
    async *batches(): AsyncGenerator<Records> {
      for (let first = 0; first < rows; first += size) {
        done = Math.min(first + size, rows);
        yield { records: readRows(first, done - first), lines: rowNumbers(first, done) };
      }
    },
  };
}

export function openNpy(file: InputFile, { signal }: RunOptions): Promise<Source> {
  return openSeekable(file, async (unpacked) => describe(unpacked), signal);
}
