// The commands whose results are pinned. Each runs in a copy of test/fixtures/release/inputs/.
const words = (line) => line.split(' ');
const START = '--init-mode k-means++ --seed 7';
const SHOP = `shop.csv --columns age,income,visits,spend`;

/** Fits whose JSON and model are both kept. `rows` is the file that the model then labels. */
export const FITS = Object.entries({
  plain: `${SHOP} -k 4 ${START}`,
  prepared: `${SHOP} -k 4 ${START} --log income,spend --scale zscore --missing mean`,
  minmax: `${SHOP} -k 3 --init-mode random --restarts 3 --scale minmax --missing zero --weight weight`,
  pruned: `shop.csv --columns age,income,visits,spend,spend_eur -k 3 ${START} --prune-correlated 0.95 --scale zscore`,
  cosine: `${SHOP} -k 3 ${START} --distance-measure cosine`,
  f32: `${SHOP} -k 5 --init-mode k-means-parallel --seed -3 --precision f32 --tol 0`,
  scored: `${SHOP} -k 3 ${START} --scale zscore --label plan --outcome churned --where region=north,south`,
  sampled: `${SHOP} -k 3 ${START} --sample 0.6 --stop cost --tol 1 --empty keep --algorithm lloyd`,
  given: `${SHOP} --initial-centers centers.csv --stop shift --max-iter 4`,
  mllib: `${SHOP} -k 4 --compat mllib --partitions 3`,
  headless: `points.txt -k 24 ${START}`,
  preset: `users.csv -k 3 ${START} --preset stackexchange`,
}).map(([name, line]) => ({ name, args: ['fit', ...words(line)], rows: words(line)[0] }));

/** Commands of which only the JSON is kept. */
export const REPORTS = Object.entries({
  seeds: `fit ${SHOP} -k 3 ${START} --seeds 3 --label plan`,
  sweep: `sweep ${SHOP} -k 2..5 ${START} --scale zscore`,
  groups: `fit ${SHOP} -k 2 ${START} --group-by region --scale zscore`,
  profile: `profile ${SHOP}`,
  quantize: `quantize picture.png -k 4 ${START} -o out.png`,
}).map(([name, line]) => ({ name, args: words(line) }));

/** Commands that print a table. */
export const TABLES = Object.entries({
  prepare: `prepare ${SHOP} --log spend --scale zscore --label plan`,
  rfm: 'extract rfm sales.csv',
}).map(([name, line]) => ({ name, args: words(line) }));

/** The fits whose models are also kept in other formats. */
export const CONVERTED = { spark: ['plain', 'minmax', 'cosine'], pmml: ['plain', 'prepared'] };

export const SETTINGS_FROM = 'prepared';

/** The last cell of each line of what `predict` prints. */
export const labelsIn = (csv) =>
  csv
    .trimEnd()
    .split('\n')
    .slice(1)
    .map((line) => line.slice(line.lastIndexOf(',') + 1))
    .join(' ');
