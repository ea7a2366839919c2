import { bufferOf, ensure, viewOf } from '../scratch.js';

/** A FlatBuffers table, in which Arrow writes its metadata. Fields go by their position in the table's definition. */
export class FlatTable {
  private readonly view: DataView;
  private readonly start: number;

  private constructor(view: DataView, start: number) {
    this.view = view;
    this.start = start;
  }

  static root(bytes: Uint8Array): FlatTable {
    const view = viewOf(bytes);
    return new FlatTable(view, view.getUint32(0, true));
  }

  /** A signed integer of so many bytes. Booleans and the tags of unions take one, and enumerations mostly two. */
  integer(field: number, bytes: 1 | 2 | 4 | 8, absent = 0): number {
    const at = this.place(field);
    if (at === undefined) return absent;
    return bytes === 8 ? Number(this.view.getBigInt64(at, true)) : bufferOf(this.view).readIntLE(at, bytes);
  }

  table(field: number): FlatTable | undefined {
    const at = this.place(field);
    return at === undefined ? undefined : new FlatTable(this.view, this.follow(at));
  }

  text(field: number): string {
    const { start, length } = this.vector(field, 1);
    return bufferOf(this.view).toString('utf8', start, start + length);
  }

  tables(field: number): FlatTable[] {
    const { start, length } = this.vector(field, 4);
    return Array.from({ length }, (_, index) => new FlatTable(this.view, this.follow(start + 4 * index)));
  }

  /** A vector of structs of `count` 64-bit integers each, flattened. */
  longs(field: number, count: number): number[] {
    const { start, length } = this.vector(field, 8 * count);
    return Array.from({ length: length * count }, (_, index) => Number(this.view.getBigInt64(start + 8 * index, true)));
  }

  private place(field: number): number | undefined {
    const offsets = this.start - this.view.getInt32(this.start, true);
    const entry = 4 + 2 * field;
    const offset = entry < this.view.getUint16(offsets, true) ? this.view.getUint16(offsets + entry, true) : 0;
    return offset === 0 ? undefined : this.start + offset;
  }

  private follow(at: number): number {
    return at + this.view.getUint32(at, true);
  }

  private vector(field: number, itemBytes: number): { start: number; length: number } {
    const at = this.place(field);
    if (at === undefined) return { start: 0, length: 0 };
    const start = this.follow(at) + 4;
    const length = this.view.getUint32(start - 4, true);
    ensure(start + length * itemBytes <= this.view.byteLength, 'its metadata is broken');
    return { start, length };
  }
}
