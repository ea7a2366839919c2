import { encode as encodePng } from 'fast-png';
import { decode as decodeJpeg } from 'jpeg-js';
import { PNG } from 'pngjs';
import { messageOf, WasmeansError } from '../base/error.js';
import { orientationOf, upright } from './orientation.js';

/** Red, green, blue and alpha, a byte each, row by row. */
export interface Image {
  width: number;
  height: number;
  data: Uint8Array;
}

const PNG_SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const JPEG_SIGNATURE = Buffer.from('ffd8ff', 'hex');
/** The type and checksum of a PNG's last chunk. */
const PNG_END = Buffer.from('49454e44ae426082', 'hex');
const ADOBE_MARKER = Buffer.from('\xff\xee\x00\x0eAdobe', 'latin1');
const ADOBE_TRANSFORM_OFFSET = 15;
const MAX_MEGAPIXELS = 250;
const MAX_PALETTE_ENTRIES = 256;

/** pngjs reads, since fast-png garbles interlaced images of under 8 bits; fast-png writes, since pngjs has no palettes. */
function readPng(bytes: Buffer): Image {
  const end = bytes.lastIndexOf(PNG_END);
  if (end < 0) throw new Error('it is cut short');
  if (bytes.readUInt32BE(16) * bytes.readUInt32BE(20) > MAX_MEGAPIXELS * 1e6) {
    throw new Error(`it has over ${MAX_MEGAPIXELS} megapixels`);
  }
  // Some editors append data of their own, which viewers ignore and pngjs refuses.
  return PNG.sync.read(bytes.subarray(0, end + PNG_END.length));
}

/** A few JPEGs hold red, green and blue directly, and say so in a marker that jpeg-js overlooks. */
function isUntransformed(bytes: Buffer): boolean {
  const marker = bytes.indexOf(ADOBE_MARKER);
  return marker >= 0 && bytes[marker + ADOBE_TRANSFORM_OFFSET] === 0 && bytes.toString('latin1', 6, 10) !== 'JFIF';
}

function readJpeg(bytes: Buffer): Image {
  const limits = { maxResolutionInMP: MAX_MEGAPIXELS, maxMemoryUsageInMB: 32 * MAX_MEGAPIXELS };
  const colorTransform = isUntransformed(bytes) ? false : undefined;
  const image: Image & { exifBuffer?: Uint8Array } = decodeJpeg(bytes, { useTArray: true, colorTransform, ...limits });
  // jpeg-js leaves the last byte of the Exif signature in front of the TIFF header.
  return upright(image, orientationOf(image.exifBuffer?.subarray(1)));
}

/** A PNG or a JPEG, known by its first bytes. `name` is for messages. */
export function decodeImage(file: Uint8Array, name: string): Image {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.byteLength);
  const startsWith = (signature: Buffer): boolean => bytes.subarray(0, signature.length).equals(signature);
  const isPng = startsWith(PNG_SIGNATURE);
  if (!isPng && !startsWith(JPEG_SIGNATURE)) {
    throw new WasmeansError('INVALID_DATA', `${name} is neither a PNG nor a JPEG; convert it to one of those.`);
  }
  try {
    return isPng ? readPng(bytes) : readJpeg(bytes);
  } catch (cause) {
    throw new WasmeansError(
      'INVALID_DATA',
      `${name} cannot be read as a ${isPng ? 'PNG' : 'JPEG'} (${messageOf(cause)}); save it again from an image editor.`,
      { cause },
    );
  }
}

/** Each pixel as an index into a palette, or nothing if there are too many colours for one. */
function index({ data }: Image): { data: Uint8Array; palette: number[][] } | undefined {
  const pixels = new DataView(data.buffer, data.byteOffset, data.byteLength);
  const positions = new Map<number, number>();
  for (let offset = 0; offset < data.length; offset += 4) {
    if (positions.set(pixels.getInt32(offset), 0).size > MAX_PALETTE_ENTRIES) return undefined;
  }
  // A PNG lists alphas only for the start of its palette, and fast-png leaves out every opaque one.
  const colours = [...positions.keys()].sort((left, right) => (left & 255) - (right & 255));
  for (const [position, colour] of colours.entries()) positions.set(colour, position);
  const indices = new Uint8Array(data.length / 4);
  for (let pixel = 0; pixel < indices.length; pixel++) {
    indices[pixel] = positions.get(pixels.getInt32(pixel * 4)) as number;
  }
  const shifts = (colours[0] & 255) === 255 ? [24, 16, 8] : [24, 16, 8, 0];
  return { data: indices, palette: colours.map((colour) => shifts.map((shift) => (colour >>> shift) & 255)) };
}

/** A PNG, with a palette where the colours fit in one. */
export function encodeImage(image: Image): Uint8Array {
  const { width, height, data } = image;
  const indexed = index(image);
  const pixels = indexed ? { ...indexed, channels: 1 } : { data, channels: 4 };
  return encodePng({ width, height, ...pixels }, { zlib: { level: 6 } });
}
