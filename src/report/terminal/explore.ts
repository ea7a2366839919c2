// The one screen of `explore`.
import { listSome } from '../../base/columns.js';
import { wordAll } from '../../base/message.js';
import { plural } from '../../base/text.js';
import type { Contents } from '../../dataset/dataset.js';
import { vectorOf } from '../../features/column-names.js';
import type { Exploration } from '../../fit/explore.js';
import { describeSeparation, formatClusterTable, formatClusterWords, formatStability } from './clusters.js';
import { formatEvaluation } from './runs.js';
import { escapeControl, renderProse } from './table.js';

const MAX_COLUMNS = 8;
const KINDS: Record<string, string> = {
  measure: 'numbers',
  flag: 'yes or no',
  category: 'categories',
  vector: 'a vector',
};

function describeUsed({ roles }: Exploration): string {
  const byRole = new Map<string, Set<string>>();
  for (const { column, role } of roles.filter(({ used }) => used)) {
    byRole.set(role, (byRole.get(role) ?? new Set<string>()).add(vectorOf(column) ?? column));
  }
  return `Used ${Array.from(byRole, ([role, names]) => `${listSome([...names], 6)} (${KINDS[role] ?? role})`).join('; ')}.`;
}

function headline({ fit, distinct, runs }: Exploration): string {
  const groups = fit.distinctGroups.length;
  const rows = plural(fit.rows, 'row');
  if (fit.k === 1) return distinct || runs.length === 1 ? `1 cluster of ${rows}` : `No distinct groups in ${rows}`;
  if (!distinct) return `No distinct groups in ${rows}; here they are cut into ${fit.k} segments`;
  if (groups === 1) return `${fit.k} segments of ${rows}`;
  return `${groups} distinct groups in ${rows}${groups < fit.k ? `, as ${fit.k} clusters` : ''}`;
}

export function formatExploration(result: Exploration, { warnings, preparation }: Contents, width: number): string {
  const { fit, runs, reasons, distinct, command } = result;
  const section = (title: string, sentences: string[]): string =>
    `${title}\n${sentences.map((sentence) => renderProse(sentence, width, '  ')).join('')}`;
  const tried = `Tried k from ${runs[0].k} to ${runs[runs.length - 1].k}.`;
  // Without groups, the sweep's first and last reasons say what the fit's own gaps do.
  const choice = distinct || fit.k === 1 ? reasons : reasons.slice(1, -1);
  return [
    `${headline(result)}\n`,
    section('Columns', [describeUsed(result), ...wordAll(warnings)]),
    section('How sure is that?', [describeSeparation(fit).join(' '), [tried, ...choice].join(' ')].filter(Boolean)),
    formatClusterTable(fit, width, { preparation, maxColumns: MAX_COLUMNS, hasScores: false }),
    formatClusterWords(fit, width),
    ...formatStability(fit, width),
    formatEvaluation(fit, width),
    `The same result, to keep or to change:\n  ${escapeControl(command)}\n`,
  ]
    .filter(Boolean)
    .join('\n');
}
