/** Larger photos are scaled down to about this many pixels. */
const MAX_PIXELS = 2_000_000;

/** One row of red, green and blue for each pixel. */
export async function readPhoto(file) {
  const bitmap = await createImageBitmap(file);
  const shrink = Math.min(1, Math.sqrt(MAX_PIXELS / (bitmap.width * bitmap.height)));
  const [width, height] = [Math.ceil(bitmap.width * shrink), Math.ceil(bitmap.height * shrink)];
  const context = new OffscreenCanvas(width, height).getContext('2d');
  context.fillStyle = 'white';
  context.fillRect(0, 0, width, height);
  context.drawImage(bitmap, 0, 0, width, height);
  const { data } = context.getImageData(0, 0, width, height);
  const values = new Float32Array(data.filter((_, index) => index % 4 !== 3));
  return { name: file.name, columns: ['red', 'green', 'blue'], values, photo: { width, height } };
}

/** Paints each pixel in its centre's colour, and returns the colours. */
export function drawPhoto(canvas, { photo }, model) {
  const palette = model.clusterCenters.map((center) => Uint8ClampedArray.of(...center, 255));
  const image = new ImageData(photo.width, photo.height);
  for (const [pixel, label] of model.labels.entries()) image.data.set(palette[label], pixel * 4);
  Object.assign(canvas, photo).getContext('2d').putImageData(image, 0, 0);
  return palette.map(([red, green, blue]) => `rgb(${red} ${green} ${blue})`);
}
