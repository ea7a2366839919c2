import { findColumns, listSome, quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { type Message, msg, option } from '../base/message.js';
import { plural } from '../base/text.js';
import type { Feature } from '../base/types.js';
import type { Contents } from '../dataset/dataset.js';
import { weighColumns } from './column-weights.js';
import { MAX_CORRELATED_COLUMNS } from './correlations.js';
import { COLLINEAR_ABOVE, diagnose, type Finding, markRedundant, measure } from './diagnosis.js';
import { type PrepareOptions, type Scale, scaleOf } from './options.js';
import { presetLogs, presetNotices, presetSources } from './preset.js';
import { type Column, type ColumnScan, isConstant, logged, measureRanges, type NamedSource } from './ranges.js';
import { judgeColumns } from './roles.js';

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
    msg`${option('log')} names ${quoted(unused)}, which is not clustered as a number; leave it out.`,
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
  const { name, source, daysSince, logMin, signedLog, min, max } = column;
  let scaling = { offset: moments.mean, scale: moments.deviation };
  if (scale === 'none') scaling = { offset: 0, scale: 1 };
  else if (scale === 'minmax' || kind === 'flag' || isConstant(column)) scaling = { offset: min, scale: max - min };
  return {
    ...(column.kind && { kind: column.kind }),
    name,
    source,
    ...(daysSince === undefined ? {} : { daysSince }),
    ...(logMin === undefined ? {} : { logMin }),
    ...(signedLog && { signedLog }),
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

/** Many columns with much the same range are in one unit, as pixels and ratings are. Scaling would swell the faintest. */
const MIN_COLUMNS_IN_ONE_UNIT = 16;

function shareOneUnit(columns: Column[]): boolean {
  const spans = Float64Array.from(columns, ({ min, max }) => max - min).sort();
  return spans.length >= MIN_COLUMNS_IN_ONE_UNIT && 3 * spans[spans.length >> 1] >= spans[spans.length - 1];
}

/** The decisions of `preset: 'auto'`, with one notice for each kind. */
function describeTogether(findings: Finding[]): Message[] {
  const namesOf = (test: (finding: Finding) => unknown): string =>
    listSome(findings.filter(test).map(({ column }) => quoted(column.name)));
  const logs = namesOf(({ skewBeforeLog }) => skewBeforeLog !== undefined);
  const scaled = namesOf(({ kind, redundancy }) => !kind && !redundancy);
  const flags = namesOf(({ kind, redundancy }) => kind === 'flag' && !redundancy);
  return [
    logs && msg`Logged ${logs} for a long tail; ${option('scale', 'zscore')} takes no logs.`,
    scaled && msg`Z-scored ${scaled}; ${option('scale', 'none')} keeps the units.`,
    flags && msg`Kept ${flags} as 0 or 1; ${option('scale', 'zscore')} scales flags too.`,
    ...findings.map((each) => ((each.redundancy || each.kind === 'constant') && describe(each, 'auto')) || ''),
  ].filter(Boolean);
}

/** The columns that hold numbers, before anything is done to them. */
function sourcesOf(contents: Contents, { preset }: PrepareOptions): NamedSource[] {
  if (preset === 'stackexchange') return presetSources(contents);
  const { columns, encoding } = contents;
  if (!encoding) return columns.map((name, source) => ({ name, source }));
  return encoding.features.flatMap(({ kind, name, source }) => (kind === 'indicator' ? [] : { kind, name, source }));
}

/** Measures the rows, decides on their features, and says what it decided. It changes nothing. */
export async function planFeatures(
  scan: ColumnScan,
  contents: Contents,
  options: PrepareOptions,
): Promise<{ features: Feature[]; notices: Message[] }> {
  const { log, pruneCorrelated, preset } = options;
  const sources = sourcesOf(contents, options);
  const logs = namesToLog(contents, sources, log);
  const raw = await measureRanges(scan, sources);
  assertComplete(raw, scan.engine.shape.rows);
  const isStudy = preset === 'stackexchange';
  const notices = isStudy ? presetNotices(contents, sources) : [];
  const findings = await measure(
    scan,
    raw.map((column) => (logs.includes(column.name) || (isStudy && presetLogs(column.name)) ? logged(column) : column)),
  );
  let scale = scaleOf(options);
  if (preset === 'auto' && !options.scale && (contents.distanceMeasure || shareOneUnit(raw))) {
    scale = 'none';
    notices.push(msg`Left the columns unscaled, as they share one unit; ${option('scale', 'zscore')} scales them.`);
  }
  if (scale === 'auto') await diagnose(scan, findings, contents.roles ?? judgeColumns(contents));
  const prunes = options.scale === 'auto' && findings.length <= MAX_CORRELATED_COLUMNS;
  const limit = pruneCorrelated ?? (prunes ? COLLINEAR_ABOVE : 0);
  if (limit > 0) await markRedundant(scan, findings, limit);
  const numbers = findings
    .filter(({ kind, redundancy }) => kind !== 'id' && !redundancy)
    .map((finding) => toFeature(finding, scale));
  const indicators = isStudy ? [] : (contents.encoding?.features.filter(({ kind }) => kind === 'indicator') ?? []);
  const features = indicators.length > 0 ? [...numbers, ...indicators].sort((a, b) => a.source - b.source) : numbers;
  if (features.length === 0) {
    const remedy = preset
      ? 'choose columns that the preset uses'
      : msg`every column looks like an id, so name the ones to use with ${option('columns')}`;
    throw new WasmeansError('INVALID_DATA', msg`Preparing leaves no column to cluster; ${remedy}.`);
  }
  const isBrief = preset === 'auto' && scale === 'auto';
  notices.push(...(isBrief ? describeTogether(findings) : findings.flatMap((each) => describe(each, scale) ?? [])));
  return { features: weighColumns(features, contents, options.columnWeights), notices };
}
