import type { XAXisComponentOption, YAXisComponentOption } from 'echarts';
import { extent, range } from '../../base/lists.js';
import { chartText } from './chart.js';
import { AXIS, INK, MUTED, RULE } from './colours.js';

export type AxisOption = XAXisComponentOption & YAXisComponentOption;

export interface Axis {
  option: AxisOption;
  /** Where a value is drawn. */
  place(value: number): number;
}

const SUFFIXES: [size: number, suffix: string][] = [
  [1e12, 'T'],
  [1e9, 'B'],
  [1e6, 'M'],
  [1e3, 'k'],
];
const MAX_LOG_TICKS = 7;

/** A round number, briefly: `0.25`, `1500`, `20k`, `1.5M`, `1e-7`. */
function formatTick(value: number): string {
  const exactly = (number: number): number => Number(number.toPrecision(13));
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return exactly(value).toExponential().replace('+', '');
  const [unit, suffix] = (size >= 1e4 && SUFFIXES.find(([least]) => size >= least)) || [1, ''];
  return `${exactly(value / unit)}${suffix}`;
}

export const TICK_TEXT = { color: MUTED, fontSize: 11, hideOverlap: true };

/** What all axes share. `label` adds to the style of the tick labels, and `rest` to the axis. */
export function axisOption(title: string, label: object = {}, rest: object = {}): AxisOption {
  return {
    type: 'value',
    name: chartText(title, 56),
    nameLocation: 'middle',
    nameGap: 26,
    nameTextStyle: { color: INK, fontSize: 12 },
    axisLine: { show: true, onZero: false, lineStyle: { color: AXIS } },
    axisTick: { show: false },
    splitLine: { showMinLine: false, showMaxLine: false, lineStyle: { color: RULE, opacity: 0.7 } },
    axisLabel: { ...TICK_TEXT, formatter: formatTick, ...label },
    ...rest,
  } as AxisOption;
}

/** A little wider than the values, and at least `leastSpan` times their size, so that rounding does not look like change. */
function padded(values: number[], leastSpan: number): { min: number; max: number } {
  const [min, max] = extent(values);
  const size = Math.max(Math.abs(min), Math.abs(max));
  const margin = Math.max(0.06 * (max - min), (leastSpan * size - (max - min)) / 2) || 1;
  return { min: min - margin, max: max + margin };
}

export function linearAxis(title: string, values: number[], leastSpan = 1e-9, rest: object = {}): Axis {
  const ends = { showMinLabel: false, showMaxLabel: false };
  return { place: (value) => value, option: axisOption(title, ends, { ...padded(values, leastSpan), ...rest }) };
}

export function wholeAxis(title: string, values: number[]): Axis {
  const [min, max] = extent(values);
  const margin = Math.max(0.4, 0.03 * (max - min));
  const ticks = { min: min - margin, max: max + margin, minInterval: 1, splitNumber: Math.min(12, max - min + 1) };
  return linearAxis(title, values, 0, ticks);
}

/** An axis with ticks at `ticks`, wherever `place` puts them. */
function warpedAxis(title: string, values: number[], place: Axis['place'], ticks: number[]): Axis {
  const { min, max } = padded(values.map(place), 1e-9);
  const shown = new Map(ticks.map((tick) => [place(tick), tick] as const).filter(([at]) => at >= min && at <= max));
  const customValues = [...shown.keys()];
  const formatter = (at: number): string => formatTick(shown.get(at) ?? at);
  const axisTick = { show: false, customValues };
  return { place, option: axisOption(`${title} (log scale)`, { customValues, formatter }, { min, max, axisTick }) };
}

/** Round numbers from `low` to `high`, both positive: powers of ten, thinned out or filled in. */
function logTicks(low: number, high: number, most: number): number[] {
  const first = Math.floor(Math.log10(low));
  const decades = Math.log10(high / low);
  const powers = range(Math.ceil(decades) + 2).map((step) => 10 ** (first + step));
  const multiples = decades * 3 <= most ? [1, 2, 5] : decades * 2 <= most ? [1, 3] : [1];
  const stride = Math.max(1, Math.ceil(decades / most));
  return powers.filter((_, step) => step % stride === 0).flatMap((power) => multiples.map((times) => times * power));
}

/** For positive values. */
export function logAxis(title: string, values: number[]): Axis {
  return warpedAxis(title, values, Math.log, logTicks(...extent(values), MAX_LOG_TICKS));
}

/** Linear within `unit` of zero and logarithmic beyond, so it takes zeros and negative values too. */
export function signedLogAxis(title: string, values: number[], unit: number, mostTicks: number = MAX_LOG_TICKS): Axis {
  const [min, max] = extent(values);
  const [below, above] = [-min, max].map((size) => Math.log10(Math.max(size / unit, 1)));
  const share = Math.max(below, above) / (below + above) || 1;
  const sizes = logTicks(unit, Math.max(unit, -min, max), share * mostTicks);
  const place = (value: number): number => Math.sign(value) * Math.log1p(Math.abs(value) / unit);
  const ticks = [0, ...sizes, ...sizes.map((size) => -size).filter((tick) => tick >= min)];
  return warpedAxis(title, values, place, ticks);
}

/** Linear, unless a long tail would squeeze most rows against the axis, or `logged` says that the fit took logs. */
export function axisToFit(title: string, rows: number[], centers: number[], logged = false): Axis {
  const values = [...rows, ...centers];
  const [min, max] = extent(values);
  const sorted = Float64Array.from(rows).sort();
  const bulk = sorted[Math.floor(0.95 * (rows.length - 1))] - sorted[Math.ceil(0.05 * (rows.length - 1))];
  const sizes = Float64Array.from(rows, Math.abs).sort();
  const positive = sizes.subarray(sizes.lastIndexOf(0) + 1);
  const typical = positive[Math.floor(positive.length / 10)];
  const spansDecades = Math.max(-min, max) > (logged ? 10 : 100) * typical;
  if (!spansDecades || !(logged || bulk < 0.12 * (max - min))) return linearAxis(title, values);
  return min >= typical / 10
    ? logAxis(title, values)
    : signedLogAxis(title, values, 10 ** Math.round(Math.log10(typical)));
}
