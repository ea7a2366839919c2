import { plural } from '../../base/text.js';
import { vectorOf } from '../../features/column-names.js';
import type { ColumnProfile, Histogram, Profile } from '../../features/profile-types.js';
import { escapeControl, formatNumber, renderFacts, renderTable, type TerminalColumn } from './table.js';

const STATISTICS = ['mean', 'stddev', 'min', 'q1', 'median', 'q3', 'max', 'skew'] as const;
const BARS = '▁▂▃▄▅▆▇█';
const SKETCH_WIDTH = 14;
/** A wider matrix is unreadable in a terminal, so only its strongest pairs are listed. */
const MAX_MATRIX_COLUMNS = 12;
const PAIRS_SHOWN = 15;

/** A histogram in a few characters. A gap is a run of empty bins. */
function sketch(histogram: Histogram | null, heightOf: (count: number) => number = Number): string {
  if (!histogram) return '';
  const merged = Math.ceil(histogram.counts.length / SKETCH_WIDTH);
  const heights = Array.from({ length: Math.ceil(histogram.counts.length / merged) }, (_, bar) =>
    heightOf(histogram.counts.slice(bar * merged, (bar + 1) * merged).reduce((total, count) => total + count)),
  );
  const tallest = Math.max(...heights);
  return heights.map((height) => BARS[Math.ceil((height / tallest) * BARS.length) - 1] ?? ' ').join('');
}

function nameColumn(columns: ColumnProfile[]): TerminalColumn {
  return { title: 'column', cells: columns.map(({ name }) => name) };
}

/** Each row has its own units, so each number gets its own decimals. */
function statisticsTable(columns: ColumnProfile[]): TerminalColumn[] {
  return [
    nameColumn(columns),
    ...(['type', 'count', 'missing'] as const).map((title) => ({
      title,
      cells: columns.map((column) => column[title]),
    })),
    ...STATISTICS.map((title) => ({
      title,
      cells: columns.map((column) =>
        formatNumber(column[title], title === 'skew' ? 3 : 5).replace(/(\.\d*[1-9])0+$|\.0+$/, '$1'),
      ),
      align: 'right' as const,
    })),
  ];
}

/** Each column's role, and why it has it, or for a category its levels. A vector takes one line. */
function rolesTable(columns: ColumnProfile[]): TerminalColumn[] {
  const shown = [...new Map(columns.map((column) => [vectorOf(column.name) ?? column.name, column]))].map(
    ([name, column]) => ({ ...column, name }),
  );
  const shares = (place: number): string[] =>
    shown.map(({ commonest, count }) => {
      const level = commonest?.[place];
      return level ? `${Math.round((100 * level.count) / count)}% ${level.level}` : '';
    });
  const places = ['commonest', 'second', 'third'].map((title, place) => ({ title, cells: shares(place) }));
  return [
    nameColumn(shown),
    { title: 'role', cells: shown.map(({ role }) => role) },
    { title: 'reason', cells: shown.map(({ levels, reason }) => (levels ? plural(levels, 'level') : reason)) },
    ...places.filter(({ cells }) => cells.some(Boolean)),
  ];
}

function shapesTable(columns: ColumnProfile[]): TerminalColumn[] {
  return [
    nameColumn(columns),
    { title: 'histogram', cells: columns.map(({ histogram }) => sketch(histogram)) },
    { title: 'log of count', cells: columns.map(({ histogram }) => sketch(histogram, Math.log1p)) },
    { title: 'log of value', cells: columns.map(({ logHistogram }) => sketch(logHistogram)) },
  ];
}

function correlationsTable({ columns, correlations }: Profile): TerminalColumn[] | undefined {
  const varying = correlations.flatMap((row, index) => (row[index] === null ? [] : index));
  const text = (i: number, j: number): string => correlations[i][j]?.toFixed(2).replace('-0.00', '0.00') ?? '-';
  if (varying.length < 2) return undefined;
  if (varying.length <= MAX_MATRIX_COLUMNS) {
    return [
      { title: 'correlation', cells: varying.map((i, place) => `${place + 1} ${columns[i].name}`) },
      ...varying.map((j, place) => ({
        title: `${place + 1}`,
        cells: varying.map((i) => text(i, j)),
        align: 'right' as const,
      })),
    ];
  }
  const strength = ([i, j]: number[]): number => Math.abs(correlations[i][j] ?? 0);
  const pairs = varying
    .flatMap((i, place) => varying.slice(place + 1).map((j) => [i, j]))
    .sort((left, right) => strength(right) - strength(left))
    .slice(0, PAIRS_SHOWN);
  return [
    { title: 'strongest correlations', cells: pairs.map(([i]) => columns[i].name) },
    { title: 'with', cells: pairs.map(([, j]) => columns[j].name) },
    { title: 'r', cells: pairs.map(([i, j]) => text(i, j)), align: 'right' },
  ];
}

export function formatProfile(profile: Profile, width: number): string {
  const { rows, columns } = profile;
  const numeric = columns.filter(({ histogram }) => histogram);
  const tables = [
    statisticsTable(columns),
    rolesTable(columns),
    numeric.length > 0 && shapesTable(numeric),
    correlationsTable(profile),
  ];
  const advice = columns.flatMap(({ name, advice }) =>
    advice.length > 0 ? [[escapeControl(name), advice.map(({ text }) => text).join('; ')] as const] : [],
  );
  return [
    `${plural(rows, 'row')}, ${plural(columns.length, 'column')}\n`,
    ...tables.flatMap((table) => (table ? renderTable(table, width) : [])),
    ...(advice.length > 0 ? [`Advice, which --scale auto follows:\n${renderFacts(advice)}`] : []),
  ].join('\n');
}
