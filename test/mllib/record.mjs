// Records a live Spark's answers in test/fixtures/spark/, so that `npm test` can do without Spark.
// Run `npm run build && node test/mllib/record.mjs` after changing the cases or the version of pyspark.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { kmeans, saveModel } from '../../dist/index.js';
import {
  ESTIMATOR,
  OUR_MODELS,
  predictWithSpark,
  SEEDED_FITS,
  SPARK_MODELS,
  STARTED_FITS,
  saveWithSpark,
  startSpark,
  TABLE,
} from './cases.mjs';

const folder = fileURLToPath(new URL('../fixtures/spark', import.meta.url));

async function answers(cases, ask) {
  const entries = [];
  for (const [name, request] of Object.entries(cases)) entries.push([name, await ask(request, name)]);
  return Object.fromEntries(entries);
}

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
const spark = await startSpark();
try {
  await spark.call('save_estimator', { path: join(folder, 'estimator'), params: ESTIMATOR });
  const record = {
    sparkVersion: await spark.call('version'),
    seededFits: await answers(SEEDED_FITS, (request) => spark.call('fit', request)),
    startedFits: await answers(STARTED_FITS, (request) => spark.call('fit_from', request)),
    sparkModels: await answers(SPARK_MODELS, (recipe, name) => saveWithSpark(spark, join(folder, name), recipe)),
    ourModels: await answers(OUR_MODELS, async ({ kind, options }, name) => {
      await saveModel(await kmeans(TABLE.rows, options), join(folder, name), { format: 'spark' });
      return predictWithSpark(spark, join(folder, name), { kind, options });
    }),
  };
  writeFileSync(join(folder, 'answers.json'), `${JSON.stringify(record)}\n`);
  // Markers say nothing, and one model's checksums are enough.
  for (const file of readdirSync(folder, { recursive: true })) {
    if (/_SUCCESS|^(?!plain\/data).*\.crc$/.test(file)) rmSync(join(folder, file));
  }
} finally {
  await spark.close();
}
