import type { SeriesOption } from 'echarts';
import { extent } from '../../base/lists.js';
import { linearAxis, logAxis, wholeAxis } from './axes.js';
import { dots, figure, HALF_WIDTH } from './chart.js';
import { ACCENT, HIGHLIGHT } from './colours.js';
import type { Markup } from './markup.js';

export interface Curve {
  title: string;
  note?: string;
  /** The titles of the axes. The first counts in whole numbers. */
  x: string;
  y: string;
  /** Points whose value is null are left out. */
  points: [x: number, y: number | null][];
  /** Default true. Runs with different seeds follow no order, so no line should join them. */
  joined?: boolean;
  marked?: { x: number; label: string };
}

const MAX_DOTS_ON_A_LINE = 60;
/** With a greater ratio of largest to least, a linear axis would flatten the end of a cost curve. */
const WIDEST_LINEAR_RATIO = 12;

function marker(x: number, y: number, label: string, onRight: boolean): SeriesOption {
  return {
    type: 'scatter',
    data: [[x, y]],
    symbolSize: 12,
    z: 5,
    itemStyle: { color: HIGHLIGHT, opacity: 1, borderColor: '#fff', borderWidth: 2 },
    markLine: {
      symbol: 'none',
      data: [{ xAxis: x }],
      lineStyle: { color: HIGHLIGHT, type: [3, 3] },
      label: { formatter: () => label, color: HIGHLIGHT, fontWeight: 'bold', align: onRight ? 'right' : 'left' },
    },
  };
}

/** Nothing, if no point has a value. */
export function curveFigure({ title, note, x, y, points, joined = true, marked }: Curve): Markup | undefined {
  const known = points.filter((point): point is [number, number] => Number.isFinite(point[1]));
  if (known.length === 0) return undefined;
  const [xs, ys] = [known.map((point) => point[0]), known.map((point) => point[1])];
  const [least, most] = extent(ys);
  const whole = !joined && ys.every(Number.isInteger) && most < 1000;
  const steep = least > 0 && most > WIDEST_LINEAR_RATIO * least;
  const yAxis = whole ? wholeAxis(y, ys) : steep ? logAxis(y, ys) : linearAxis(y, ys, 0.01);
  const data = known.map(([across, value]) => [across, yAxis.place(value)]);
  const line: SeriesOption = {
    type: 'line',
    data,
    color: ACCENT,
    symbol: 'circle',
    symbolSize: 6,
    showSymbol: data.length <= MAX_DOTS_ON_A_LINE,
    clip: false,
  };
  const series = [joined ? line : dots(data, ACCENT, 7, 0.85)];
  const spot = data.find(([across]) => across === marked?.x);
  const [first, last] = extent(xs);
  if (marked && spot) series.push(marker(spot[0], spot[1], marked.label, spot[0] > (first + last) / 2));
  const xAxis = { ...wholeAxis(x, xs).option, splitLine: { show: false } };
  const grid = { left: 4, right: 16, top: marked ? 24 : 12, bottom: 4 };
  return figure({ title, note, width: HALF_WIDTH, height: 230, option: { grid, xAxis, yAxis: yAxis.option, series } });
}
