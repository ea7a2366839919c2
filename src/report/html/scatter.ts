import type { SeriesOption } from 'echarts';
import { rowsByCode } from '../../base/buckets.js';
import { extent, largest, range } from '../../base/lists.js';
import { randomKey, uniformStream } from '../../base/random.js';
import { formatCount } from '../../base/text.js';
import { formatShare } from '../fractions.js';
import { type Axis, axisToFit, linearAxis, wholeAxis } from './axes.js';
import { charts, dots, FULL_WIDTH, figure, HALF_WIDTH } from './chart.js';
import { CLUSTER_COLOURS, INK } from './colours.js';
import type { Markup } from './markup.js';
import { section } from './page.js';
import type { Component } from './projection.js';
import { bestPair, principalComponents } from './projection.js';
import type { Sample } from './sample.js';
import { combine } from './vectors.js';
import { type FitView, isLogged, largestClusters } from './view.js';

/** One direction of a chart: where the rows and the centres lie along it. */
interface Direction {
  axis: Axis;
  rows: number[];
  centers: number[];
  jittered?: boolean;
}

const MAX_CLUSTERS_AT_HALF_WIDTH = 24;
const MAX_MARKED_CENTERS = 200;
/** Roughly the pixels that an axis's labels take from a chart. */
const AXIS_ROOM = 70;
/** Rows on so few values would hide each other, so they are spread a little. */
const MAX_JITTERED_VALUES = 12;

function direction(title: string, rows: number[], centers: number[], logged?: boolean): Direction {
  return { axis: axisToFit(title, rows, centers, logged), rows, centers };
}

function spread(values: number[], width: number, purpose: string): number[] {
  const random = uniformStream(randomKey(0, 'jitter', purpose));
  return values.map((value) => value + width * (random() - 0.5));
}

/** Under cosine a centre has unit length, which puts it outside its rows. Their mean lies among them. */
function drawnCenters({ fit, sample, distanceMeasure }: FitView): number[][] {
  if (distanceMeasure !== 'cosine' || !sample) return fit.clusterCenters;
  return rowsByCode(Int32Array.from(sample.labels), fit.clusterCenters.length).map((members, cluster) => {
    const rows = Array.from(members, (row) => sample.rows[row]);
    return rows.length > 0
      ? [
          ...combine(
            rows,
            rows.map(() => 1 / rows.length),
          ),
        ]
      : fit.clusterCenters[cluster];
  });
}

function featureDirection(view: FitView, rawRows: number[][], feature: number): Direction {
  const title = view.fit.columns[feature];
  const rows = rawRows.map((row) => row[feature]);
  const centers = view.toRaw(drawnCenters(view)).map((center) => center[feature]);
  const levels = Float64Array.from(new Set(rows)).sort();
  if (levels.length < 2 || levels.length > Math.min(MAX_JITTERED_VALUES, rows.length / 10)) {
    return direction(title, rows, centers, view.preparation && isLogged(view.preparation.features[feature]));
  }
  const [gap] = extent(levels.subarray(1).map((level, index) => level - levels[index]));
  const spreadRows = spread(rows, Math.min(0.6 * gap, 0.2 * (levels[levels.length - 1] - levels[0])), title);
  return { axis: linearAxis(title, [...spreadRows, ...centers]), rows: spreadRows, centers, jittered: true };
}

/** A numbered ring for each centre, or a small diamond where a larger cluster's ring is in the way. */
function centerMarks(view: FitView, [x, y]: Direction[], size: number, width: number, height: number): SeriesOption[] {
  const perUnit = ({ axis }: Direction, pixels: number): number =>
    (pixels - AXIS_ROOM) / ((axis.option.max as number) - (axis.option.min as number));
  const [across, up] = [perUnit(x, width), perUnit(y, height)];
  type Mark = { name: string; value: number[]; itemStyle: object };
  const [rings, diamonds]: Mark[][] = [[], []];
  for (const cluster of largestClusters(view, MAX_MARKED_CENTERS)) {
    const value = [x.axis.place(x.centers[cluster]), y.axis.place(y.centers[cluster])];
    const colour = CLUSTER_COLOURS[view.colours[cluster]];
    const isHidden = rings.some(
      ({ value: other }) => Math.hypot((value[0] - other[0]) * across, (value[1] - other[1]) * up) < 0.9 * size,
    );
    const itemStyle = isHidden ? { color: colour, borderColor: INK } : { color: '#fff', borderColor: colour };
    (isHidden ? diamonds : rings).push({ name: String(cluster), value, itemStyle });
  }
  const label = { show: true, color: INK, fontSize: size / 2, fontWeight: 700, formatter: '{b}', offset: [0, 0.5] };
  const common = { type: 'scatter', clip: false } as const;
  return [
    {
      ...common,
      z: 4,
      data: diamonds,
      symbol: 'diamond',
      symbolSize: size / 2,
      itemStyle: { opacity: 1, borderWidth: 1 },
    },
    { ...common, z: 5, data: rings, symbolSize: size, label, itemStyle: { opacity: 1, borderWidth: size / 9 } },
  ];
}

function scatterFigure(view: FitView, { labels }: Sample, title: string, note: string, [x, y]: Direction[]): Markup {
  const { k } = view.fit;
  const byColour = CLUSTER_COLOURS.map((): number[][] => []);
  for (const [index, label] of labels.entries()) {
    byColour[view.colours[label]].push([x.axis.place(x.rows[index]), y.axis.place(y.rows[index])]);
  }
  const few = labels.length <= 400;
  // The commonest colour is drawn first, so that it cannot bury the rest.
  const counts = byColour.map((points) => points.length);
  const rows = largest(counts, k).map((colour) =>
    dots(byColour[colour], CLUSTER_COLOURS[colour], few ? 6 : 3.8, few ? 0.8 : 0.6),
  );
  const crowded = k > MAX_CLUSTERS_AT_HALF_WIDTH;
  const width = crowded ? FULL_WIDTH : HALF_WIDTH;
  const height = crowded ? 560 : 340;
  const series = [...rows, ...centerMarks(view, [x, y], crowded ? 16 : 19, width, height)];
  return figure({ title, note, width, height, option: { xAxis: x.axis.option, yAxis: y.axis.option, series } });
}

function stripFigure(view: FitView, sample: Sample): Markup {
  const clusters = range(view.fit.k);
  const x = featureDirection(view, view.toRaw(sample.rows), 0);
  const y = { axis: wholeAxis('cluster', clusters), rows: spread(sample.labels, 0.6, 'strip'), centers: clusters };
  return scatterFigure(view, sample, 'Along the only column', 'Rows are spread out vertically.', [x, y]);
}

function pairFigure(view: FitView, sample: Sample): Markup {
  const { features, recognised } = bestPair(view, sample);
  const rawRows = view.toRaw(sample.rows);
  const pair = features.map((feature) => featureDirection(view, rawRows, feature));
  const jitter = pair.some(({ jittered }) => jittered) ? ' Equal values are spread a little.' : '';
  if (view.fit.columns.length === 2) {
    return scatterFigure(view, sample, 'On both columns', `In the input's units.${jitter}`, pair);
  }
  const note = `They alone place ${formatShare(recognised)} of the rows in their cluster.${jitter}`;
  return scatterFigure(view, sample, 'On the two columns that separate the clusters best', note, pair);
}

function componentFigure(view: FitView, sample: Sample, components: Component[], first: number): Markup {
  const pair = components.slice(first, first + 2);
  const directions = pair.map(({ explained, of }, index) =>
    direction(
      `component ${first + index + 1}, ${formatShare(explained)}`,
      sample.rows.map(of),
      drawnCenters(view).map(of),
    ),
  );
  const note = `A flat view of all the columns, which shows ${formatShare(pair[0].explained + pair[1].explained)} of their variance.`;
  return scatterFigure(
    view,
    sample,
    `On the ${first > 0 ? 'next' : 'first'} two principal components`,
    note,
    directions,
  );
}

/** A vector's coordinates mean nothing by themselves, so it is drawn on more components instead. */
export function rowCharts(view: FitView, sample: Sample): Markup {
  const { length } = view.fit.columns;
  if (length === 1) return charts(stripFigure(view, sample));
  const isVector = view.ranked.length < 2;
  const components = principalComponents(sample, isVector && length > 3 ? 4 : 2);
  return charts(
    !isVector && pairFigure(view, sample),
    componentFigure(view, sample, components, 0),
    components.length > 2 && componentFigure(view, sample, components, 2),
  );
}

export function rowsSection(view: FitView): Markup | undefined {
  const { sample, fit } = view;
  if (!sample) return undefined;
  const count = formatCount(sample.rows.length);
  const note = [
    sample.rows.length < fit.rows ? `A seeded sample of ${count} rows` : 'Every row',
    view.distanceMeasure === 'cosine' && ' at unit length',
    sample.toppedUp && ', with extra from small clusters',
    ', coloured by cluster. Rings, or diamonds where there is no room, mark the centres',
    fit.k > MAX_MARKED_CENTERS && ` of the ${MAX_MARKED_CENTERS} largest`,
    fit.k > CLUSTER_COLOURS.length ? '. Colours repeat.' : '.',
  ];
  return section('Where the rows lie', note, rowCharts(view, sample));
}
