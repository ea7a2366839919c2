// Measurements that need a process of their own: `node fresh-process.mjs <name> <options as JSON>` prints JSON.
import { readValues } from '../data/cache.mjs';
import { peakBytes } from '../support/memory.mjs';

const MEASUREMENTS = {
  /** The first fit of a process, with loading the library, compiling the kernel and starting workers; then a second. */
  async cold({ path, precision, dimensions, options }) {
    const matrix = { values: readValues(path, precision), dimensions };
    const marks = [performance.now()];
    const { kmeans } = await import('../../dist/index.js');
    for (let fit = 0; fit < 2; fit++) {
      await kmeans(matrix, options);
      marks.push(performance.now());
    }
    return { seconds: (marks[1] - marks[0]) / 1000, result: (marks[2] - marks[1]) / 1000 };
  },

  /** From a file to its centres, without loading the library. */
  async file({ path, reading, options }) {
    const { kmeans, readDataset } = await import('../../dist/index.js');
    const started = performance.now();
    const { summary } = await kmeans(await readDataset(path, reading), options);
    const seconds = (performance.now() - started) / 1000;
    return { seconds, result: { columns: summary.columns.length, cost: summary.trainingCost } };
  },

  /** The peak of the whole process, less the caller's array, over a default fit of each k. */
  async memory({ path, precision, dimensions, ks, threads }) {
    const values = readValues(path, precision);
    const { kmeans } = await import('../../dist/index.js');
    const started = performance.now();
    for (const k of ks) await kmeans({ values, dimensions }, { k, threads });
    const seconds = (performance.now() - started) / 1000;
    return { seconds, bytes: peakBytes() - values.byteLength };
  },
};

const [name, options] = process.argv.slice(2);
console.log(JSON.stringify(await MEASUREMENTS[name](JSON.parse(options))));
