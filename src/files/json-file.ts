import { readFile } from 'node:fs/promises';
import { cannotRead } from '../ingest/bytes/input-file.js';

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8';
}

/** The text of a JSON file, also after an editor or a shell on Windows has saved it, or `writeOutput` has gzipped it. */
export async function readJsonText(path: string): Promise<string> {
  try {
    const stored = await readFile(path);
    const bytes = stored[0] === 0x1f && stored[1] === 0x8b ? (await import('node:zlib')).gunzipSync(stored) : stored;
    return new TextDecoder(encodingOf(bytes)).decode(bytes);
  } catch (error) {
    throw cannotRead(path, error);
  }
}
