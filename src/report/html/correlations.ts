import { extent, largest, range } from '../../base/lists.js';
import { formatCount } from '../../base/text.js';
import type { Profile } from '../../features/profile-types.js';
import { axisOption, TICK_TEXT } from './axes.js';
import { charts, chartText, figure } from './chart.js';
import { HIGH, INK, LOW } from './colours.js';
import type { Markup } from './markup.js';
import { section } from './page.js';

const MAX_COLUMNS = 42;
/** Cells have room for their number up to this many columns. */
const MAX_NUMBERED_COLUMNS = 30;
const LONGEST_NAME = 32;
const CHARACTER_WIDTH = 6.2;
const MAP_WIDTH = 700;
const KEY_WIDTH = 84;
const SCALE = [LOW, '#b9c4e9', '#f6f6f7', '#f6c0b3', HIGH];

function heatMap(names: string[], matrix: (number | null)[][], note: string): Markup {
  const count = names.length;
  const cell = Math.min(48, Math.floor(MAP_WIDTH / count));
  const margin = Math.ceil(extent(names.map((name) => name.length))[1] * CHARACTER_WIDTH) + 16;
  const side = cell * count;
  const axis = (label: object, rest: object = {}): object =>
    axisOption(
      '',
      { interval: 0, hideOverlap: false, color: INK, formatter: (index: string) => names[Number(index)], ...label },
      { type: 'category', data: range(count), axisLine: { show: false }, splitLine: { show: false }, ...rest },
    );
  const slanted = margin - 12 > cell;
  return figure({
    title: "Pearson's r for each pair of columns",
    note,
    width: margin + side + KEY_WIDTH,
    height: Math.max(side, 170) + (slanted ? 0.72 * margin : 20) + 16,
    option: {
      grid: { left: margin, top: 4, width: side, height: side, outerBoundsMode: 'none' },
      xAxis: axis({ rotate: slanted ? 45 : 0 }),
      yAxis: axis({}, { inverse: true }),
      visualMap: [
        { type: 'continuous', show: false, min: -1, max: 1, inRange: { color: SCALE } },
        // Only a key: it colours no series.
        {
          type: 'piecewise',
          seriesIndex: [],
          pieces: SCALE.map((color, step) => ({ value: step / 2 - 1, color })).reverse(),
          formatter: (value) => String(value),
          left: margin + side + 12,
          align: 'left',
          top: -10,
          itemWidth: 14,
          itemSymbol: 'rect',
          itemGap: 2,
          textStyle: TICK_TEXT,
        },
      ],
      series: {
        type: 'heatmap',
        progressive: 0,
        data: matrix.flatMap((row, y) => row.flatMap((r, x) => (r === null ? [] : [[x, y, r]]))),
        itemStyle: { borderColor: '#fff', borderWidth: 1 },
        label: {
          show: count <= MAX_NUMBERED_COLUMNS,
          color: INK,
          fontSize: cell >= 40 ? 12 : 9.5,
          formatter: ({ value }) => {
            const [x, y, r] = value as number[];
            return x === y || (cell < 40 && Math.abs(r) < 0.5) ? '' : r.toFixed(2).replace('0.', '.');
          },
        },
      },
    },
  });
}

export function correlationsSection({ columns, correlations }: Profile): Markup | false {
  const strongest = correlations.map((row, column) =>
    row.reduce<number>((most, r, other) => (r === null || other === column ? most : Math.max(most, Math.abs(r))), -1),
  );
  const defined = strongest.filter((strength) => strength >= 0).length;
  if (defined < 2) return false;
  const shown = largest(strongest, Math.min(defined, MAX_COLUMNS)).sort((left, right) => left - right);
  const note =
    defined > MAX_COLUMNS
      ? `The ${MAX_COLUMNS} of ${formatCount(defined)} columns that are most strongly tied to another.`
      : 'Columns that move together count twice in a distance.';
  const names = shown.map((column) => chartText(columns[column].name, LONGEST_NAME));
  const matrix = shown.map((row) => shown.map((column) => correlations[row][column]));
  return section('Correlations', '', charts(heatMap(names, matrix, note)));
}
