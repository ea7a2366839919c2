// Puts into words what sets a cluster apart from all the rows.
import { quoted } from '../base/columns.js';
import { highest } from '../base/lists.js';
import type { CategoryFacts } from './categories.js';
import type { ColumnFacts } from './columns.js';
import type { NotableRow } from './types.js';

interface Phrase {
  text: string;
  /** In standard deviations of all the rows. */
  strength: number;
}

const NOTABLE = 0.4;
const VERY = 1.25;
const MAX_NUMBERS = 3;
const MAX_SHARES = 2;
/** A share must differ by this much from that of all the rows to be worth words. */
const NOTABLE_SHARE = 0.1;
/** A share of a total is worth words when it is this many times the cluster's share of the rows. */
const CONCENTRATED = 2.5;
/** Averages and rates do not add up to anything. */
const NO_TOTAL = /(^|[^a-z])(avg|average|mean|median|rate|ratio|per|pct|percent)([^a-z]|$)/i;

function percent(share: number): string {
  const rounded = Math.round(100 * share);
  return `${share < 1 - 1e-9 ? Math.min(rounded, 99) : rounded}%`;
}

/** A cluster that holds most of the rows is near their mean by force, so it is measured by how far the rest are. */
function contrast(deviation: number, rowShare: number): number {
  return rowShare > 0.5 && rowShare < 1 ? (deviation * rowShare) / (1 - rowShare) : deviation;
}

function sharePhrase(subject: string, share: number, overall: number, rowShare: number): Phrase[] {
  const difference = contrast(share - overall, rowShare);
  if (Math.abs(difference) < NOTABLE_SHARE) return [];
  const strength = Math.abs(difference) / Math.sqrt(overall * (1 - overall));
  if (share > 1 - 1e-9) return [{ text: `all ${subject}`, strength }];
  if (share < 1e-9) return [{ text: `never ${subject}`, strength }];
  const often = difference > 0 ? (share > 0.5 ? 'mostly' : 'more often') : share < 0.2 ? 'rarely' : 'less often';
  return [{ text: `${often} ${subject} (${percent(share)})`, strength }];
}

function strongest(phrases: Phrase[], count: number): Phrase[] {
  const notable = phrases.filter(({ strength }) => strength >= NOTABLE);
  return notable.sort((left, right) => right.strength - left.strength).slice(0, count);
}

function numberPhrases(columns: ColumnFacts[], cluster: number, rowShare: number): Phrase[] {
  const phrases = columns.map(({ name, deviations = [], shares, isConcentrated }) => {
    const deviation = deviations[cluster];
    const text = `${Math.abs(deviation) >= VERY ? 'very ' : ''}${deviation > 0 ? 'high' : 'low'} ${name}`;
    return {
      text,
      strength: Math.abs(contrast(deviation, rowShare)),
      share: (isConcentrated && !NO_TOTAL.test(name) && shares?.[cluster]) || 0,
    };
  });
  const chosen = strongest(phrases, MAX_NUMBERS) as typeof phrases;
  const richest = highest(chosen, ({ share }) =>
    share >= Math.max(CONCENTRATED * rowShare, 0.1) && share <= 1 ? share : null,
  );
  if (richest) richest.text += ` (${percent(richest.share)} of the total)`;
  return chosen;
}

export interface Facts {
  columns: ColumnFacts[];
  categories: CategoryFacts[];
  /** Each cluster's share of the weight. */
  rowShares: number[];
}

/** Strongest first, with numbers before categories. Empty if nothing sets the cluster apart. */
export function phrasesFor({ columns, categories, rowShares }: Facts, cluster: number): string[] {
  const rowShare = rowShares[cluster];
  const named = columns.filter(({ deviations }) => deviations);
  const isTold = ({ name, feature }: ColumnFacts): boolean =>
    categories.some(
      (each) => each.name === name || (feature?.kind === 'indicator' && name.startsWith(`${each.name}=`)),
    );
  const flags = named
    .filter((column) => column.isFlag && !isTold(column))
    .flatMap(({ name, means }) => {
      const overall = means.reduce((total, mean, each) => total + mean * rowShares[each], 0);
      return sharePhrase(name, means[cluster], overall, rowShare);
    });
  const levels = categories.flatMap(({ name, clusters }) => {
    const level = clusters[cluster].telling;
    return level ? sharePhrase(`${name}=${level.value}`, level.share, level.overall, rowShare) : [];
  });
  const numbers = numberPhrases(
    named.filter(({ isFlag }) => !isFlag),
    cluster,
    rowShare,
  );
  return [...numbers, ...strongest([...flags, ...levels], MAX_SHARES)].map(({ text }) => text);
}

/** For a cluster that only its rows can describe. In words, rows count from 1. */
export function likeness(typical: NotableRow[]): string {
  return `like ${typical
    .slice(0, 3)
    .map(({ row, id }) => (id === undefined ? `row ${row + 1}` : quoted(id)))
    .join(', ')}`;
}
