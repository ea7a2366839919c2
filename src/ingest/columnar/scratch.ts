const MAX_REMEMBERED_BYTES = 2 ** 25;

/**
 * Buffers that serve one slice after another, since fresh memory costs more to touch than to decode into. None is
 * cleared, and each starts on a boundary fit for any typed array.
 */
export class Scratch {
  private readonly buffers = new Map<string | number, ArrayBuffer>();
  private taken = 0;
  /** What the current slice has kept for the next, and what the last one kept. */
  private kept = new Map<number, { value: unknown; bytes: number }>();
  private keptBefore = this.kept;
  private keptBytes = 0;

  /** Bytes that last until `reset`. */
  take(length: number): Uint8Array {
    return this.borrow(this.taken++, length);
  }

  takeFloats(length: number): Float64Array {
    return new Float64Array(this.take(8 * length).buffer, 0, length);
  }

  takeInts(length: number): Int32Array {
    return new Int32Array(this.take(4 * length).buffer, 0, length);
  }

  /** Bytes that last until the next call with the same `purpose`. */
  borrow(purpose: string | number, length: number): Uint8Array {
    let buffer = this.buffers.get(purpose);
    if (!buffer || buffer.byteLength < length) {
      buffer = new ArrayBuffer(length + (length >>> 3));
      this.buffers.set(purpose, buffer);
    }
    return new Uint8Array(buffer, 0, length);
  }

  borrowInts(purpose: string, length: number): Int32Array {
    return new Int32Array(this.borrow(purpose, 4 * length).buffer, 0, length);
  }

  /** Keeps a value for the next slice, if there is room. */
  remember(key: number, value: unknown, bytes: number): void {
    this.keptBytes += bytes;
    if (this.keptBytes <= MAX_REMEMBERED_BYTES) this.kept.set(key, { value, bytes });
  }

  recall<Value>(key: number): Value | undefined {
    const entry = this.keptBefore.get(key);
    if (entry) this.remember(key, entry.value, entry.bytes);
    return entry?.value as Value | undefined;
  }

  reset(): void {
    [this.keptBefore, this.kept, this.keptBytes] = [this.kept, new Map(), 0];
    this.taken = 0;
  }
}

let lastScratch: WeakRef<Scratch> | undefined;

/** This thread's own, for work that ends before anything is awaited. It goes when memory is next collected in full. */
export function threadScratch(): Scratch {
  const scratch = lastScratch?.deref() ?? new Scratch();
  lastScratch = new WeakRef(scratch);
  return scratch;
}

export function viewOf({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

/** @internal The package's declarations may not name Node's types. */
export function bufferOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** Decoders report damage with plain errors. Whoever knows the file and the column completes the message. */
export function ensure(condition: unknown, fault: string): asserts condition {
  if (!condition) throw new Error(fault);
}
