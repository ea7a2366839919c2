import { listSome, quoted } from '../../base/columns.js';
import { invalidData } from '../../base/error.js';
import { type Message, msg, option } from '../../base/message.js';
import type { ZipEntry } from '../bytes/zip.js';
import { choiceNotices, findChoice } from './choice.js';

/** What archivers and Spark add, which is no part of the content. */
const BOOKKEEPING = /(^|\/)(\.[^/]|_|Thumbs\.db$|desktop\.ini$)/i;
/** What comes with a table to describe it. */
const DESCRIPTION =
  /(^|\/)(read_?me|licen[cs]e|copying|citation|index$|metadata|codebook)[^/]*$|[_ -]metadata\.\w+$|\.(md|pdf|html?|docx?|rtf|names|info|png|jpe?g|py|r|ipynb)$/i;

/** `table` is an archive that only packs its files. */
export function kindOfZip(file: string, entries: ZipEntry[]): string {
  const has = (pattern: RegExp): boolean => entries.some(({ name }) => pattern.test(name));
  if (has(/(^|\/)workbook\.bin$/i))
    throw invalidData(`${file} is a binary Excel workbook (.xlsb); save it as .xlsx or CSV.`);
  if (has(/^content\.xml$/) && has(/^mimetype$/)) {
    throw invalidData(`${file} is an OpenDocument file (.ods); save it as .xlsx or CSV.`);
  }
  if (has(/^(\[Content_Types\]\.xml|xl\/workbook\.xml)$/i)) return 'xlsx';
  return entries.length > 0 && entries.every(({ name }) => name.endsWith('.npy')) ? 'npz' : 'table';
}

/** The one table in an archive, or the one that `wanted` names. With one table, `wanted` is left for its sheets. */
export function chooseMember(
  file: string,
  entries: ZipEntry[],
  wanted: string | number | undefined,
): { entry: ZipEntry; notices: Message[]; usesSheet: boolean } {
  const members = entries.filter(({ name }) => !BOOKKEEPING.test(name));
  const choices = { file, noun: 'file', names: members.map(({ name }) => name) };
  const tables = members.length > 1 ? members.filter(({ name }) => !DESCRIPTION.test(name)) : members;
  const isForWorkbook =
    tables.length === 1 && /\.(xls[xm]|npz|json)$/i.test(tables[0].name) && !choices.names.includes(`${wanted}`);
  if (wanted !== undefined && !isForWorkbook)
    return { entry: members[findChoice(choices, wanted)], notices: [], usesSheet: true };
  if (tables.length === 1)
    return { entry: tables[0], notices: choiceNotices(choices, tables[0].name), usesSheet: false };
  if (members.length === 0) throw invalidData(`${file} is a zip archive that holds no files.`);
  const names = (tables.length > 0 ? tables : members).map(({ name }) => name);
  throw invalidData(
    msg`${file} is a zip archive that holds ${listSome(names.map(quoted))}; choose one, as with ${option('sheet', names[0])}, or unpack it.`,
  );
}
