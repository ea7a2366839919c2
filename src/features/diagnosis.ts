import type { ColumnRole } from '../dataset/dataset.js';
import { findRedundant, measureCorrelations, type Redundancy } from './correlations.js';
import { type ColumnMoments, measureMoments } from './moments.js';
import { type Column, type ColumnScan, compressed, isConstant } from './ranges.js';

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
/** With negative values two long tails can cancel in the skew, so a value this many deviations out counts too. */
const LONG_TAIL_REACH = 8;

/** How many standard deviations the farthest value lies from the mean. */
function reachOf({ column: { min, max }, moments: { mean, deviation } }: Finding): number {
  return Math.max(max - mean, mean - min) / deviation;
}

function hasLongTail(finding: Finding): boolean {
  const { skew } = finding.moments;
  return skew > LONG_TAIL_SKEW || (finding.column.min < 0 && reachOf(finding) > LONG_TAIL_REACH);
}

function kindOf(column: Column, isId: boolean): Finding['kind'] {
  if (isConstant(column)) return 'constant';
  if (column.isInteger && column.min === 0 && column.max === 1) return 'flag';
  return isId ? 'id' : undefined;
}

export async function measure(scan: ColumnScan, columns: Column[]): Promise<Finding[]> {
  return (await measureMoments(scan, columns)).map((moments, index) => ({ column: columns[index], moments }));
}

/** Marks constants, flags and the ids that nobody asked for, and logs the columns whose long tail that shortens. */
export async function diagnose(scan: ColumnScan, findings: Finding[], roles: ColumnRole[]): Promise<void> {
  const ids = new Set(roles.filter(({ role, isNamed }) => role === 'id' && !isNamed).map(({ column }) => column));
  for (const finding of findings) finding.kind = kindOf(finding.column, ids.has(finding.column.name));
  const skewed = findings.filter((each) => !each.kind && each.column.logMin === undefined && hasLongTail(each));
  const trials = await measure(
    scan,
    skewed.map(({ column }) => compressed(column)),
  );
  skewed.forEach((finding, index) => {
    const trial = trials[index];
    const skewBeforeLog = finding.moments.skew;
    const helps =
      Math.abs(trial.moments.skew) <= SKEW_LEFT_BY_LOG * Math.abs(skewBeforeLog) ||
      (trial.column.signedLog && reachOf(trial) <= SKEW_LEFT_BY_LOG * reachOf(finding));
    if (helps) Object.assign(finding, trial, { skewBeforeLog });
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
