import { wordAll } from '../base/message.js';
import { formatCount } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import type { ColumnRole, Contents } from '../dataset/dataset.js';
import { MAX_CORRELATED_COLUMNS } from './correlations.js';
import { COLLINEAR_ABOVE, correlate, diagnose, type Finding, markRedundant, measure } from './diagnosis.js';
import { categoryIn } from './encode.js';
import { measureHistograms } from './histograms.js';
import { countLevels } from './levels.js';
import type { Advice, ColumnProfile, Profile } from './profile-types.js';
import { measureQuantiles } from './quantiles.js';
import { type ColumnScan, isConstant, logged, measureRanges } from './ranges.js';
import { judgeColumns } from './roles.js';

/** What a reader knows of a column, whether or not it holds numbers. */
export type ColumnOutline = Pick<ColumnProfile, 'name' | 'type' | 'count' | 'missing'>;

type Profiled = Pick<Contents, 'table' | 'columns' | 'warnings' | 'roles' | 'categories' | 'preparation'>;

const LEVELS_SHOWN = 5;

const NO_STATISTICS = {
  mean: null,
  stddev: null,
  min: null,
  q1: null,
  median: null,
  q3: null,
  max: null,
  skew: null,
  histogram: null,
  logHistogram: null,
};

const KIND_TEXTS = { constant: 'constant', flag: 'a flag', id: 'an id: leave it out' };

function orNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

function adviceOn({ kind, skewBeforeLog, redundancy }: Finding, findings: Finding[]): Advice[] {
  const advice: Advice[] = kind ? [{ kind, text: KIND_TEXTS[kind] }] : [];
  if (skewBeforeLog !== undefined) advice.push({ kind: 'log', text: 'log it' });
  if (redundancy) {
    const { partner, correlation } = redundancy;
    const afterLog = skewBeforeLog ?? findings.find(({ column }) => column.name === partner)?.skewBeforeLog;
    const text = `collinear with ${partner} (r = ${correlation.toFixed(2)}${afterLog ? ' after the log' : ''})`;
    advice.push({ kind: 'collinear', text, with: partner });
  }
  return advice;
}

async function describeNumbers(
  scan: ColumnScan,
  raw: Finding[],
  advised: Finding[],
): Promise<Omit<ColumnProfile, 'role' | 'reason'>[]> {
  const columns = raw.map(({ column }) => column);
  const quartiles = await measureQuantiles(scan, columns, [0.25, 0.5, 0.75]);
  const histograms = await measureHistograms(scan, [...columns, ...columns.map(logged)]);
  return raw.map(({ column: { name, isInteger, count, min, max }, moments }, index) => ({
    name,
    type: isInteger ? 'integer' : 'number',
    count,
    missing: scan.engine.shape.rows - count,
    mean: moments.mean,
    stddev: orNull(moments.deviation * Math.sqrt(count / (count - 1))),
    min,
    q1: quartiles[index][0],
    median: quartiles[index][1],
    q3: quartiles[index][2],
    max,
    skew: orNull(moments.skew),
    histogram: histograms[index],
    logHistogram: histograms[columns.length + index],
    advice: adviceOn(advised[index], advised),
  }));
}

async function correlationsAmong(scan: ColumnScan, raw: Finding[], names: string[]): Promise<Profile['correlations']> {
  const varying = raw.filter(({ column }) => !isConstant(column));
  const matrix = await correlate(scan, varying);
  const places = names.map((name) => varying.findIndex(({ column }) => column.name === name));
  return places.map((i) => places.map((j) => orNull(matrix[i]?.[j])));
}

function describeRole(contents: Profiled, { column, role, reason }: ColumnRole) {
  const isRead = contents.categories?.some(({ name }) => name === column);
  const hasLevels = role === 'category' ? isRead || contents.columns.includes(column) : role === 'flag' && isRead;
  if (!hasLevels) return { role, reason };
  const { levels } = countLevels(categoryIn(contents, column));
  return { role, reason, levels: levels.length, commonest: levels.slice(0, LEVELS_SHOWN) };
}

/** Profiles the table's columns, in which NaN is a missing value. `outlines` adds those that are not in the table. */
export async function profileContents(
  contents: Profiled,
  options: RunOptions,
  outlines?: ColumnOutline[],
): Promise<Profile> {
  const { table } = contents;
  const { rows, precision } = table.shape;
  const { threads, signal, onProgress } = options;
  const scan = { engine: table, precision, run: { threads, signal } };
  const report = (done: number): void => onProgress?.({ stage: 'profile', done, total: 3 });
  report(0);
  const ranges = await measureRanges(
    scan,
    contents.columns.map((name, source) => ({ name, source })),
  );
  const raw = await measure(
    scan,
    ranges.filter(({ count }) => count > 0),
  );
  const advised = raw.map((finding) => ({ ...finding }));
  const roles = (!contents.preparation && contents.roles) || judgeColumns(contents);
  const roleOf = new Map(roles.map((role) => [role.column, role]));
  await diagnose(scan, advised, roles);
  report(1);
  const listed =
    outlines ?? contents.columns.map((name): ColumnOutline => ({ name, type: 'empty', count: 0, missing: rows }));
  const isNarrow = raw.length <= MAX_CORRELATED_COLUMNS;
  const names = listed.map(({ name }) => name);
  const correlations = isNarrow ? await correlationsAmong(scan, raw, names) : [];
  if (isNarrow) await markRedundant(scan, advised, COLLINEAR_ABOVE);
  report(2);
  const described = new Map((await describeNumbers(scan, raw, advised)).map((column) => [column.name, column]));
  const tooWide = `Correlations are left out beyond ${formatCount(MAX_CORRELATED_COLUMNS)} columns.`;
  return {
    rows,
    columns: listed.map((outline) => ({
      name: outline.name,
      ...describeRole(contents, roleOf.get(outline.name) as ColumnRole),
      ...((described.get(outline.name) ?? { ...outline, ...NO_STATISTICS, advice: [] }) as Omit<
        ColumnProfile,
        'name' | 'role' | 'reason'
      >),
    })),
    correlations,
    warnings: wordAll([...contents.warnings, ...(isNarrow ? [] : [tooWide])]),
  };
}
