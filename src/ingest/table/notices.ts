import { listSome, quoted } from '../../base/columns.js';
import type { Message } from '../../base/message.js';
import { msg, option } from '../../base/message.js';
import { formatCount, plural } from '../../base/text.js';
import type { Contents, Provenance } from '../../dataset/dataset.js';
import { type Shards, spreadRows, sumColumns, valuesOf } from '../../dataset/shards.js';
import { isDoubtful } from '../../features/choose.js';
import { listMissing } from '../../features/encode.js';
import type { PlacedOddities, ReadCounts } from './counts.js';
import type { Joined } from './join.js';
import type { ReadOptions } from './options.js';

const VALUES_JUDGED = 50_000;
/** One row of this many columns is more likely a list of values than a record. */
const LONG_ROW = 20;
const SWAMPING_SHARE = 0.95;
const TOTAL_WORD = /^((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|suma|gesamt|razem|celkem|итого|合計|合计):?$/i;

export function oddityNotices({ short, comment, header }: PlacedOddities): string[] {
  return [
    short &&
      `Found ${plural(short.count, 'row')} with too few cells, first at ${short.place}; the absent cells count as missing.`,
    comment && `Skipped ${plural(comment.count, 'comment line')}, first at ${comment.place}.`,
    header && `Skipped ${plural(header.count, 'repeat')} of the header, first at ${header.place}.`,
  ].filter((notice) => notice !== undefined);
}

export function markNotices({ columns, marks }: Joined, features: number[]): string[] {
  const commas = features.filter((column) => marks.values[column] === ',').map((column) => columns[column]);
  if (commas.length === 0 || !features.some((column) => marks.values[column] === '.')) return [];
  return [`Read a decimal comma in ${listSome(commas)}, and a decimal point elsewhere.`];
}

/** Which columns and rows were left out, and why. */
export function lossNotices(provenance: Provenance, counts: ReadCounts): Message[] {
  const { skippedColumns } = provenance;
  const notices = [...new Set(skippedColumns.map(({ reason }) => reason))].map((reason): Message => {
    const names = skippedColumns.filter((column) => column.reason === reason).map(({ name }) => name);
    return `Skipped ${plural(names.length, 'column')} (${reason}): ${listSome(names, 30)}.`;
  });
  const culprits = listMissing(provenance.missingByColumn);
  if (counts.dropped > 0) {
    const remedy =
      2 * counts.dropped > counts.matched ? msg`; ${option('exclude')} or ${option('missing')} would keep them` : '';
    notices.push(
      msg`Dropped ${plural(counts.dropped, 'row')} of ${formatCount(counts.matched)} for missing values in ${culprits}${remedy}.`,
    );
  }
  if (counts.incomparable > 0) {
    notices.push(
      msg`${option('where')} left out ${plural(counts.incomparable, 'row')} in which it found text to compare with a number.`,
    );
  }
  return notices;
}

function variance(values: number[]): number {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
}

/** Whether the last row is the sum of the others in at least half of the columns. */
async function endsInSums(shards: Shards, columns: number[][], signal?: AbortSignal): Promise<boolean> {
  const last = [...(shards.arrays.at(-1) as Shards['arrays'][number]).subarray(-shards.width)];
  const isHalf = (flags: boolean[]): boolean => 2 * flags.filter(Boolean).length >= flags.length;
  const largest = columns.map(
    (values, at) => last[at] !== 0 && values.every((value) => Math.abs(value) <= Math.abs(last[at])),
  );
  if (columns[0].length < 5 || !isHalf(largest)) return false;
  const totals = await sumColumns(shards, signal);
  return isHalf(totals.map(({ sum }, at) => largest[at] && Math.abs(sum - 2 * last[at]) < 1e-3 * Math.abs(last[at])));
}

/** A category with two equally common levels has this variance over its indicators. */
const CATEGORY_VARIANCE = 0.5;

/** Things that are read rightly, and probably not what the user wants clustered. */
export async function suspicions(
  { table, columns: names, roles = [], encoding }: Contents,
  { parts }: Joined,
  counts: ReadCounts,
  { signal, sample = 1, transpose }: ReadOptions,
): Promise<{ warnings: Message[]; scaleWarning?: Message }> {
  const shards = valuesOf(table);
  const columns = spreadRows(shards, table.shape.rows, Math.max(16, Math.min(2000, VALUES_JUDGED / names.length)));
  const warnings: Message[] = [];
  if (counts.inputRows === 1 && names.length >= LONG_ROW && !transpose) {
    warnings.push(
      msg`The input was read as one row of ${plural(names.length, 'column')}; if each value is a row, give ${option('transpose', true)}.`,
    );
  }
  const word = counts.last?.cells.find((cell) => TOTAL_WORD.test(cell.trim()));
  // The reader of a table that people laid out finds its totals itself.
  if (
    sample === 1 &&
    !parts.at(-1)?.layout.byHand &&
    (word || (!encoding && (await endsInSums(shards, columns, signal))))
  ) {
    const name = word ? ` (${quoted(word)})` : '';
    warnings.push(
      msg`The last row${name}, ${counts.last?.place ?? ''}, looks like a total; if so, remove it or leave it out with ${option('where')}.`,
    );
  }
  // Scaling would give an id, a code or a date an equal say, when it should have none.
  if (roles.some((role) => role.used && isDoubtful(role) && (!role.isNamed || role.role === 'id'))) return { warnings };
  const variances = columns.map(variance);
  for (const { kind, source } of encoding?.features ?? [])
    if (kind === 'indicator') variances[source] = CATEGORY_VARIANCE;
  const largest = variances.reduce((most, next) => Math.max(most, next), 0);
  const share = largest / variances.reduce((sum, next) => sum + next, 0);
  if (!(share >= SWAMPING_SHARE && variances.filter((spread) => spread > 0).length > 1)) return { warnings };
  const name = names[variances.indexOf(largest)];
  const percent = share > 0.99 ? 'over 99' : `about ${Math.round(100 * share)}`;
  return {
    warnings,
    scaleWarning: msg`The column ${name} has ${percent}% of the variance, so the others hardly count; ${option('scale', 'zscore')} gives each an equal say.`,
  };
}
