import { invalidData } from '../base/error.js';
import { sum } from '../base/lists.js';
import { plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import type { ClusterOptions } from '../cluster/options.js';
import { refuseLimits } from '../cluster/sizes/limits.js';
import { kmeans } from './kmeans.js';

export interface PaletteOptions extends Omit<ClusterOptions, 'distanceMeasure'>, RunOptions {}

export interface PaletteEntry {
  /** Such as `#1a2b3c`. */
  hex: string;
  rgb: [red: number, green: number, blue: number];
  /** Pixels of this colour, except those that are wholly transparent. */
  pixels: number;
}

export interface PaletteResult {
  /** The commonest colour first. */
  palette: PaletteEntry[];
  /** How many colours the image had. */
  inputColors: number;
  /** The root mean square error of a channel, from 0 to 255, with pixels weighted by their opacity. */
  rmse: number;
  warnings: string[];
}

const OPAQUE = 255;

/** The colours that can be seen. A photograph has several times fewer of them than pixels. */
interface ColourCounts {
  colours: number[];
  pixels: number[];
  /** In whole opaque pixels, times 255. */
  weights: number[];
  /** For each of the 2²⁴ colours, one more than its position in the lists, or 0. */
  positions: Int32Array;
}

function channelOf(colour: number, channel: number): number {
  return (colour >> (16 - 8 * channel)) & 255;
}

function countColours(image: DataView): ColourCounts {
  const census: ColourCounts = { colours: [], pixels: [], weights: [], positions: new Int32Array(2 ** 24) };
  const { colours, pixels, weights, positions } = census;
  for (let offset = 0; offset < image.byteLength; offset += 4) {
    const pixel = image.getInt32(offset);
    const [colour, alpha] = [pixel >>> 8, pixel & OPAQUE];
    if (alpha === 0) continue;
    if (positions[colour] === 0) {
      positions[colour] = colours.push(colour);
      pixels.push(0);
      weights.push(0);
    }
    pixels[positions[colour] - 1]++;
    weights[positions[colour] - 1] += alpha;
  }
  return census;
}

/** A pixel that cannot be seen takes any colour of the palette. */
function repaint(image: DataView, positions: Int32Array, replacements: Int32Array): void {
  for (let offset = 0; offset < image.byteLength; offset += 4) {
    const pixel = image.getInt32(offset);
    const alpha = pixel & OPAQUE;
    image.setInt32(offset, (replacements[alpha === 0 ? 0 : positions[pixel >>> 8] - 1] << 8) | alpha);
  }
}

/**
 * Repaints RGBA bytes in place with k colours. Clustering each distinct colour once, weighted by its pixels, has the
 * same cost function as clustering the pixels.
 */
export async function reduceColours(rgba: Uint8Array, options: PaletteOptions & { k: number }): Promise<PaletteResult> {
  refuseLimits(options, 'a palette, whose rows are the distinct colours and not the pixels');
  const image = new DataView(rgba.buffer, rgba.byteOffset, rgba.byteLength);
  const { colours, pixels, weights, positions } = countColours(image);
  if (colours.length === 0) throw invalidData('The image is wholly transparent, so it has no colours to reduce.');
  const values = new Float32Array(colours.length * 3);
  for (let index = 0; index < values.length; index++)
    values[index] = channelOf(colours[Math.floor(index / 3)], index % 3);
  const k = options.initialCenters ? options.k : Math.min(options.k, colours.length);
  const fitted = await kmeans({ values, dimensions: 3 }, { ...options, k, weights, distanceMeasure: 'euclidean' });

  // Centres that round to the same colour become one entry.
  const toByte = (channel: number): number => Math.round(Math.min(Math.max(channel, 0), 255));
  const rounded = fitted.clusterCenters.map((center) => center.reduce((bits, each) => (bits << 8) | toByte(each), 0));
  const replacements = fitted.labels.map((cluster) => rounded[cluster]);
  repaint(image, positions, replacements);
  const counts = new Map<number, number>();
  let error = 0;
  for (let index = 0; index < colours.length; index++) {
    const colour = replacements[index];
    counts.set(colour, (counts.get(colour) ?? 0) + pixels[index]);
    for (let at = 0; at < 3; at++) error += weights[index] * (channelOf(colour, at) - values[index * 3 + at]) ** 2;
  }
  const palette = Array.from(counts, ([colour, count]) => ({
    hex: `#${colour.toString(16).padStart(6, '0')}`,
    rgb: [0, 1, 2].map((channel) => channelOf(colour, channel)) as PaletteEntry['rgb'],
    pixels: count,
  }));
  const tooFew = k < options.k ? [`The image has only ${plural(k, 'colour')}, so it is unchanged.`] : [];
  return {
    palette: palette.sort((left, right) => right.pixels - left.pixels),
    inputColors: colours.length,
    rmse: Math.sqrt(error / (3 * sum(weights))),
    warnings: [...tooFew, ...fitted.summary.warnings],
  };
}
