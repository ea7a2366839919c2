import { WasmeansError } from '../base/error.js';
import { type Message, msg, option } from '../base/message.js';
import { formatCount } from '../base/text.js';
import type { Contents } from '../dataset/dataset.js';
import { columnOf, valuesOf } from '../dataset/shards.js';
import type { NamedSource } from './ranges.js';

/** The table that is extracted from a Stack Exchange dump, one row a user. */
export const USER_COLUMNS = [
  'id',
  'reputation',
  'signup_date',
  'last_access_date',
  'has_website',
  'has_location',
  'has_about_me',
  'profile_views',
  'up_votes',
  'down_votes',
  'age',
  'number_of_badges',
  'number_of_comments',
  'total_answer_score',
  'total_answer_views',
  'total_answer_comments',
  'total_answer_favourites',
  'total_answers',
  'average_answer_score',
  'average_answer_body_length',
  'average_answer_comments',
  'total_question_score',
  'total_question_views',
  'total_question_answers',
  'total_question_accepted_answers',
  'total_question_comments',
  'total_question_favourites',
  'total_questions',
  'average_question_score',
  'average_question_body_length',
  'average_answers_per_question',
  'average_accepted_answers_per_question',
  'average_question_comments',
] as const;

export type UserColumn = (typeof USER_COLUMNS)[number];

export const USER_DATES: readonly string[] = ['signup_date', 'last_access_date'] satisfies UserColumn[];

/** The id, the flags, two totals that are always 0, and three that on Stack Overflow follow another above 0.9. */
const LEFT_OUT = /^(id|has_.*|total_answer_(views|favourites|comments)|total_question_(answers|comments))$/;

/** The columns that the preset reads. */
export const PRESET_INPUTS: readonly string[] = USER_COLUMNS.filter((name) => !LEFT_OUT.test(name));

/** The columns to read as dates, in a table that `extract users` wrote. In any other table they are text. */
export function userDatesIn(header: readonly string[]): readonly string[] {
  return PRESET_INPUTS.every((name) => header.includes(name)) ? USER_DATES : [];
}

/** The rest follow a power law. */
const NOT_LOGGED = /^(age|average_question_body_length|average_.*answers_per_question)$/;

export function presetLogs(name: string): boolean {
  return !NOT_LOGGED.test(name);
}

function refuse(cause: string): WasmeansError {
  return new WasmeansError('INVALID_DATA', `The stackexchange preset ${cause}.`);
}

export function checkPresetHeader(header: readonly string[]): void {
  const absent = PRESET_INPUTS.find((name) => !header.includes(name));
  if (absent) throw refuse(`needs a column ${absent}; give it a dump, or the table that extract users writes`);
}

/** The preset's features, less any whose columns were in the input but were not chosen. */
export function presetSources({ columns, named, provenance, table }: Contents): NamedSource[] {
  const names: readonly string[] = !named && columns.length === USER_COLUMNS.length ? USER_COLUMNS : columns;
  checkPresetHeader([...names, ...(provenance?.header ?? [])]);
  const unread = provenance?.skippedColumns.find(({ name }) => PRESET_INPUTS.includes(name));
  if (unread) throw refuse(`needs the column ${unread.name}, which was skipped; correct it, or exclude it`);
  if (table.shape.precision === 'f32') throw refuse('cannot count days in float32; load the rows with precision f64');
  const [daysSince, lastAccess] = USER_DATES.map((name) => names.indexOf(name));
  return PRESET_INPUTS.flatMap((name): NamedSource[] => {
    const source = names.indexOf(name);
    if (source < 0 || source === daysSince) return [];
    if (source !== lastAccess) return [{ name, source }];
    return daysSince < 0 ? [] : [{ name: 'been_user_number_days', source, daysSince }];
  });
}

/** The study counted an unknown age as 0, and so does the preset. */
export function presetNotices({ table }: Contents, sources: NamedSource[]): Message[] {
  const age = sources.find(({ name }) => name === 'age');
  const unknown = age ? columnOf(valuesOf(table), age.source).filter((years) => years === 0).length : 0;
  if (unknown === 0) return [];
  return [
    msg`The age is unknown for ${formatCount(unknown)} of ${formatCount(table.shape.rows)} users and counts as 0, as in the study, so mean ages are too low; ${option('exclude', ['age'])} leaves it out.`,
  ];
}
