// Arithmetic on centres, which are float64 k × d and row-major.

export function centerAt(centers: Float64Array, dimensions: number, index: number): Float64Array {
  return centers.subarray(index * dimensions, (index + 1) * dimensions);
}

export function joinCenters(rows: readonly ArrayLike<number>[]): Float64Array {
  const centers = new Float64Array(rows.reduce((length, row) => length + row.length, 0));
  let offset = 0;
  for (const row of rows) {
    centers.set(row, offset);
    offset += row.length;
  }
  return centers;
}

export function splitCenters(centers: Float64Array, dimensions: number): number[][] {
  const rows: number[][] = [];
  for (let first = 0; first < centers.length; first += dimensions) {
    const row = new Array<number>(dimensions);
    for (let column = 0; column < dimensions; column++) row[column] = centers[first + column];
    rows.push(row);
  }
  return rows;
}

/** The squared distance from centre `left` of one set to centre `right` of another. */
export function squaredDistance(
  lefts: Float64Array,
  left: number,
  rights: Float64Array,
  right: number,
  dimensions: number,
): number {
  let sum = 0;
  for (let column = 0; column < dimensions; column++) {
    const difference = lefts[left * dimensions + column] - rights[right * dimensions + column];
    sum += difference * difference;
  }
  return sum;
}

/**
 * Scales a vector to unit length in place, unless it is all zeros, which returns false. One that has unit length to
 * within rounding is left alone, so doing it twice changes nothing.
 */
export function makeUnit(vector: Float64Array): boolean {
  let largest = 0;
  for (let column = 0; column < vector.length; column++) largest = Math.max(largest, Math.abs(vector[column]));
  if (largest === 0) return false;
  let sum = 0;
  for (let column = 0; column < vector.length; column++) {
    const share = vector[column] / largest;
    sum += share * share;
  }
  const length = Math.sqrt(sum);
  if (Math.abs(length * largest - 1) <= Number.EPSILON * (2 + vector.length / 2)) return true;
  for (let column = 0; column < vector.length; column++) vector[column] = vector[column] / largest / length;
  return true;
}

/** A copy in which every centre that has a direction has unit length. */
export function unitCenters(centers: Float64Array, dimensions: number): Float64Array {
  const copy = centers.slice();
  for (let index = 0; index < copy.length / dimensions; index++) makeUnit(centerAt(copy, dimensions, index));
  return copy;
}
