import { readFile } from 'node:fs/promises';
import { invalidArgument } from '../base/checks.js';
import { resolveSettings } from '../cluster/options.js';
import { type PaletteOptions, type PaletteResult, reduceColours } from '../fit/palette.js';
import { cannotRead } from '../ingest/bytes/input-file.js';

export type QuantizeOptions = PaletteOptions;

export interface Quantized extends PaletteResult {
  width: number;
  height: number;
  /** The bytes of a PNG file. */
  png: Uint8Array;
}

const DEFAULT_COLOURS = 16;

async function readBytes(path: string): Promise<Uint8Array> {
  try {
    return path === '-' ? Buffer.concat(await process.stdin.toArray()) : await readFile(path);
  } catch (cause) {
    throw cannotRead(path, cause);
  }
}

/** Reduces a PNG or JPEG, given by path or as bytes, to k colours: 16 by default. Each pixel keeps its opacity. */
export async function quantize(image: string | Uint8Array, options: QuantizeOptions = {}): Promise<Quantized> {
  const settings = { ...options, k: options.k ?? options.initialCenters?.length ?? DEFAULT_COLOURS };
  resolveSettings(settings);
  const isPath = typeof image === 'string';
  if (!isPath && !(image instanceof Uint8Array)) throw invalidArgument('The image', image, 'a path or a Uint8Array');
  const { decodeImage, encodeImage } = await import('../formats/image.js');
  const name = !isPath ? 'The image' : image === '-' ? 'Standard input' : image;
  const { width, height, data } = decodeImage(isPath ? await readBytes(image) : image, name);
  const result = await reduceColours(data, settings);
  return { width, height, ...result, png: encodeImage({ width, height, data }) };
}
