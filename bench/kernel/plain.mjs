// Each routine as a plain JavaScript loop, for comparison.

function squaredDistance(values, row, centers, center, d) {
  let sum = 0;
  for (let column = 0; column < d; column++) {
    const difference = values[row * d + column] - centers[center * d + column];
    sum += difference * difference;
  }
  return sum;
}

export function assign({ values, dimensions: d }, centers, labels) {
  for (let row = 0; row < labels.length; row++) {
    let least = Infinity;
    for (let center = 0; center * d < centers.length; center++) {
      const distance = squaredDistance(values, row, centers, center, d);
      if (distance >= least) continue;
      least = distance;
      labels[row] = center;
    }
  }
}

export function cost({ values, dimensions: d }, centers, labels) {
  let total = 0;
  for (let row = 0; row < labels.length; row++) total += squaredDistance(values, row, centers, labels[row], d);
  return total;
}

export function sum({ values, dimensions: d }) {
  const sums = new Float64Array(d);
  for (let first = 0; first < values.length; first += d) {
    for (let column = 0; column < d; column++) sums[column] += values[first + column];
  }
  return sums;
}

export function valueRange({ values }) {
  let largest = 0;
  for (let index = 0; index < values.length; index++) largest = Math.max(largest, Math.abs(values[index]));
  return largest;
}

/** Writes each row at the given length. */
export function rescale({ values, dimensions: d }, length, out) {
  const origin = new Float64Array(d);
  for (let row = 0; row * d < values.length; row++) {
    const factor = length / Math.sqrt(squaredDistance(values, row, origin, 0, d));
    for (let column = 0; column < d; column++) out[row * d + column] = values[row * d + column] * factor;
  }
}
