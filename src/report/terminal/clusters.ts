// What the clusters of one fit are, and whether they are real.
import { extent } from '../../base/lists.js';
import { formatCount, plural } from '../../base/text.js';
import type { Preparation } from '../../base/types.js';
import type { ClusterDescription, NotableRow } from '../../describe/types.js';
import { clusterTitle, describeGaps, stabilityInWords } from '../../describe/verdicts.js';
import { likeness } from '../../describe/words.js';
import { foldShares } from '../../features/shares.js';
import type { DescribedFit } from '../../fit/evaluate.js';
import { formatScore, formatShare } from '../fractions.js';
import { formatNumber, formatNumbers, renderLine, renderProse, renderTable } from './table.js';

export const MAX_CLUSTERS = 50;
/** With more columns than this, and more columns than clusters, the table reads better turned on its side. */
const MAX_COLUMNS_ACROSS = 6;
const MANY_COLUMNS = 50;
const SHOWN_ROWS = 3;
/** A median is shown where one lies farther from its mean than this share of the range of the means. */
const SKEWED = 0.1;

interface Measure {
  title: string;
  cells: string[];
}

export function notShown(count: number, most: number, noun: string): string {
  return count > most ? `Not shown: ${plural(count - most, `more ${noun}`)}; --json has them all.\n` : '';
}

export function stabilityCell(jaccard: number): string {
  return `${jaccard.toFixed(2)} ${stabilityInWords(jaccard)}`;
}

/** The clustered columns that are not coordinates of a vector. */
export function numberColumns({ columns, clusters }: DescribedFit): string[] {
  return columns.filter((name) => Object.hasOwn(clusters[0].medians, name));
}

function meanCells(clusters: ClusterDescription[], name: string): Measure & { hasMedians: boolean } {
  const [means, medians] = [clusters.map((each) => each.means[name]), clusters.map((each) => each.medians[name])];
  const [least, most] = extent(means.filter((mean) => mean !== null));
  const isFlag = least >= 0 && most <= 1 && medians.every((median) => [0, 0.5, 1, null].includes(median));
  const hasMedians =
    !isFlag &&
    means.some(
      (mean, at) => Math.abs((mean ?? 0) - (medians[at] ?? 0)) > SKEWED * Math.max(most - least, Math.abs(mean ?? 0)),
    );
  const cells = formatNumbers(means);
  if (!hasMedians) return { title: name, cells, hasMedians };
  const brackets = formatNumbers(medians).map((median) => `(${median})`);
  const width = Math.max(...brackets.map(({ length }) => length));
  return { title: name, cells: cells.map((mean, at) => `${mean} ${brackets[at].padStart(width)}`), hasMedians };
}

/** Such as `82% pro`. */
export function commonest(name: string, { categories }: ClusterDescription): string {
  const [first] = Object.hasOwn(categories, name) ? categories[name] : [];
  return first ? `${Math.round(100 * first.share)}% ${first.value}` : '-';
}

/** Each input column across the clusters: its means, or a category's commonest value. */
function columnCells(fit: DescribedFit, preparation: Preparation | undefined): (Measure & { hasMedians?: boolean })[] {
  const clusters = fit.clusters.slice(0, MAX_CLUSTERS);
  const numbers = new Set(numberColumns(fit));
  // With no preparation there are no categories to fold, and the other columns may be a vocabulary.
  const columns = preparation ? fit.columns : [...numbers];
  const means = clusters.map((cluster) => columns.map((name) => cluster.means[name] ?? 0));
  const clustered = foldShares(preparation, columns, means).flatMap(({ title, cells }) => {
    if (typeof cells[0] === 'string') return { title, cells: cells as string[] };
    return numbers.has(title) ? meanCells(clusters, title) : [];
  });
  const others = Object.keys(clusters[0].categories).filter(
    (name) => name !== fit.labelTable?.column && !clustered.some(({ title }) => title === name),
  );
  return [...clustered, ...others.map((title) => ({ title, cells: clusters.map((each) => commonest(title, each)) }))];
}

export interface TableChoices {
  preparation?: Preparation;
  /** Past this many, the columns that the descriptions name come first. */
  maxColumns: number;
  /** With each cluster's spread and silhouette. */
  hasScores: boolean;
}

export function formatClusterTable(fit: DescribedFit, width: number, choices: TableChoices): string {
  const clusters = fit.clusters.slice(0, MAX_CLUSTERS);
  const all = columnCells(fit, choices.preparation);
  const phrases = clusters.map(({ description }) => `${description};`).join('');
  const mentions = ({ title }: Measure): number =>
    [';', ' (', '='].reduce((count, end) => count + phrases.split(` ${title}${end}`).length, 0);
  const kept = new Set(
    all.length > choices.maxColumns
      ? all.toSorted((left, right) => mentions(right) - mentions(left)).slice(0, choices.maxColumns)
      : all,
  );
  const shown = all.filter((column) => kept.has(column));
  const scores = [
    { title: 'spread', cells: formatNumbers(clusters.map(({ spread }) => spread)) },
    { title: 'silhouette', cells: clusters.map(({ standardSilhouette }) => formatScore(standardSilhouette)) },
  ];
  const measures: Measure[] = [
    { title: 'rows', cells: clusters.map(({ size }) => formatCount(size)) },
    { title: 'share', cells: clusters.map(({ size }) => formatShare(size / fit.rows)) },
    ...shown,
    ...(choices.hasScores ? scores : []),
  ];
  const titles = clusters.map((_, cluster) => clusterTitle(fit, cluster));
  const isAcross = shown.length <= Math.max(MAX_COLUMNS_ACROSS, clusters.length);
  const [first, rest] = isAcross
    ? [titles, measures]
    : [
        measures.map(({ title }) => title),
        titles.map((title, at) => ({ title, cells: measures.map(({ cells }) => cells[at]) })),
      ];
  const table = renderTable(
    [{ title: 'cluster', cells: first }, ...rest.map((each) => ({ ...each, align: 'right' as const }))],
    width,
  );
  const hasMeans = choices.preparation !== undefined && numberColumns(fit).length > 0;
  return [
    table,
    shown.some(({ hasMedians }) => hasMedians)
      ? "Means, with medians in brackets, in the input's units.\n"
      : hasMeans
        ? "Means, in the input's units.\n"
        : '',
    notShown(fit.k, MAX_CLUSTERS, 'cluster'),
    notShown(all.length, choices.maxColumns, 'column'),
  ].join('');
}

/** In words, rows count from 1. */
function rowTitle({ row, id }: NotableRow): string {
  if (id === undefined) return `row ${formatCount(row + 1)}`;
  return /^[-\d.]+$/.test(id) ? `id ${id}` : id;
}

/** One line for them all, or one each if they have text. Rows that repeat a text are passed over. */
function quoteRows<Row extends NotableRow>(
  lead: string,
  rows: Row[],
  width: number,
  title: (row: Row) => string,
  count: number,
): string {
  const shown = rows
    .filter(({ text }, at) => !text || rows.findIndex((each) => each.text === text) === at)
    .slice(0, count);
  if (shown.length === 0) return '';
  if (!shown.some(({ text = '' }) => text.length > 24)) {
    return renderProse(shown.map((row) => `${title(row)}${row.text ? ` "${row.text}"` : ''}`).join('; '), width, lead);
  }
  return shown
    .map((row, at) => renderLine(`${at > 0 ? ' '.repeat(lead.length) : lead}${title(row)}: ${row.text ?? ''}`, width))
    .join('');
}

/** Each cluster in words with its typical rows, and then the outliers. */
export function formatClusterWords(fit: DescribedFit, width: number): string {
  const margin = String(Math.min(fit.k, MAX_CLUSTERS) - 1).length + 2;
  const count = fit.k > 8 ? 2 : SHOWN_ROWS;
  const clusters = fit.clusters.slice(0, MAX_CLUSTERS).map(({ name, description, typical }, cluster) => {
    const words = renderProse(
      name === null ? description : `${name}: ${description}`,
      width,
      String(cluster).padEnd(margin),
    );
    if (description === likeness(typical) && !typical[0]?.text) return words;
    return words + quoteRows(`${' '.repeat(margin)}typical: `, typical, width, rowTitle, count);
  });
  const outliers = quoteRows(
    'Outliers: ',
    fit.outliers,
    width,
    (row) => `${rowTitle(row)} (in ${row.cluster}, ${formatNumber(row.distance, 3)} away)`,
    SHOWN_ROWS,
  );
  return [clusters.join(''), outliers].filter(Boolean).join('\n');
}

/** A paragraph, or none without `stability`. */
export function formatStability(fit: DescribedFit, width?: number): string[] {
  const cells = fit.stability?.slice(0, MAX_CLUSTERS).map(stabilityCell);
  if (!cells) return [];
  const titles = cells.map((_, cluster) => clusterTitle(fit, cluster));
  return [
    renderTable(
      [
        { title: 'cluster', cells: titles },
        { title: 'stability (mean Jaccard index)', cells },
      ],
      width,
    ),
  ];
}

/** Whether the clusters are real: the gaps between them, the silhouette and the variance that they explain. */
export function describeSeparation(fit: DescribedFit): string[] {
  const { standardSilhouette: silhouette, standardSilhouetteError: error, explainedVariance } = fit;
  if (silhouette === null) return [];
  const score = `${formatScore(silhouette)}${error ? ` ± ${formatScore(Math.max(error, 0.001))}` : ''}`;
  const explained = `The clusters explain ${formatShare(Math.max(0, explainedVariance))} of the variance`;
  const aside =
    silhouette < 0.25 && fit.columns.length >= MANY_COLUMNS ? '; it is usually low with so many columns' : '';
  return [...describeGaps(fit), `${explained}, and their silhouette is ${score} (1 is best${aside}).`];
}
