import { findRedundant, measureCorrelations, type Redundancy } from './correlations.js';
import { type ColumnMoments, measureMoments } from './moments.js';
import { type Column, type ColumnScan, isConstant, logged } from './ranges.js';

/** A column as it would be clustered, and what was found out about it. */
export interface Finding {
  column: Column;
  moments: ColumnMoments;
  kind?: 'constant' | 'flag' | 'id';
  /** Set where `column` has been logged for its long tail. */
  skewBeforeLog?: number;
  redundancy?: Redundancy;
}

export const COLLINEAR_ABOVE = 0.9;
/** An exponential distribution has a skew of 2; a longer tail than that decides the distances all by itself. */
const LONG_TAIL_SKEW = 2;
/** A log is worth taking if it leaves at most this much of the skew. It hardly bends values within 1 of each other. */
const SKEW_LEFT_BY_LOG = 0.75;
/** Fewer consecutive whole numbers than this are as likely to be measurements. */
const MIN_SERIAL_ROWS = 20;
const ID_NAMES = [/(^|[\s_.-])id$/i, /[a-z](Id|ID)$/, /^(customer|client|user|account)(id)?$/i];

function looksLikeId({ name, isInteger, count, min, max }: Column, { deviation }: ColumnMoments): boolean {
  if (!isInteger) return false;
  const serialVariance = (count * count - 1) / 12;
  const isSerial = max - min + 1 === count && Math.abs(deviation ** 2 / serialVariance - 1) < 1e-12;
  return ID_NAMES.some((pattern) => pattern.test(name)) || (isSerial && count >= MIN_SERIAL_ROWS);
}

function kindOf(column: Column, moments: ColumnMoments): Finding['kind'] {
  if (isConstant(column)) return 'constant';
  if (column.isInteger && column.min === 0 && column.max === 1) return 'flag';
  return looksLikeId(column, moments) ? 'id' : undefined;
}

export async function measure(scan: ColumnScan, columns: Column[]): Promise<Finding[]> {
  return (await measureMoments(scan, columns)).map((moments, index) => ({ column: columns[index], moments }));
}

/** Marks constants, flags and ids, and logs the columns whose long tail that shortens. */
export async function diagnose(scan: ColumnScan, findings: Finding[]): Promise<void> {
  for (const finding of findings) finding.kind = kindOf(finding.column, finding.moments);
  const skewed = findings.filter(
    ({ kind, column, moments }) => !kind && column.logMin === undefined && moments.skew > LONG_TAIL_SKEW,
  );
  const trials = await measure(
    scan,
    skewed.map(({ column }) => logged(column)),
  );
  skewed.forEach((finding, index) => {
    const skewBeforeLog = finding.moments.skew;
    const helps = Math.abs(trials[index].moments.skew) <= SKEW_LEFT_BY_LOG * skewBeforeLog;
    if (helps) Object.assign(finding, trials[index], { skewBeforeLog });
  });
}

export function correlate(scan: ColumnScan, findings: Finding[]): Promise<number[][]> {
  return measureCorrelations(
    scan,
    findings.map(({ column }) => column),
    findings.map(({ moments }) => moments),
  );
}

/** Marks the later column of each pair whose correlation is above `limit`. */
export async function markRedundant(scan: ColumnScan, findings: Finding[], limit: number): Promise<void> {
  const varying = findings.filter(({ column, kind }) => !isConstant(column) && kind !== 'id');
  if (varying.length < 2) return;
  const columns = varying.map(({ column }) => column);
  findRedundant(columns, await correlate(scan, varying), limit).forEach((redundancy, index) => {
    varying[index].redundancy = redundancy;
  });
}
