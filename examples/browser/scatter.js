const [WIDTH, HEIGHT, MARGIN] = [640, 440, 56];
const MAX_DOTS = 20_000;

export function formatNumber(value) {
  return value.toLocaleString(
    'en',
    Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  );
}

/** Maps a column to pixels between `from` and `to`, with round numbers to mark. */
function axis({ values, columns }, column, from, to) {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let index = column; index < values.length; index += columns.length) {
    [low, high] = [Math.min(low, values[index]), Math.max(high, values[index])];
  }
  const span = high - low || 1;
  const power = 10 ** Math.floor(Math.log10(span / 6));
  const step = power * [1, 2, 5, 10].find((factor) => span / (factor * power) <= 7);
  const ticks = Array.from({ length: 8 }, (_, index) => (Math.ceil(low / step) + index) * step);
  return { ticks: ticks.filter((tick) => tick <= high), place: (value) => from + ((value - low) / span) * (to - from) };
}

/** Draws two columns against each other, with numbered centres, and returns the clusters' colours. */
export function drawScatter(canvas, data, model, across, up) {
  const { values, columns } = data;
  const { rawCenters, rows } = model.summary;
  const colors = rawCenters.map((_, cluster) => `oklch(${cluster % 2 ? 72 : 55}% 0.15 ${255 + cluster * 137.5})`);
  const [x, y] = [axis(data, across, MARGIN + 16, WIDTH - 24), axis(data, up, HEIGHT - MARGIN, 16)];
  const context = Object.assign(canvas, { width: WIDTH * 2, height: HEIGHT * 2 }).getContext('2d');
  context.scale(2, 2);
  Object.assign(context, { font: '12px system-ui', textAlign: 'center', textBaseline: 'middle' });

  function disc(row, radius, color) {
    context.fillStyle = color;
    context.beginPath();
    context.arc(x.place(row[across]), y.place(row[up]), radius, 0, 2 * Math.PI);
    context.fill();
  }

  context.fillStyle = '#e3e6eb';
  for (const tick of x.ticks) context.fillRect(x.place(tick), 0, 1, HEIGHT - MARGIN + 8);
  for (const tick of y.ticks) context.fillRect(MARGIN + 8, y.place(tick), WIDTH, 1);
  context.fillStyle = '#5c6370';
  for (const tick of x.ticks) context.fillText(formatNumber(tick), x.place(tick), HEIGHT - MARGIN + 20);
  for (const tick of y.ticks) context.fillText(formatNumber(tick), MARGIN - 16, y.place(tick), 44);
  context.fillText(columns[across], (WIDTH + MARGIN) / 2, HEIGHT - 14);
  context.rotate(-Math.PI / 2);
  context.fillText(columns[up], (MARGIN - HEIGHT) / 2, 8);
  context.rotate(Math.PI / 2);

  for (let row = 0; row < rows; row += Math.ceil(rows / MAX_DOTS)) {
    disc(values.subarray(row * columns.length), rows > 1000 ? 1.5 : 3, colors[model.labels[row]]);
  }
  for (const [cluster, center] of rawCenters.entries()) {
    disc(center, 10, '#1f2430');
    context.fillStyle = 'white';
    context.fillText(cluster, x.place(center[across]), y.place(center[up]));
  }
  return colors;
}
