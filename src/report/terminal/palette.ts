import { sum } from '../../base/lists.js';
import { formatCount, plural } from '../../base/text.js';
import type { PaletteResult } from '../../fit/palette.js';
import { formatShare } from '../fractions.js';
import { renderTable } from './table.js';

const HEADER_LINES = 2;

/** With `swatches`, each line ends in a patch of its colour, which needs a terminal with 24-bit colour. */
export function formatPalette({ palette, inputColors, rmse }: PaletteResult, swatches: boolean): string {
  const total = sum(palette.map(({ pixels }) => pixels));
  const lines = renderTable([
    { title: 'colour', cells: palette.map(({ hex }) => hex) },
    ...['red', 'green', 'blue'].map((title, channel) => ({ title, cells: palette.map(({ rgb }) => rgb[channel]) })),
    { title: 'pixels', cells: palette.map(({ pixels }) => pixels) },
    { title: 'share', cells: palette.map(({ pixels }) => formatShare(pixels / total)), align: 'right' },
  ]).split('\n');
  for (const [index, { rgb }] of swatches ? palette.entries() : []) {
    lines[HEADER_LINES + index] += `  \x1b[48;2;${rgb.join(';')}m      \x1b[0m`;
  }
  const heading = `${plural(palette.length, 'colour')} from ${formatCount(inputColors)}; root mean square error ${rmse.toFixed(2)} of 255`;
  return `${heading}\n\n${lines.join('\n')}`;
}
