// V8 can fuse pairs of 128-bit wasm operations into 256-bit ones, behind an experimental flag.
import { vectors } from '../../kernel/vectors.js';

const FLAG = '--experimental-wasm-revectorize';
/** The major versions of Node on which test/full/wide-vectors.test.ts checks the flag. */
const TESTED_VERSIONS = [24, 26];

const major = Number.parseInt(process.versions.node, 10);

/** For the library, which never changes its host's flags. Before Node 24 the flag does not widen the kernel's loops. */
export function detectWideVectors(): void {
  const hasFlag = process.execArgv.some((argument) => argument.replaceAll('_', '-') === FLAG);
  vectors.wide ||= hasFlag && process.arch === 'x64' && major >= 24;
}

/** For a program that owns its process. Call it before the kernel is compiled. WASMEANS_WIDE_VECTORS=0 turns it off. */
export function enableWideVectors(): void {
  if (process.env.WASMEANS_WIDE_VECTORS === '0' || process.arch !== 'x64' || !TESTED_VERSIONS.includes(major)) return;
  // Importing this module would slow every start, on versions that do not need it too.
  process.getBuiltinModule('node:v8').setFlagsFromString(FLAG);
  vectors.wide = true;
}
