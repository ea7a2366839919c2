// What the sheets of an xlsx workbook share: their list, the table of strings, and which styles are dates.
import { posix } from 'node:path';
import { invalidData } from '../../base/error.js';
import { checkUnpackedSize } from '../bytes/unpack.js';
import { attribute, elementPattern, type Parts, richText } from './markup.js';

export interface Tab {
  name: string;
  /** Undefined for a tab that has no cells, such as a chart. */
  path: string | undefined;
  isHidden: boolean;
}

export interface Book {
  parts: Parts;
  tabs: Tab[];
  strings: string[];
  /** By style number. */
  isDateStyle: boolean[];
  /** Whether days count from 1904, as they did on the Mac, and not from 1900. */
  isFrom1904: boolean;
}

/** Strings and cells take a few times the size of their XML. */
const MEMORY_PER_BYTE = 4;

export function checkRoomFor({ parts }: Pick<Book, 'parts'>, path: string | undefined): void {
  const size = parts.find(path)?.size ?? 0;
  checkUnpackedSize(parts.file.name, size, MEMORY_PER_BYTE * size, 'save the sheet as CSV');
}

/** The named attributes of each element of one name. */
function listOf(xml: string, element: string, ...names: string[]): (string | undefined)[][] {
  const finders = names.map(attribute);
  return Array.from(xml.matchAll(elementPattern(element)), ([, attributes]) => finders.map((find) => find(attributes)));
}

/** The parts that a part refers to, each with the last word of its type. */
async function relationships(parts: Parts, path: string): Promise<{ id?: string; type?: string; path: string }[]> {
  const { dir, base } = posix.parse(path);
  const xml = await parts.text(posix.join(dir, '_rels', `${base}.rels`));
  return listOf(xml, 'Relationship', 'Id', 'Type', 'Target').map(([id, type, target = '']) => ({
    id,
    type: type?.split('/').at(-1),
    path: posix.resolve('/', dir, target.replaceAll('\\', '/')).slice(1),
  }));
}

/** The built-in formats of dates and times, East Asian ones included. */
function isBuiltInDate(id: number): boolean {
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
}

/** Whether a format code has a part of a date or time outside its literal text, colours and conditions. */
function isDateCode(code: string): boolean {
  const bare = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi, '');
  return /[dmyhs]/i.test(bare) && !/[#?]|(?<![s0]\.?0*)0|^0/i.test(bare);
}

function dateStyles(xml: string): boolean[] {
  const within = (element: string): string => elementPattern(element).exec(xml)?.[2] ?? '';
  const codes = new Map(listOf(within('numFmts'), 'numFmt', 'numFmtId', 'formatCode').map(([id, code]) => [id, code]));
  return listOf(within('cellXfs'), 'xf', 'numFmtId').map(([id]) => {
    const code = codes.get(id);
    return code === undefined ? isBuiltInDate(Number(id)) : isDateCode(code);
  });
}

export async function readBook(parts: Parts): Promise<Book> {
  const path =
    (await relationships(parts, '')).find(({ type }) => type === 'officeDocument')?.path ?? 'xl/workbook.xml';
  const xml = await parts.text(path);
  const related = await relationships(parts, path);
  const tabs = listOf(xml, 'sheet', 'name', 'id', 'state').map(([name = '', id, state = 'visible']) => ({
    name,
    path: related.find((part) => part.id === id && part.type === 'worksheet')?.path,
    isHidden: state !== 'visible',
  }));
  if (tabs.length === 0)
    throw invalidData(`${parts.file.name} is an Office file with no sheets; save the table as .xlsx or CSV.`);
  const pathOf = (type: string): string =>
    related.find((part) => part.type === type)?.path ?? posix.join(posix.dirname(path), `${type}.xml`);

  checkRoomFor({ parts }, pathOf('sharedStrings'));
  const strings: string[] = [];
  for await (const some of parts.elements(pathOf('sharedStrings'), 'si')) {
    for (const [, , content = ''] of some) strings.push(richText(content).trim());
  }
  return {
    parts,
    tabs,
    strings,
    isDateStyle: dateStyles(await parts.text(pathOf('styles'))),
    isFrom1904: /^(1|true)$/.test(listOf(xml, 'workbookPr', 'date1904')[0]?.[0] ?? ''),
  };
}
