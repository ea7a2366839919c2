import type { Message } from '../../base/message.js';
import { plural } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import { checkpoint } from '../../engine/host.js';
import { USER_COLUMNS, type UserColumn } from '../../features/preset.js';
import { type ExtractedTable, extractedTable } from '../extracted-table.js';
import { Dump, type DumpTable } from './dump.js';
import { DUMP_FORMAT, type DumpInput } from './dump-names.js';
import { type Field, FieldKind } from './fields.js';
import { type RecordBatch, scanTable } from './scan-table.js';
import { UserRows } from './user-rows.js';

const indexOf = (column: UserColumn): number => USER_COLUMNS.indexOf(column);

/** These give the first columns, in order. */
const USER_FIELDS: Field[] = [
  { name: 'Id', kind: FieldKind.Integer },
  { name: 'Reputation', kind: FieldKind.Integer },
  ...['CreationDate', 'LastAccessDate'].map((name) => ({ name, kind: FieldKind.Date })),
  ...['WebsiteUrl', 'Location', 'AboutMe'].map((name) => ({ name, kind: FieldKind.Filled })),
  ...['Views', 'UpVotes', 'DownVotes', 'Age'].map((name) => ({ name, kind: FieldKind.Integer })),
];

/** The attributes of a post that are added up, and their columns for a question and for an answer. */
const POST_TOTALS: [attribute: string, question: UserColumn, answer?: UserColumn][] = [
  ['Score', 'total_question_score', 'total_answer_score'],
  ['ViewCount', 'total_question_views', 'total_answer_views'],
  ['CommentCount', 'total_question_comments', 'total_answer_comments'],
  ['FavoriteCount', 'total_question_favourites', 'total_answer_favourites'],
  ['Body', 'average_question_body_length', 'average_answer_body_length'],
  ['AnswerCount', 'total_question_answers'],
];

const POST_KINDS: Record<string, FieldKind> = { Body: FieldKind.Length, DeletionDate: FieldKind.Filled };
const POST_FIELDS: Field[] = [
  'OwnerUserId',
  'PostTypeId',
  'AcceptedAnswerId',
  'DeletionDate',
  ...POST_TOTALS.map(([name]) => name),
].map((name) => ({ name, kind: POST_KINDS[name] ?? FieldKind.Integer }));
const [OWNER, POST_TYPE, ACCEPTED, DELETED, FIRST_TOTAL] = [0, 1, 2, 3, 4];
const [QUESTION, ANSWER] = [1, 2];
const QUESTION_TOTALS = POST_TOTALS.map(([, column]) => indexOf(column));
const ANSWER_TOTALS = POST_TOTALS.flatMap(([, , column]) => (column ? indexOf(column) : []));
const QUESTIONS = indexOf('total_questions');
const ANSWERS = indexOf('total_answers');
const ACCEPTED_ANSWERS = indexOf('total_question_accepted_answers');

/** Each average, with its total and its count. That of a body's length holds its own total until the end. */
const AVERAGES = (
  [
    ['average_answer_score', 'total_answer_score', 'total_answers'],
    ['average_answer_body_length', 'average_answer_body_length', 'total_answers'],
    ['average_answer_comments', 'total_answer_comments', 'total_answers'],
    ['average_question_score', 'total_question_score', 'total_questions'],
    ['average_question_body_length', 'average_question_body_length', 'total_questions'],
    ['average_answers_per_question', 'total_question_answers', 'total_questions'],
    ['average_accepted_answers_per_question', 'total_question_accepted_answers', 'total_questions'],
    ['average_question_comments', 'total_question_comments', 'total_questions'],
  ] satisfies UserColumn[][]
).map(([average, total, count]) => ({ average: indexOf(average), total: indexOf(total), count: indexOf(count) }));

/** A missing date stays missing, since 0 would say 1970. */
function addUsers(users: UserRows, { rows, records }: RecordBatch): void {
  const width = USER_FIELDS.length;
  for (let first = 0; first < rows * width; first += width) {
    const row = users.append(records[first]);
    const values = users.valuesOf(row);
    const start = users.startOf(row);
    for (let field = 1; field < width; field++) {
      const value = records[first + field];
      values[start + field] = Number.isNaN(value) && USER_FIELDS[field].kind !== FieldKind.Date ? 0 : value;
    }
  }
}

/** Returns how many were left out as deleted. */
function addPosts(users: UserRows, { rows, records }: RecordBatch): number {
  let deleted = 0;
  const width = POST_FIELDS.length;
  for (let first = 0; first < rows * width; first += width) {
    if (records[first + DELETED] === 1) {
      deleted++;
      continue;
    }
    const type = records[first + POST_TYPE];
    const row = type === QUESTION || type === ANSWER ? users.find(records[first + OWNER]) : -1;
    if (row < 0) continue;
    const values = users.valuesOf(row);
    const start = users.startOf(row);
    const totals = type === QUESTION ? QUESTION_TOTALS : ANSWER_TOTALS;
    for (let total = 0; total < totals.length; total++) {
      values[start + totals[total]] += records[first + FIRST_TOTAL + total] || 0;
    }
    values[start + (type === QUESTION ? QUESTIONS : ANSWERS)]++;
    if (type === QUESTION && !Number.isNaN(records[first + ACCEPTED])) values[start + ACCEPTED_ANSWERS]++;
  }
  return deleted;
}

async function countByUser(users: UserRows, table: DumpTable, column: number, options: RunOptions): Promise<void> {
  const fields = [{ name: 'UserId', kind: FieldKind.Integer }];
  for await (const { rows, records } of scanTable(table, fields, options)) {
    for (let record = 0; record < rows; record++) {
      const row = users.find(records[record]);
      if (row >= 0) users.valuesOf(row)[users.startOf(row) + column]++;
    }
  }
}

function finishRow(values: Float64Array, start: number): void {
  values[start] ||= 0;
  if (values[start + QUESTIONS] + values[start + ANSWERS] === 0) return;
  for (const { average, total, count } of AVERAGES) {
    if (values[start + count] > 0) values[start + average] = values[start + total] / values[start + count];
  }
}

/** One row for each row of Users.xml, in that order. */
export async function readUsers(
  input: DumpInput,
  options: RunOptions,
): Promise<{ users: UserRows; warnings: Message[] }> {
  const dump = await Dump.open(input);
  const [userTable, postTable] = [dump.require('Users'), dump.require('Posts')];
  const counted = [
    { title: 'Badges', table: dump.find('Badges'), column: 'number_of_badges' },
    { title: 'Comments', table: dump.find('Comments'), column: 'number_of_comments' },
  ] as const;
  const warnings: Message[] = [];
  const users = new UserRows();
  try {
    for await (const batch of scanTable(userTable, USER_FIELDS, options)) addUsers(users, batch);
    const repeated = users.buildIndex();
    if (repeated > 0) {
      warnings.push(`${userTable.label} repeats an Id in ${plural(repeated, 'row')}; activity counts for the first.`);
    }
    let deleted = 0;
    for await (const batch of scanTable(postTable, POST_FIELDS, options)) deleted += addPosts(users, batch);
    if (deleted > 0) warnings.push(`Left out ${plural(deleted, 'deleted post')} of ${postTable.label}.`);
    for (const { title, table, column } of counted) {
      if (table) await countByUser(users, table, indexOf(column), options);
      else warnings.push(`The dump has no ${title}.xml, so ${column} is 0 for every user.`);
    }
    for (let row = 0; row < users.count; row++) {
      if (row % 65_536 === 0) await checkpoint(options.signal);
      finishRow(users.valuesOf(row), users.startOf(row));
    }
    return { users, warnings };
  } catch (error) {
    users.discard();
    throw error;
  }
}

/**
 * The 33 columns that describe each user of a Stack Exchange dump, with dates in epoch milliseconds. The input is a
 * folder of XML files, plain or gzipped, or the `.7z` files as published.
 */
export async function extractUsers(input: DumpInput, options: RunOptions = {}): Promise<ExtractedTable> {
  const started = performance.now();
  const { users, warnings } = await readUsers(input, options);
  const origin = { inputs: [input].flat(), format: DUMP_FORMAT, warnings, started };
  return extractedTable(users.finish(), USER_COLUMNS, origin);
}
