// The header of an .npy array, whether it is a file or lies in one.
import { quoted } from '../../base/columns.js';
import { invalidData } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { formatCount } from '../../base/text.js';
import type { InputFile } from '../bytes/input-file.js';
import { startsWith } from '../bytes/unpack.js';
import { type Matrix, matrixBytes } from './matrix.js';
import { bufferOf } from './scratch.js';
import { isStorage, type Storage } from './values.js';

export const MAX_HEADER_BYTES: number = 2 ** 16 + 12;

export interface NpyHeader {
  /** As NumPy spells it, such as `<f8`. */
  type: string;
  /** Undefined unless it holds real numbers or booleans. */
  storage: Storage | undefined;
  isColumnMajor: boolean;
  shape: number[];
  /** The header's own length. */
  length: number;
}

/** Undefined unless `start` opens an array. */
export function parseNpyHeader(start: Uint8Array): NpyHeader | undefined {
  const bytes = bufferOf(start);
  if (bytes.length < 12 || !startsWith(bytes, '\x93NUMPY')) return undefined;
  const length = bytes[6] === 1 ? 10 + bytes.readUInt16LE(8) : 12 + bytes.readUInt32LE(8);
  const text = bytes.toString('latin1', 10, length);
  const shape = /'shape':\s*\(([\d\s,L]*)\)/.exec(text)?.[1];
  if (shape === undefined) return undefined;
  const type = /'descr':\s*'([^']*)'/.exec(text)?.[1] ?? 'records';
  const storage = type.slice(1).replace(/^b1$/, 'u1');
  return {
    type,
    storage: isStorage(storage) ? storage : undefined,
    isColumnMajor: /'fortran_order':\s*True/.test(text),
    shape: shape.match(/\d+/g)?.map(Number) ?? [],
    length,
  };
}

/** The array in the `size` bytes of a file from `offset` on. Its first axis is the rows. */
export function npyMatrix(file: InputFile, offset: number, size: number, name: string = file.name): Matrix {
  const header = parseNpyHeader(file.read(offset, Math.min(size, MAX_HEADER_BYTES)));
  if (!header || header.shape.length === 0) {
    throw invalidData(msg`${name} is not a NumPy array of rows, or is cut short; check ${option('format')}.`);
  }
  const { type, storage, isColumnMajor, shape, length } = header;
  if (!storage || (isColumnMajor && shape.length > 2)) {
    throw invalidData(
      `${name} holds ${storage ? 'column-major blocks' : `the type ${quoted(type)}`}; save a plain matrix of numbers, as from numpy.ascontiguousarray(x, float).`,
    );
  }
  const [rows, ...rest] = shape;
  const width = rest.reduce((product, axis) => product * axis, 1);
  const order = isColumnMajor ? 'columns' : 'rows';
  const matrix: Matrix = { offset: offset + length, rows, width, storage, isBigEndian: type[0] === '>', order };
  const needed = length + matrixBytes(matrix);
  if (needed > size) {
    throw invalidData(
      `${name} has ${formatCount(size)} bytes of the ${formatCount(needed)} that its shape needs, so it is cut short; get a whole copy.`,
    );
  }
  return matrix;
}
