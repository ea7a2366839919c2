// When the preset turns to a table's text, and what then becomes of its other columns.
import { listSome, quoted } from '../base/columns.js';
import { type Message, msg, option } from '../base/message.js';
import type { ColumnRole } from '../dataset/dataset.js';
import { foldVectors } from '../features/column-names.js';
import { SENTENCES } from '../features/roles.js';
import { optionForColumns } from './options.js';

/** The columns of sentences, if the preset has found at most one column of numbers or flags to cluster. */
export function textInstead(roles: ColumnRole[], options: object): string[] {
  const others = roles.filter(({ used, role }) => used && role !== 'category');
  if (others.length > 1 || optionForColumns(options)) return [];
  return roles.filter(({ reason }) => reason === SENTENCES).map(({ column }) => column);
}

export interface TextRoles {
  roles: ColumnRole[];
  /** Those that describe the clusters. */
  categories: string[];
  notices: Message[];
}

/** `judged` is empty without the preset. */
export function rolesBeside(judged: ColumnRole[], columns: string[], isAsked: boolean): TextRoles {
  const own = (column: string): ColumnRole => ({ column, role: 'text', reason: SENTENCES, used: true });
  const roles = [
    ...judged.map((role) => (columns.includes(role.column) ? own(role.column) : { ...role, used: false })),
    ...columns.filter((name) => !judged.some(({ column }) => column === name)).map(own),
  ];
  const namesOf = (isCategory: boolean): string[] =>
    roles.filter(({ used, role }) => !used && (role === 'category') === isCategory).map(({ column }) => column);
  const [categories, rest] = [namesOf(true), foldVectors(namesOf(false))];
  const notices = [
    !isAsked &&
      msg`Clustered the words of ${listSome(columns.map(quoted))}, as there is little else; ${option('exclude', columns)} leaves them out.`,
    rest.length > 0 && `Left out ${listSome(rest.map(quoted))} (the text is clustered alone).`,
    categories.length > 0 && `Kept ${listSome(categories.map(quoted))} to describe the clusters.`,
  ];
  return { roles, categories, notices: notices.filter((notice) => notice !== false) };
}
