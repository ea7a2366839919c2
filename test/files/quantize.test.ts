import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { encode as encodeJpeg } from 'jpeg-js';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { quantize } from '../../src/index.js';
import { scratch, wasmeans } from '../support/cli.js';

/** 3 × 2 pixels, interlaced, at 2 bits into a palette with alphas. */
const INTERLACED_PNG =
  'iVBORw0KGgoAAAANSUhEUgAAAAMAAAACAgMAAAGXHb4fAAAADFBMVEUJCQn/AAAA/wAAAP+BMTwCAAAAAnRSTlMAgJsrThgAAAAQSURBVHicY2BgaGBwYHgCAAQsAaW3LL1RAAAAAElFTkSuQmCC';
/** 8 × 8 pixels of (200, 40, 90), stored as RGB and not as YCbCr. */
const RGB_JPEG =
  '/9j/7gAOQWRvYmUAZAAAAAAA/9sAQwABAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB/8AAEQgACAAIA1IRAEcRAEIRAP/EABUAAQEAAAAAAAAAAAAAAAAAAAoJ/8QAFBABAAAAAAAAAAAAAAAAAAAAAP/aAAwDUgBHAEIAAD8ASAJ+me//2Q==';

const pngOf = (pixels) => PNG.sync.write({ width: pixels.length, height: 1, data: Buffer.from(pixels.flat()) });

function pixelsOf(png) {
  const { data } = PNG.sync.read(Buffer.from(png));
  return Array.from({ length: data.length / 4 }, (_, pixel) => [...data.subarray(pixel * 4, pixel * 4 + 4)]);
}

/** A JPEG of 3 × 2 grey blocks, numbered 0 to 5 by brightness in reading order, with this Exif orientation. */
function orientedJpeg(orientation) {
  const data = Buffer.alloc(24 * 16 * 4).map((_, at) => 50 * (Math.floor(((at >> 2) % 24) / 8) + (at < 768 ? 0 : 3)));
  const jpeg = encodeJpeg({ width: 24, height: 16, data }, 100).data;
  const exif = `ffe10022 457869660000 49492a0008000000 0100 1201 0300 01000000 0${orientation}000000 00000000`;
  return Buffer.concat([jpeg.subarray(0, 2), Buffer.from(exif.replaceAll(' ', ''), 'hex'), jpeg.subarray(2)]);
}

describe('quantize', () => {
  it('averages colours by their opacity, keeps each alpha and ignores what cannot be seen', async () => {
    const image = [
      [200, 0, 0, 255],
      [0, 255, 0, 0],
      [140, 0, 0, 51],
      [0, 0, 90, 255],
      [0, 0, 90, 255],
      [0, 0, 120, 255],
    ];
    const { png, palette, inputColors } = await quantize(pngOf(image), { k: 2 });
    expect(palette).toEqual([
      { hex: '#000064', rgb: [0, 0, 100], pixels: 3 },
      { hex: '#be0000', rgb: [190, 0, 0], pixels: 2 },
    ]);
    expect(inputColors).toBe(4);
    const pixels = pixelsOf(png);
    expect(pixels.map((pixel) => pixel[3])).toEqual(image.map((pixel) => pixel[3]));
    expect([pixels[2], pixels[5]]).toEqual([
      [190, 0, 0, 51],
      [0, 0, 100, 255],
    ]);
  });

  it('keeps more alphas than a palette can hold', async () => {
    const image = Array.from({ length: 510 }, (_, at) => [at % 2 ? 250 : 10, 0, 0, 1 + (at >> 1)]);
    expect(pixelsOf((await quantize(pngOf(image), { k: 2 })).png)).toEqual(image);
  });

  it('reads an interlaced palette with bytes after its end, and leaves too few colours as they are', async () => {
    const { png, warnings } = await quantize(Buffer.concat([Buffer.from(INTERLACED_PNG, 'base64'), Buffer.from('xx')]));
    const [red, green, blue] = [
      [255, 0, 0, 128],
      [0, 255, 0, 255],
      [0, 0, 255, 255],
    ];
    expect(pixelsOf(png).slice(1)).toEqual([red, green, blue, green, red]);
    expect(warnings).toEqual(['The image has only 3 colours, so it is unchanged.']);
  });

  it('reads a JPEG that holds RGB', async () => {
    expect((await quantize(Buffer.from(RGB_JPEG, 'base64'))).palette[0].rgb).toEqual([200, 40, 90]);
  });

  it.each([
    [1, '012345'],
    [2, '210543'],
    [3, '543210'],
    [4, '345012'],
    [5, '031425'],
    [6, '304152'],
    [7, '524130'],
    [8, '251403'],
  ])('turns a JPEG of orientation %i upright', async (orientation, blocks) => {
    const { png, width } = await quantize(orientedJpeg(orientation), { k: 6 });
    const corners = pixelsOf(png).filter((_, at) => at % 8 === 0 && Math.floor(at / width) % 8 === 0);
    expect([width, corners.map(([grey]) => Math.round(grey / 50)).join('')]).toEqual([
      orientation < 5 ? 24 : 16,
      blocks,
    ]);
  });

  it.each([
    [Buffer.from('GIF89a'), /neither a PNG nor a JPEG/],
    [pngOf([[1, 2, 3, 4]]).subarray(0, 50), /cut short/],
    [orientedJpeg(1).subarray(0, 300), /cannot be read as a JPEG/],
    [pngOf([[1, 2, 3, 0]]), /wholly transparent/],
  ])('refuses bad image %#', async (bytes, message) => {
    await expect(quantize(bytes)).rejects.toMatchObject({
      code: 'INVALID_DATA',
      message: expect.stringMatching(message),
    });
  });

  it('is a command that writes the image and prints the palette', () => {
    const cwd = scratch({
      'in.png': pngOf([
        [10, 20, 30, 255],
        [20, 30, 40, 255],
      ]),
    });
    expect(wasmeans(['quantize', 'in.png', '-k', '1', '-o', 'out.png'], { cwd }).stdout).toMatch(
      /#0f1923 +15 +25 +35 +2 +100.0%/,
    );
    expect(pixelsOf(readFileSync(join(cwd, 'out.png')))[1]).toEqual([15, 25, 35, 255]);
  });
});
