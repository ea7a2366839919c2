// The same fit on 2, 3, 4 and 5 threads. A study on Spark got three answers from those four; here only the time differs.
// Data: any table large enough to be worth five threads, such as a tenth of KDD Cup 1999,
// https://archive.ics.uci.edu/dataset/130/kdd+cup+1999+data (CC BY 4.0).
import { createHash } from 'node:crypto';
import { kmeans, readDataset } from 'wasmeans';

const [path, columns] = process.argv.slice(2);
if (!path) {
  console.error('usage: node parallelism.mjs <table> [columns, such as 5-20]');
  process.exit(2);
}

// `threads` is only a limit, and a small table starts no worker. Counting them shows whether the fits really differed.
let workers = 0;
process.on('worker', () => workers++);

const data = await readDataset(path, { columns, threads: 2 });
console.log(
  '| Threads | Workers | Cost | Iterations | Hash of centres and labels | ms |\n| --- | --- | --- | --- | --- | --- |',
);
for (const threads of [2, 3, 4, 5]) {
  const started = performance.now();
  const { clusterCenters, labels, summary } = await kmeans(data, { k: 4, threads });
  const milliseconds = Math.round(performance.now() - started);
  const hash = createHash('sha256').update(JSON.stringify(clusterCenters)).update(labels).digest('hex').slice(0, 16);
  console.log(`| ${threads} | ${workers} | ${summary.trainingCost} | ${summary.numIter} | ${hash} | ${milliseconds} |`);
}
data.dispose();
