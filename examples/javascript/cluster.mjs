// Lloyd's algorithm on the bare module, from the first k rows of a CSV of numbers.
// Usage: node cluster.mjs rows.csv 3
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { instantiate } from '@assemblyscript/loader';

const MAX_STEPS = 300;

const path = createRequire(import.meta.url).resolve('wasmeans/kernel.wasm');
const { exports: kernel } = await instantiate(readFileSync(path));
if (kernel.version() !== 1) throw new Error('This example needs version 1 of the interface.');

const lines = readFileSync(process.argv[2], 'utf8').trim().split('\n');
const data = lines.map((line) => line.split(',').map(Number));
const [n, d, k] = [data.length, data[0].length, Number(process.argv[3])];

// Lay the arrays out from address 1024 at multiples of 16, and leave 128 bytes after the last.
const sizes = { rows: n * d * 8, centers: k * d * 8, labels: n * 4, sums: k * (d + 3) * 8 };
const at = {};
let end = 1024;
for (const [name, size] of Object.entries({ ...sizes, work: kernel.workBytes(n, d, k) })) {
  at[name] = end;
  end += Math.ceil(size / 16) * 16;
}
kernel.memory.grow(Math.ceil((end + 128) / 65536));

const { buffer } = kernel.memory;
const centers = new Float64Array(buffer, at.centers, k * d);
const labels = new Int32Array(buffer, at.labels, n);
const sums = new Float64Array(buffer, at.sums, k * (d + 3));
new Float64Array(buffer, at.rows, n * d).set(data.flat());
centers.set(data.slice(0, k).flat());

for (let steps = 1; ; steps++) {
  const status = kernel.step(8, at.rows, 0, n, d, at.centers, k, at.labels, at.sums, at.work);
  if (status !== 0) throw new Error(`step gave status ${status}; see docs/runtimes.md.`);
  const means = centers.map((value, index) => {
    const record = Math.floor(index / d) * (d + 3);
    return sums[record + d] > 0 ? sums[record + (index % d)] / sums[record + d] : value;
  });
  if (steps === MAX_STEPS || means.every((mean, index) => mean === centers[index])) break;
  centers.set(means);
}

const clusters = [...Array(k).keys()];
console.log(
  JSON.stringify({
    centers: clusters.map((cluster) => [...centers.subarray(cluster * d, (cluster + 1) * d)]),
    cost: clusters.reduce((total, cluster) => total + sums[cluster * (d + 3) + d + 2], 0),
    labels: [...labels],
  }),
);
