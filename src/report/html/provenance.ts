import { formatCount, plural } from '../../base/text.js';
import type { Feature, Preparation } from '../../base/types.js';
import type { Provenance } from '../../dataset/dataset.js';
import { formatDuration } from '../terminal/table.js';
import { type Content, clip, html, type Markup } from './markup.js';
import { facts, listed, section } from './page.js';

/** Where a report's data came from, as far as it is known. */
export interface ReportOrigin {
  provenance?: Provenance;
  droppedRows?: number;
  command?: string;
}

export interface Account {
  rows: number;
  droppedRows?: number;
  columns: readonly string[];
  preparation?: Preparation;
  timings?: Record<string, number>;
}

/** The input's file name, for a title. */
function sourceName({ provenance }: ReportOrigin): string | undefined {
  const [first, ...rest] = provenance?.inputs ?? [];
  if (first === undefined) return undefined;
  const name = first === '-' ? 'standard input' : (first.split(/[/\\]/).findLast(Boolean) ?? first);
  return clip(name) + (rest.length > 0 ? ` and ${rest.length} more` : '');
}

/** Such as `3 clusters in iris.csv`. */
export function titled(title: string, link: string, source: ReportOrigin): string {
  const name = sourceName(source);
  return name ? `${title} ${link} ${name}` : title;
}

function describeRows(account: Account, source: ReportOrigin): string {
  const { rows, droppedRows = source.droppedRows ?? 0 } = account;
  const { provenance } = source;
  const read = provenance?.inputRows ?? rows + droppedRows;
  const leftOut = read - rows - droppedRows;
  const causes = provenance?.missingByColumn.map(({ name, rows }) => `${clip(name)}: ${formatCount(rows)}`) ?? [];
  const parts = [
    `${formatCount(read)} read`,
    leftOut > 0 && `${formatCount(leftOut)} filtered out or not sampled`,
    droppedRows > 0 &&
      `${formatCount(droppedRows)} dropped for missing values${causes.length > 0 ? ` (${listed(causes)})` : ''}`,
    read > rows ? `${formatCount(rows)} used` : 'all used',
  ];
  return parts.filter(Boolean).join(', ');
}

function describePreparation({ inputColumns, features }: Preparation): [string, string][] {
  const named = (chosen: (feature: Feature) => boolean): string => {
    const names = features.filter(chosen).map(({ name }) => name);
    return names.length === features.length ? 'every column' : listed(names);
  };
  const used = new Set(features.flatMap(({ source, daysSince }) => [source, daysSince]));
  return [
    ['Days between dates', named(({ daysSince }) => daysSince !== undefined)],
    ['ln(x − min + 1) of', named(({ logMin }) => logMin !== undefined)],
    ['sign(x) · ln(1 + |x|) of', named(({ signedLog }) => signedLog === true)],
    ['Shifted and scaled', named(({ offset, scale }) => offset !== 0 || scale !== 1)],
    ['Left out in preparing', listed(inputColumns.filter((_, column) => !used.has(column)))],
  ];
}

export function provenanceSection(source: ReportOrigin, account: Account): Markup {
  const { provenance, command } = source;
  const { columns, preparation, timings = {} } = account;
  const times = Object.entries(timings).map(([stage, milliseconds]) => `${stage} ${formatDuration(milliseconds)}`);
  const skipped = provenance?.skippedColumns ?? [];
  const accountedFor = new Set([...(preparation?.inputColumns ?? columns), ...skipped.map(({ name }) => name)]);
  const pairs: [string, Content][] = [
    ['Input', provenance && `${listed(provenance.inputs, 10)} (${provenance.format})`],
    ['Rows', describeRows(account, source)],
    [plural(columns.length, 'column'), listed(columns, 40)],
    ['Other columns', listed(provenance?.header?.filter((name) => !accountedFor.has(name)) ?? [])],
    ['Skipped', listed(skipped.map(({ name, reason }) => `${clip(name)} (${reason})`))],
    ...(preparation ? describePreparation(preparation) : []),
    ['Time', times.join(', ')],
  ];
  return section(
    'What was read and done',
    '',
    facts(pairs),
    command && html`<pre aria-label="The command that reproduces this report">${clip(command, 50_000)}</pre>`,
  );
}
