import { range, sum } from '../../base/lists.js';
import { formatCount, plural } from '../../base/text.js';
import type { LabelTable } from '../../cluster/scores/external.js';
import { clusterTitle, describeGaps } from '../../describe/verdicts.js';
import type { DescribedFit, ScoredFit } from '../../fit/evaluate.js';
import type { Groups } from '../../fit/groups.js';
import type { Seeds } from '../../fit/seeds.js';
import type { Sweep } from '../../fit/sweep.js';
import { formatScore } from '../fractions.js';
import { describeAgreement, groupColumns, runColumns, spreadColumns, type TextColumn } from '../runs.js';
import { commonest, formatStability, MAX_CLUSTERS, notShown, numberColumns, stabilityCell } from './clusters.js';
import { escapeControl, formatNumber, renderProse, renderTable, type TerminalColumn } from './table.js';

const MAX_LABELS = 12;
const MAX_SEEDS = 30;
const MAX_FEATURES = 12;

function toRight(columns: TextColumn[]): TerminalColumn[] {
  return columns.map((column) => ({ ...column, align: 'right' }));
}

function labelColumns({ labels, counts, others }: LabelTable, clusters: number[]): TerminalColumn[] {
  const columns = labels
    .slice(0, MAX_LABELS)
    .map((title, label) => ({ title, cells: clusters.map((cluster) => counts[cluster][label]) }));
  const rest = clusters.map((cluster) => sum(counts[cluster].slice(MAX_LABELS)) + others[cluster]);
  return labels.length > MAX_LABELS ? [...columns, { title: '(others)', cells: rest }] : columns;
}

/** The clusters against `--label` and `--outcome`; empty without either. */
export function formatEvaluation(fit: ScoredFit, width?: number): string {
  const { k, labelTable, outcome, outcomeMeans, bestCluster } = fit;
  const clusters = range(Math.min(k, MAX_CLUSTERS));
  const byCluster = (columns: TerminalColumn[]): string =>
    renderTable([{ title: 'cluster', cells: clusters }, ...columns], width) + notShown(k, MAX_CLUSTERS, 'cluster');
  const parts: string[] = [];
  if (labelTable) {
    parts.push(
      `Against ${escapeControl(labelTable.column)}: NMI ${formatScore(fit.nmi)}, ARI ${formatScore(fit.ari)}\n`,
      byCluster(labelColumns(labelTable, clusters)),
    );
  }
  if (outcome !== undefined && outcomeMeans) {
    const name = escapeControl(outcome);
    parts.push(
      typeof bestCluster === 'number'
        ? `Cluster ${bestCluster} has the highest mean ${name}, ${formatNumber(outcomeMeans[bestCluster])}\n`
        : `No row has a value for ${name}\n`,
      byCluster([{ title: `mean ${outcome}`, cells: outcomeMeans.slice(0, MAX_CLUSTERS) }]),
    );
  }
  return parts.join('\n');
}

function describeData({ rows, columns }: ScoredFit): string {
  return `${plural(rows, 'row')} and ${plural(columns.length, 'column')}`;
}

export function formatSweep({ runs, suggestedK, distinct, reasons }: Sweep, width?: number): string {
  const ks = runs.map(({ k }) => `${k === suggestedK ? '> ' : ''}${k}`);
  const chosen = runs.find(({ k }) => k === suggestedK) as DescribedFit;
  const indented = (sentences: string[]): string => sentences.map((each) => renderProse(each, width, '  ')).join('');
  const isOneCloud = !distinct && runs.some(({ k }) => k > 1);
  const gaps = chosen.distinctGroups.length > 1 ? describeGaps(chosen).slice(0, 1) : [];
  return [
    ...(isOneCloud ? [renderProse(reasons[0], width)] : []),
    `${plural(runs.length, 'fit')} to ${describeData(runs[0])}\n`,
    renderTable(toRight([{ title: 'k', cells: ks }, ...runColumns(runs)]), width),
    isOneCloud
      ? `${suggestedK > 1 ? 'If you want segments' : 'Suggested'}: k = ${suggestedK}\n${indented(reasons.slice(1))}`
      : `Suggested: k = ${suggestedK}\n${indented([...gaps, ...reasons])}`,
    ...formatStability(chosen, width),
  ].join('\n');
}

export function formatSeeds(seeds: Seeds, width?: number): string {
  const { runs } = seeds;
  const shown = runs.slice(0, MAX_SEEDS);
  const bySeed = [{ title: 'seed', cells: shown.map(({ seed }) => String(seed)) }, ...runColumns(shown)];
  const [names, ...statistics] = spreadColumns(seeds);
  return [
    `${plural(runs.length, 'fit')} of ${plural(runs[0].k, 'cluster')} to ${describeData(runs[0])}\n`,
    renderTable(toRight(bySeed), width) + notShown(runs.length, MAX_SEEDS, 'seed'),
    renderTable([names, ...toRight(statistics)], width),
    `${describeAgreement(seeds)}\n`,
    ...runs.flatMap((run) => formatStability(run, width)),
  ].join('\n');
}

/** A line for each cluster of each group, with its means. */
function groupMeans({ column, groups }: Groups, width?: number): string {
  const lines = groups.flatMap((fit) => fit.clusters.map((cluster, number) => ({ fit, cluster, number })));
  const categories = Object.keys(groups[0].clusters[0].categories).slice(0, MAX_FEATURES);
  const isIndicator = (name: string): boolean => categories.some((category) => name.startsWith(`${category}=`));
  const features = [...new Set(groups.flatMap(numberColumns))].filter((name) => !isIndicator(name));
  const columns: TerminalColumn[] = [
    { title: column, cells: lines.map(({ fit }) => fit.group) },
    { title: 'cluster', cells: lines.map(({ fit, number }) => clusterTitle(fit, number)) },
    { title: 'rows', cells: lines.map(({ cluster }) => cluster.size) },
    // Pruning may have left a group without a feature.
    ...features.slice(0, MAX_FEATURES).map((title) => ({
      title,
      cells: lines.map(({ cluster }) => (Object.hasOwn(cluster.means, title) ? cluster.means[title] : null)),
    })),
    ...categories.map((title) => ({ title, cells: lines.map(({ cluster }) => commonest(title, cluster)) })),
  ];
  if (groups[0].outcome !== undefined) {
    const cells = lines.map(({ fit, number }) => fit.outcomeMeans?.[number] ?? null);
    columns.push({ title: `mean ${groups[0].outcome}`, cells });
  }
  if (groups[0].stability) {
    columns.push({
      title: 'stability',
      cells: lines.map(({ fit, number }) => stabilityCell(fit.stability?.[number] ?? 0)),
    });
  }
  const words = lines
    .slice(0, MAX_CLUSTERS)
    .map(({ fit, cluster, number }) =>
      renderProse(`${fit.group}, ${clusterTitle(fit, number)}: ${cluster.description}`, width),
    );
  return [
    renderTable(columns, width) + notShown(features.length, MAX_FEATURES, 'column'),
    words.join('') + notShown(lines.length, MAX_CLUSTERS, 'description'),
  ].join('\n');
}

export function formatGroups(result: Groups, width?: number): string {
  const { column, groups, skipped } = result;
  const rows = plural(sum(groups.map((fit) => fit.rows)), 'row');
  const more = skipped.length > 0 ? `; ${formatCount(skipped.length)} more skipped` : '';
  return [
    `${plural(groups.length, 'group')} by ${escapeControl(column)}, from ${rows}${more}\n`,
    groupMeans(result, width),
    renderTable([{ title: column, cells: groups.map(({ group }) => group) }, ...toRight(groupColumns(groups))], width),
  ].join('\n');
}
