// Rows with no groups, and rows with planted ones.
import { Random } from '../../bench/data/random.mjs';

const each = (value) => (random, dimensions) => Array.from({ length: dimensions }, () => value(random));
const linked = (value) => (random, dimensions) => {
  const shared = random.normal();
  return Array.from({ length: dimensions }, () => value(shared, random.normal()));
};
const geometric = (random) => Math.floor(-3 * Math.log(random.uniform()));

export const NOISES = {
  uniform: each((random) => random.uniform()),
  gaussian: each((random) => random.normal()),
  correlated: linked((shared, own) => 0.9 * shared + 0.44 * own),
  skewed: each((random) => Math.exp(random.normal())),
  'heavy-tailed': each((random) => random.normal() / Math.sqrt(-Math.log(random.uniform()))),
  counts: each(geometric),
  'logged counts': each((random) => Math.log1p(geometric(random))),
  ratings: each((random) => 1 + random.below(5)),
  'linked ratings': linked((shared, own) => Math.max(1, Math.min(5, Math.round(3.3 + 0.8 * shared + 0.7 * own)))),
};

export function noise(kind, rows, dimensions, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: rows }, () => NOISES[kind](random, dimensions));
}

/** Unit Gaussians, each `gap` from the next along the diagonal, with the given numbers of rows. */
export function planted(sizes, dimensions, gap = 6, seed = 1) {
  const random = new Random(seed);
  const rowOf = (group) =>
    Array.from({ length: dimensions }, () => (group * gap) / Math.sqrt(dimensions) + random.normal());
  return sizes.flatMap((size, group) => Array.from({ length: size }, () => rowOf(group)));
}
