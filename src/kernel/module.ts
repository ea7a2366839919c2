import { messageOf, WasmeansError } from '../base/error.js';
import { kernelText, memoryFlagsOffset } from '../generated/kernel.js';

/** False in a page that is not cross-origin isolated, where everything runs on the calling thread. */
export const canShareMemory: boolean =
  typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false;

const SHARED_FLAG = 0b10;

let compiled: WebAssembly.Module | undefined;

/** Undoes `spellBytes` of the build. */
export function kernelBytes(): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(kernelText.length);
  let count = 0;
  for (let at = 0; at < kernelText.length; ) {
    const digit = kernelText.charCodeAt(at++) - 40;
    bytes[count++] = (digit < 80 ? digit : (digit - 79) * 80 + kernelText.charCodeAt(at++) - 40) - 3;
  }
  return bytes.subarray(0, count);
}

export function kernelModule(): WebAssembly.Module {
  if (compiled) return compiled;
  const bytes = kernelBytes();
  // The kernel has no atomic instruction, so one bit of its import is all that ties it to a shared memory.
  if (!canShareMemory) bytes[memoryFlagsOffset] &= ~SHARED_FLAG;
  try {
    compiled = new WebAssembly.Module(bytes);
  } catch (cause) {
    throw new WasmeansError(
      'LIMIT_EXCEEDED',
      `The kernel did not compile (${messageOf(cause)}); it needs WebAssembly SIMD, and 'wasm-unsafe-eval' in a page's Content Security Policy.`,
      { cause },
    );
  }
  return compiled;
}
