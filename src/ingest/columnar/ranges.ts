import type { InputFile } from '../bytes/input-file.js';
import { ensure } from './scratch.js';

/** Some bytes of a file. */
export interface Range {
  offset: number;
  length: number;
}

export function checkRange(file: InputFile, offset: number, length: number): void {
  ensure(offset >= 0 && length >= 0 && offset + length <= (file.size as number), 'it points past its own end');
}

/** Fills `target` from a position that the file itself gave, and so may be wrong. */
export function readRange(file: InputFile, offset: number, target: Uint8Array): Uint8Array {
  checkRange(file, offset, target.length);
  return file.readInto(target, offset);
}
