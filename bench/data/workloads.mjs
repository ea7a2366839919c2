import { cachedFile, readValues, writeValues } from './cache.mjs';
import { embeddings, mixture, noise, users } from './generators.mjs';
import { digits, fashion, iris, kdd, photo, tokens } from './loaders.mjs';
import { Random } from './random.mjs';

/** An evenly spaced selection of a real data set's rows, for scaled-down runs. */
function thinned(load) {
  return (rows) => {
    const { values, dimensions } = load();
    const step = values.length / dimensions / rows;
    const kept = new Float64Array(rows * dimensions);
    for (let row = 0; row < rows; row++) {
      const start = Math.floor(row * step) * dimensions;
      kept.set(values.subarray(start, start + dimensions), row * dimensions);
    }
    return { values: kept, dimensions };
  };
}

function overlapping(dimensions, clusters, spread) {
  return (rows) => mixture(rows, { dimensions, clusters, spread, sizeRatio: 4, spreadRatio: 1.5 });
}

const SOURCES = {
  users,
  mixture: overlapping(32, 100, 1.25),
  'overlap-8': overlapping(8, 16, 0.8),
  'overlap-50': overlapping(50, 20, 2),
  'overlap-300': overlapping(300, 10, 5),
  'overlap-768': overlapping(768, 100, 5),
  embeddings,
  noise: (rows) => noise(rows, { dimensions: 32 }),
  photo: thinned(photo),
  kdd: thinned(kdd),
  fashion: thinned(fashion),
  tokens: thinned(tokens),
  digits: thinned(digits),
  iris: thinned(iris),
};

export const WORKLOADS = {
  'users-4': { source: 'users', rows: 2_000_000, k: 4 },
  'users-10': { source: 'users', rows: 2_000_000, k: 10 },
  photo: { source: 'photo', rows: 273_280, k: 64 },
  kdd: { source: 'kdd', rows: 494_021, k: 100 },
  mixture: { source: 'mixture', rows: 500_000, k: 100 },
  embeddings: { source: 'embeddings', rows: 200_000, k: 1024 },
  fashion: { source: 'fashion', rows: 60_000, k: 256 },
  'fashion-10': { source: 'fashion', rows: 60_000, k: 10 },
  'fashion-1000': { source: 'fashion', rows: 60_000, k: 1000 },
  'tokens-20': { source: 'tokens', rows: 32_000, k: 20 },
  'tokens-1000': { source: 'tokens', rows: 32_000, k: 1000 },
  noise: { source: 'noise', rows: 500_000, k: 100 },
  'users-full': { source: 'users', rows: 7_617_190, k: 4 },
  // The hardest kind of work: few centres, or many columns, with so much overlap that bounds spare little.
  'overlap-8': { source: 'overlap-8', rows: 1_000_000, k: 16 },
  'overlap-50': { source: 'overlap-50', rows: 300_000, k: 20 },
  'overlap-300': { source: 'overlap-300', rows: 100_000, k: 10 },
  'overlap-768': { source: 'overlap-768', rows: 50_000, k: 100 },
  digits: { source: 'digits', rows: 1797, k: 10 },
  iris: { source: 'iris', rows: 150, k: 3 },
};

/** Scaling down stops here, and leaves smaller sets whole. */
const MIN_ROWS = 5000;

/**
 * One of `WORKLOADS` as `{ name, values, dimensions, rows, k, precision, path }`, with `scale` times its rows.
 * `path` holds the values as raw binary, for other processes. Delete `.cache/data` after changing a generator.
 */
export function loadWorkload(name, { precision = 'f64', scale = 1 } = {}) {
  const { source, rows: allRows, k } = WORKLOADS[name];
  const rows = Math.max(Math.round(allRows * scale), Math.min(allRows, MIN_ROWS));
  const exact = cachedFile(`${source}-${rows}.f64`, (file) => writeValues(file, SOURCES[source](rows).values));
  const round = (file) => writeValues(file, new Float32Array(readValues(exact, 'f64')));
  const path = precision === 'f32' ? cachedFile(`${source}-${rows}.f32`, round) : exact;
  const values = readValues(path, precision);
  return { name, values, dimensions: values.length / rows, rows, k, precision, path };
}

/** `k` different rows drawn at random, as `number[][]`: a start to give every contender. */
export function randomStart({ values, dimensions }, k, seed = 1) {
  const random = new Random(seed);
  const chosen = new Map();
  for (let draw = 0; chosen.size < k; draw++) {
    if (draw > 1000 * k) throw new Error(`Found only ${chosen.size} different rows for ${k} centres.`);
    const start = random.below(values.length / dimensions) * dimensions;
    const row = Array.from(values.subarray(start, start + dimensions));
    chosen.set(row.join(), row);
  }
  return [...chosen.values()];
}
