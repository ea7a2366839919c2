// Decides which columns to cluster, from their roles, and says why.
import { listSome, quoted } from '../base/columns.js';
import { type Message, msg, option } from '../base/message.js';
import type { ColumnRole, Contents } from '../dataset/dataset.js';
import { forEachGap, valuesOf } from '../dataset/shards.js';
import { foldVectors, vectorOf } from './column-names.js';
import { countLevels, MAX_LEVELS } from './levels.js';
import type { PrepareOptions } from './options.js';

/** A list of this many numbers is taken for an embedding. */
const LONG_VECTOR = 16;

export interface Choice {
  roles: ColumnRole[];
  notices: Message[];
  distanceMeasure?: 'cosine';
}

const namesOf = (roles: ColumnRole[]): string[] => foldVectors(roles.map(({ column }) => column));

function asRole({ role, reason }: ColumnRole): string {
  return `${role === 'id' ? 'an' : 'a'} ${role}: ${reason}`;
}

/** One notice for each group of columns to which `why` gives the same words. */
function noticesFor(
  roles: ColumnRole[],
  why: (role: ColumnRole) => string,
  say: (subject: string, why: string, group: ColumnRole[]) => Message,
): Message[] {
  return [...new Set(roles.map(why))].map((words) => {
    const group = roles.filter((role) => why(role) === words);
    return say(listSome(namesOf(group).map(quoted)), words, group);
  });
}

/** The option that clusters these columns as well. In a wide table the list would be too long to print. */
function undoing(roles: ColumnRole[], group: ColumnRole[]): Message {
  const names = namesOf(roles.filter((role) => role.used || group.includes(role)));
  return option('columns', names.length > 12 ? undefined : names);
}

/** Numbers and flags can be clustered as they are, but naming a column of names or sentences would not help. */
function leftOut(
  { columns }: Contents,
  roles: ColumnRole[],
  unused: ColumnRole[],
  why: (role: ColumnRole) => string,
): Message[] {
  return noticesFor(unused, why, (subject, words, group) => {
    const usable = group.filter(
      ({ column, role }) => role === 'flag' || (role !== 'empty' && columns.includes(column)),
    );
    const undo = usable.length > 0 ? msg`; ${undoing(roles, usable)} overrides this` : '';
    return msg`Left out ${subject} (${words})${undo}.`;
  });
}

export function isDoubtful({ role }: ColumnRole): boolean {
  return role === 'id' || role === 'code' || role === 'date';
}

/** Every column of numbers but the plain ids. `dropsIds` leaves out the doubtful ones too. */
function choosePlainly(contents: Contents, roles: ColumnRole[], dropsIds: boolean): Choice {
  const stored = new Set(contents.columns);
  const isId = (role: ColumnRole): boolean => !role.isNamed && !!(role.isPlain || (dropsIds && role.role === 'id'));
  for (const role of roles) role.used = !!role.isNamed || (stored.has(role.column) && !isId(role));
  if (!roles.some(({ used }) => used)) for (const role of roles) role.used = stored.has(role.column);
  const used = roles.filter((role) => role.used);
  const doubtful = used.filter(
    (role) => used.length > 1 && stored.has(role.column) && (role.isNamed ? role.role === 'id' : isDoubtful(role)),
  );
  const ids = roles.filter((role) => !role.used && (role.isPlain || stored.has(role.column)));
  const warnings = noticesFor(doubtful, asRole, (subject, words, group) => {
    const start = group.length > 1 ? `Each of the columns ${subject}` : `The column ${subject}`;
    return msg`${start} looks like ${words}; if so, leave it out with ${option('exclude', namesOf(group).slice(0, 12))}.`;
  });
  return { roles, notices: [...leftOut(contents, roles, ids, asRole), ...warnings] };
}

/** The share of the rows in which each column that was read has no value. */
function missingShares({ table, columns, categories = [] }: Contents): Map<string, number> {
  const counts = columns.map(() => 0);
  forEachGap(valuesOf(table), (_, column) => counts[column]++);
  const { rows } = table.shape;
  return new Map([
    ...columns.map((name, column) => [name, counts[column] / rows] as const),
    ...categories.map((column) => [column.name, countLevels(column).missing / rows] as const),
  ]);
}

/** The elements of the longest vector, if it is long. */
function longVector(roles: ColumnRole[]): ColumnRole[] {
  const elements = roles.filter(({ role }) => role === 'vector');
  const vectors = namesOf(elements).map((name) => elements.filter(({ column }) => vectorOf(column) === name));
  return vectors.sort((left, right) => right.length - left.length).find(({ length }) => length >= LONG_VECTOR) ?? [];
}

function chooseAutomatically(contents: Contents, roles: ColumnRole[]): Choice {
  const shares = missingShares(contents);
  const isGappy = ({ column }: ColumnRole): boolean => (shares.get(column) ?? 0) > 0.5;
  const usable = roles.filter((role) => role.isNamed || (shares.has(role.column) && !isGappy(role)));
  const vector = longVector(usable);
  const measures = vector.length > 0 ? vector : usable.filter(({ role }) => /measure|flag|vector/.test(role));
  for (const role of [...measures, ...roles.filter(({ isNamed }) => isNamed)]) role.used = true;
  const notices: Message[] = [];
  const hasFewLevels = ({ column }: ColumnRole): boolean =>
    (contents.categories?.find(({ name }) => name === column)?.values.length ?? 0) <= MAX_LEVELS;
  const categories = usable.filter((role) => role.role === 'category' && !role.used && hasFewLevels(role));
  if (roles.filter(({ used }) => used).length < 2 && categories.length > 0) {
    for (const role of categories) role.used = role.isCoded = true;
    const names = namesOf(categories);
    notices.push(
      msg`Clustered the categories ${listSome(names.map(quoted))}, as there is little else; ${option('exclude', names)} leaves them out.`,
    );
  }
  const unused = roles.filter(({ used }) => !used);
  const describing = unused.filter((role) => role.role === 'category' && usable.includes(role));
  if (describing.length > 0) {
    const names = namesOf(describing);
    notices.push(
      msg`Kept ${listSome(names.map(quoted))} to describe the clusters; ${option('categories', names.slice(0, 12))} clusters on that too.`,
    );
  }
  const rest = unused.filter((role) => !describing.includes(role));
  const why = (role: ColumnRole): string => {
    if (isDoubtful(role)) return asRole(role);
    if (role.role === 'empty' || role.role === 'text') return role.reason;
    return isGappy(role) ? 'mostly missing' : vector.length > 0 ? 'the vector is clustered alone' : asRole(role);
  };
  notices.unshift(...leftOut(contents, roles, rest, why));
  if (vector.length === 0 || roles.length - unused.length > vector.length) return { roles, notices };
  notices.push(
    msg`Clustered the vector ${quoted(namesOf(vector)[0])} by cosine, unless ${option('distanceMeasure', 'euclidean')} is given.`,
  );
  return { roles, notices, distanceMeasure: 'cosine' };
}

/** Marks the columns to use. A column that the caller named is always among them. */
export function chooseColumns(contents: Contents, judged: ColumnRole[], { preset, scale }: PrepareOptions): Choice {
  const roles = judged.map((role) => ({ ...role, used: false }));
  return preset === 'auto' ? chooseAutomatically(contents, roles) : choosePlainly(contents, roles, scale === 'auto');
}
