import { findColumns, quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { msg, option } from '../base/message.js';
import { plural } from '../base/text.js';
import type { Feature } from '../base/types.js';
import type { Contents } from '../dataset/dataset.js';
import { MAX_CORRELATED_COLUMNS } from './correlations.js';
import { COLLINEAR_ABOVE, diagnose, type Finding, markRedundant, measure } from './diagnosis.js';
import type { PrepareOptions, Scale } from './options.js';
import { presetLogs, presetSources } from './preset.js';
import { type Column, type ColumnScan, isConstant, logged, measureRanges, type NamedSource } from './ranges.js';

/** Numbers count the input's columns, as they do when columns are chosen. */
function namesToLog({ columns, provenance }: Contents, sources: NamedSource[], log: PrepareOptions['log']): string[] {
  if (log === undefined) return [];
  const clustered = sources.map(({ name }) => name);
  const known = [...(provenance?.header ?? columns)];
  known.push(...clustered.filter((name) => !known.includes(name)));
  const names = findColumns(known, log, 'log').map((index) => known[index]);
  const unused = names.find((name) => !clustered.includes(name));
  if (unused === undefined) return names;
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`${option('log')} names ${quoted(unused)}, which is not clustered; leave it out.`,
  );
}

function assertComplete(columns: Column[], rows: number): void {
  const gappy = columns.find(({ count }) => count < rows);
  if (rows === 0) throw new WasmeansError('INVALID_DATA', 'There are no rows to prepare.');
  if (!gappy) return;
  throw new WasmeansError(
    'INVALID_DATA',
    `Column ${quoted(gappy.name)} is missing in ${plural(rows - gappy.count, 'row')}; load the data with readDataset, which drops them.`,
  );
}

function toFeature({ column, moments, kind }: Finding, scale: Scale): Feature {
  const { name, source, daysSince, logMin, min, max } = column;
  let scaling = { offset: moments.mean, scale: moments.deviation };
  if (scale === 'none') scaling = { offset: 0, scale: 1 };
  else if (scale === 'minmax' || kind === 'flag' || isConstant(column)) scaling = { offset: min, scale: max - min };
  return {
    name,
    source,
    ...(daysSince === undefined ? {} : { daysSince }),
    ...(logMin === undefined ? {} : { logMin }),
    ...scaling,
  };
}

function describe({ column, kind, skewBeforeLog, redundancy }: Finding, scale: Scale): string | undefined {
  const name = quoted(column.name);
  if (kind === 'id') return `Left out ${name}, which looks like an id.`;
  if (redundancy) {
    const { partner, correlation } = redundancy;
    return `Left out ${name}, whose correlation with ${quoted(partner)} is ${correlation.toFixed(3)}.`;
  }
  if (scale !== 'none' && isConstant(column)) return `Column ${name} is constant, so it becomes 0.`;
  if (kind === 'flag') return `Kept ${name}, a flag, as 0 or 1.`;
  if (skewBeforeLog !== undefined) return `Logged and z-scored ${name}, whose skew was ${skewBeforeLog.toFixed(1)}.`;
  return scale === 'auto' ? `${column.logMin === undefined ? 'Z-scored' : 'Logged and z-scored'} ${name}.` : undefined;
}

/** Measures the rows, decides on their features, and says what it decided. It changes nothing. */
export async function planFeatures(
  scan: ColumnScan,
  contents: Contents,
  { scale, log, pruneCorrelated, preset }: PrepareOptions & { scale: Scale },
): Promise<{ features: Feature[]; notices: string[] }> {
  const sources = preset ? presetSources(contents) : contents.columns.map((name, source) => ({ name, source }));
  const logs = namesToLog(contents, sources, log);
  const raw = await measureRanges(scan, sources);
  assertComplete(raw, scan.engine.shape.rows);
  const findings = await measure(
    scan,
    raw.map((column) => (logs.includes(column.name) || (preset && presetLogs(column.name)) ? logged(column) : column)),
  );
  if (scale === 'auto') await diagnose(scan, findings);
  const limit =
    pruneCorrelated ?? (scale === 'auto' && findings.length <= MAX_CORRELATED_COLUMNS ? COLLINEAR_ABOVE : 0);
  if (limit > 0) await markRedundant(scan, findings, limit);
  const features = findings
    .filter(({ kind, redundancy }) => kind !== 'id' && !redundancy)
    .map((finding) => toFeature(finding, scale));
  if (features.length === 0) {
    const remedy = preset
      ? 'choose columns that the preset uses'
      : 'every column looks like an id, so use scale zscore';
    throw new WasmeansError('INVALID_DATA', `Preparing leaves no column to cluster; ${remedy}.`);
  }
  return { features, notices: findings.flatMap((finding) => describe(finding, scale) ?? []) };
}
