// The coordinates of an embedding mean nothing one at a time, so no description names them.

/** Shorter lists, such as a position, are read as columns. */
const MIN_LISTED = 9;
const MIN_NUMBERED = 16;
/** So many numbered columns are one vector, whatever they hold. */
const ALWAYS_NUMBERED = 100;

/**
 * Whether each column is one of a list such as `embedding[0]`, or of a long run such as `c1`, `c2`… that holds
 * numbers of both signs, as answers to numbered questions do not. `means` are the clusters' means.
 */
export function findCoordinates(columns: readonly string[], means: readonly number[][]): boolean[] {
  const runs = new Map<string, number[]>();
  for (const [column, name] of columns.entries()) {
    const stem = name.replace(/\d+(\]?)$/, '#$1');
    if (stem === name) continue;
    if (!runs.has(stem)) runs.set(stem, []);
    runs.get(stem)?.push(column);
  }
  const isCoordinate = columns.map(() => false);
  for (const [stem, run] of runs) {
    const isSigned = run.filter((column) => means.some((row) => row[column] < 0)).length >= run.length / 4;
    const least = stem.endsWith(']') ? MIN_LISTED : isSigned ? MIN_NUMBERED : ALWAYS_NUMBERED;
    if (run.length >= least) for (const column of run) isCoordinate[column] = true;
  }
  return isCoordinate;
}
