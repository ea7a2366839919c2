import { cachedFile, writeValues } from './cache.mjs';

const [TOPICS, WORDS] = [200, 100];

/** Rows of unit length. Words follow Zipf's law, and one in `topical` is drawn from the document's topic. */
function documents(rows, terms, topical) {
  let state = 1;
  function random() {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  }
  const zipf = (count) => Math.floor(20 * (count / 20 + 1) ** random()) - 20;
  const [values, indices] = [new Float64Array(rows * WORDS), new Int32Array(rows * WORDS)];
  const offsets = new Int32Array(rows + 1);
  const words = new Int32Array(WORDS);
  for (let row = 0, out = 0; row < rows; offsets[++row] = out) {
    const topic = Math.floor(random() * TOPICS);
    for (let at = 0; at < WORDS; at++) words[at] = at % topical ? zipf(terms) : (topic * 149 + 31 * zipf(300)) % terms;
    let squares = 0;
    for (const [at, word] of words.sort().entries()) {
      if (word === words[at - 1]) continue;
      indices[out] = word;
      values[out] = Math.log(word + 20) * (1 + random());
      squares += values[out++] ** 2;
    }
    for (let at = offsets[row]; at < out; at++) values[at] /= Math.sqrt(squares);
  }
  const count = offsets[rows];
  return { values: values.subarray(0, count), indices: indices.subarray(0, count), offsets, dimensions: terms };
}

/** CSR rows, and the `paths` of their values, indices and offsets as raw files for other processes. */
export function sparseDocuments(rows, terms, topical = 3) {
  const data = documents(rows, terms, topical);
  const save = (name) =>
    cachedFile(`sparse-${rows}x${terms}-${topical}.${name}`, (file) => writeValues(file, data[name]));
  return { data, paths: ['values', 'indices', 'offsets'].map(save) };
}
