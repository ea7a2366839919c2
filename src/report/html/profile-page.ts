import type { SeriesOption } from 'echarts';
import { extent, largest, range, sum } from '../../base/lists.js';
import { formatCount, plural } from '../../base/text.js';
import type { ColumnProfile, Histogram, Profile } from '../../features/profile-types.js';
import { formatShare } from '../fractions.js';
import { noticesBox } from './answer.js';
import { type Axis, axisOption, linearAxis, signedLogAxis } from './axes.js';
import { caption, charts, draw } from './chart.js';
import { ACCENT, CLUSTER_COLOURS } from './colours.js';
import { correlationsSection } from './correlations.js';
import { clip, html, type Markup } from './markup.js';
import { type Column, digitsFor, figureList, formatBriefly, type Page, section, table } from './page.js';
import { provenanceSection, type ReportOrigin, titled } from './provenance.js';

/** A column's charts take about 15 KB, and its line of the table with three small ones about 1 KB. */
const MAX_CHARTED_COLUMNS = 42;
const MAX_LISTED_COLUMNS = 1000;
const PANEL_WIDTH = 330;
const SPARK_HEIGHT = 26;

type Charted = ColumnProfile & { histogram: Histogram; logHistogram: Histogram };

function isCharted(column: ColumnProfile): column is Charted {
  return column.histogram !== null && column.logHistogram !== null && column.min !== column.max;
}

function formatIn({ min, max }: ColumnProfile, value: number | null): string {
  return formatBriefly(value, digitsFor([min ?? 0, max ?? 0]));
}

function describe(column: ColumnProfile): string {
  const { count, missing, median, min, max, advice } = column;
  const facts = [
    `${formatIn(column, min)} to ${formatIn(column, max)}, median ${formatIn(column, median)}`,
    missing > 0 && `${formatShare(missing / (count + missing))} missing`,
    ...advice.map(({ text }) => clip(text, 120)),
  ];
  return facts.filter(Boolean).join(' · ');
}

/** One outline for all the bars, which is a fraction of the size of a rectangle each. */
function bars({ edges, counts }: Histogram, countAxis: Axis, color: string): SeriesOption {
  return {
    type: 'line',
    step: 'end',
    data: edges.map((edge, bin) => [edge, countAxis.place(counts[Math.min(bin, counts.length - 1)])]),
    showSymbol: false,
    clip: false,
    lineStyle: { width: 0 },
    areaStyle: { color, opacity: 0.85 },
  };
}

function histogramsFigure(column: Charted): Markup {
  const { logHistogram } = column;
  // A bar of whole numbers stands over them, and not to their right.
  const shift = column.type === 'integer' && column.histogram.edges.every(Number.isInteger) ? 0.5 : 0;
  const histogram = { ...column.histogram, edges: column.histogram.edges.map((edge) => edge - shift) };
  const plainCounts = (): Axis => ({
    place: (count) => count,
    option: axisOption('rows', {}, { splitNumber: 3, minInterval: 1 }),
  });
  const logCounts = signedLogAxis('rows', [0, ...histogram.counts], 1, 4);
  const panels: [Histogram, string, Axis][] = [
    [histogram, 'value', plainCounts()],
    [histogram, 'value', { ...logCounts, option: { ...logCounts.option, min: 0 } }],
    [logHistogram, 'ln(value − min + 1)', plainCounts()],
  ];
  // A drawing for each panel, so that a narrow page can stack them.
  const drawings = panels.map(([counted, title, countAxis], panel) => {
    const ticks = { splitNumber: 4, minInterval: panel < 2 ? 2 * shift : 0, splitLine: { show: false }, nameGap: 24 };
    return draw(PANEL_WIDTH, 150, {
      grid: { left: 58, right: 14, top: 10, bottom: 42 },
      xAxis: linearAxis(title, counted.edges, 1e-9, ticks).option,
      yAxis: { ...countAxis.option, nameGap: 42 },
      series: bars(counted, countAxis, panel === 2 ? CLUSTER_COLOURS[2] : ACCENT),
    });
  });
  return html`<figure class="wide">${caption(clip(column.name, 80), describe(column))}<div class="panels">${drawings}</div></figure>`;
}

/** A histogram the size of a word, for tables of hundreds of columns. */
function spark(counts: number[]): Markup {
  const [, tallest] = extent(counts);
  const tops = counts.map((count) => SPARK_HEIGHT - Math.ceil((SPARK_HEIGHT * count) / tallest));
  const outline = tops.map((top, bin) => (top === tops[bin - 1] ? '' : `H${bin}V${top}`)).join('');
  return html`<svg class="spark" viewBox="0 0 ${counts.length} ${SPARK_HEIGHT}" preserveAspectRatio="none">
    <path d="M0 ${SPARK_HEIGHT}${outline}H${counts.length}V${SPARK_HEIGHT}z"/></svg>`;
}

function columnsSection(all: ColumnProfile[], withSparks: boolean): Markup {
  const columns = all.slice(0, MAX_LISTED_COLUMNS);
  const statistic = (title: string, name: 'mean' | 'stddev' | 'min' | 'median' | 'max'): Column => ({
    title,
    cells: columns.map((column) => formatIn(column, column[name])),
  });
  const sparks = (title: string, counts: (column: Charted) => number[]): Column => ({
    title,
    cells: columns.map((column) => isCharted(column) && spark(counts(column))),
  });
  const notes = ({ histogram, advice, reason, levels, commonest, count }: ColumnProfile): string => {
    const shares = commonest?.slice(0, 3).map((each) => `${clip(each.level, 24)} ${formatShare(each.count / count)}`);
    if (levels !== undefined && shares) return `${plural(levels, 'level')}: ${shares.join(', ')}`;
    return histogram ? advice.map(({ text }) => clip(text, 80)).join('; ') : reason;
  };
  const shown: Column[] = [
    { title: 'Column', cells: columns.map(({ name }) => clip(name, 40)) },
    { title: 'Role', cells: columns.map(({ role }) => role) },
    {
      title: 'Missing',
      cells: columns.map(({ missing }) => formatCount(missing)),
      classes: columns.map(({ missing }) => (missing === 0 ? 'zero' : '')),
    },
    statistic('Mean', 'mean'),
    statistic('Std. dev.', 'stddev'),
    statistic('Min', 'min'),
    statistic('Median', 'median'),
    statistic('Max', 'max'),
  ];
  if (withSparks) {
    shown.push(
      sparks('Histogram', ({ histogram }) => histogram.counts),
      sparks('With log counts', ({ histogram }) => histogram.counts.map(Math.log1p)),
      sparks('Of the logarithm', ({ logHistogram }) => logHistogram.counts),
    );
  }
  shown.push({ title: 'Notes', text: true, cells: columns.map(notes) });
  const note = columns.length < all.length && `The first ${formatCount(columns.length)} of ${formatCount(all.length)}.`;
  return section('Columns', note, table(shown, { style: withSparks ? 'dense' : undefined }));
}

function distributionsSection(varying: Charted[]): Markup | false {
  const many = varying.length > MAX_CHARTED_COLUMNS;
  const deviations = varying.map(({ stddev }) => stddev ?? 0);
  const shown = many ? largest(deviations, 12) : range(varying.length);
  const note = [
    'Each column three ways: plain; with a logarithmic count axis, which shows the tail; and after a logarithm.',
    many && ` These are the ${shown.length} with the widest spread; the table above has the rest in small.`,
  ];
  const figures = shown.map((index) => histogramsFigure(varying[index]));
  return shown.length > 0 && section('Distributions', note, charts(figures));
}

export function profilePage(profile: Profile, source: ReportOrigin): Page {
  const { rows, columns, warnings } = profile;
  const varying = columns.filter(isCharted);
  const advised = (kind: string): string =>
    formatCount(columns.filter(({ advice }) => advice.some((each) => each.kind === kind)).length);
  const numeric = columns.filter(({ histogram }) => histogram !== null);
  const missing = sum(numeric.map((column) => column.missing));
  return {
    kind: 'profile',
    title: titled('Profile', 'of', source),
    lead: `${plural(rows, 'row')} of ${plural(columns.length, 'column')}: how they are distributed, and how they move together.`,
    opening: [
      figureList([
        { name: 'Rows', value: formatCount(rows) },
        { name: 'Numeric columns', value: formatCount(numeric.length), hint: `of ${formatCount(columns.length)}` },
        { name: 'Missing', value: formatShare(missing / (rows * numeric.length || 1)), hint: 'of their cells' },
        { name: 'Long-tailed', value: advised('log'), hint: 'worth a logarithm' },
        { name: 'Redundant', value: advised('collinear'), hint: 'say what another does' },
      ]),
      noticesBox(warnings),
    ],
    sections: [
      columnsSection(columns, varying.length > MAX_CHARTED_COLUMNS),
      correlationsSection(profile),
      distributionsSection(varying),
      provenanceSection(source, { rows, columns: columns.map(({ name }) => name) }),
    ],
  };
}
