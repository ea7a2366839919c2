// What a column of categories says of each cluster. It counts rows, and takes no weights.
import { highest, largest } from '../base/lists.js';
import type { Categories } from '../dataset/dataset.js';

export interface LevelShare {
  value: string;
  /** Of the cluster's rows. */
  share: number;
  /** Of all the rows. */
  overall: number;
}

export interface CategoryFacts {
  name: string;
  /** For each cluster, its commonest values, and the one that most sets it apart. */
  clusters: { common: LevelShare[]; telling?: LevelShare }[];
}

const LISTED_VALUES = 3;

export function describeCategory({ name, values, codes }: Categories, members: Int32Array[]): CategoryFacts {
  const totals = new Int32Array(values.length);
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) totals[codes[row]]++;
  const tally = new Int32Array(values.length);
  const clusters = members.map((rows) => {
    const present: number[] = [];
    for (let index = 0; index < rows.length; index++) {
      const code = codes[rows[index]];
      if (code >= 0 && tally[code]++ === 0) present.push(code);
    }
    const levels = present.map((code) => ({
      value: values[code],
      share: tally[code] / rows.length,
      overall: totals[code] / codes.length,
    }));
    for (const code of present) tally[code] = 0;
    const shares = levels.map(({ share }) => share);
    return {
      common: largest(shares, LISTED_VALUES).map((at) => levels[at]),
      telling: highest(levels, ({ share, overall }) => share - overall),
    };
  });
  return { name, clusters };
}
