import { highest, range } from '../../base/lists.js';
import { squaredDistance } from './vectors.js';

export const INK = '#1b2330';
export const MUTED = '#636d7e';
export const RULE = '#e4e7ec';
export const AXIS = '#b4bbc7';
export const ACCENT = '#0072b2';
export const HIGHLIGHT = '#d55e00';

/** Okabe and Ito's colours, which stay distinct under colour blindness, with their yellow and black made to suit dots. */
export const CLUSTER_COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#4a4a55', '#d9cb2b'];

/** Beyond this, comparing every pair of centres would take too long. */
const MAX_COMPARED_CENTERS = 256;

/**
 * For each cluster, an index into `CLUSTER_COLOURS`. Once all are in use, a cluster takes the one whose nearest
 * holder is farthest away, so that neighbours differ.
 */
export function colourClusters(centers: number[][]): number[] {
  const colours: number[] = [];
  for (const [cluster, center] of centers.entries()) {
    if (cluster < CLUSTER_COLOURS.length || centers.length > MAX_COMPARED_CENTERS) {
      colours.push(cluster % CLUSTER_COLOURS.length);
      continue;
    }
    const nearest = CLUSTER_COLOURS.map(() => Number.POSITIVE_INFINITY);
    for (const [other, colour] of colours.entries()) {
      nearest[colour] = Math.min(nearest[colour], squaredDistance(center, centers[other]));
    }
    colours.push(highest(range(nearest.length), (colour) => nearest[colour]) as number);
  }
  return colours;
}

/** Steps of shading on each side of neutral: blue below it and red above, a pair that all readers can tell apart. */
export const SHADES = 5;
export const LOW = '#6c84d4';
export const HIGH = '#ee7a5f';

/** The class of a table cell for a strength from −1 to 1. */
export function shadeClass(strength: number): string {
  const step = Math.min(SHADES, Math.round(Math.abs(strength) * SHADES));
  return step > 0 ? `${strength < 0 ? 'lo' : 'hi'}${step}` : '';
}
