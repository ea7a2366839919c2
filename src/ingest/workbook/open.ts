import { quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import type { Message } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import type { InputFile } from '../bytes/input-file.js';
import type { ZipEntry } from '../bytes/zip.js';
import type { FormatOptions } from '../options.js';
import { choiceNotices, findChoice } from '../readers/choice.js';
import type { Source } from '../records/source.js';
import { findTable, profileHead } from '../sheet/find-table.js';
import { type Book, checkRoomFor, readBook, type Tab } from './book.js';
import { sheetOf } from './grid.js';
import { Parts } from './markup.js';
import { readRows } from './rows.js';

const ROWS_SURVEYED = 200;
/** A lone column of fewer numbers than this is more likely an edition, a year and a list of pages than data. */
const COVER_NUMBERS = 40;
const COVER_NAME =
  /^(cover|title|about|read ?me|notes?|info(rmation)?|(table of )?contents|toc|index|intro\w*|instructions?|meta-?data|description|summary|definitions|legend|codebook|deckblatt|inhalt|sommaire)( ?(page|sheet))?$/i;

/** How likely a sheet is to be the data, judged by the table in its first rows; 0 if it is empty. */
async function rank(book: Book, tab: Tab): Promise<number> {
  const rows = await readRows(book, tab, ROWS_SURVEYED);
  if (rows.length === 0) return 0;
  const { records, body } = profileHead(sheetOf(tab.name, rows), {});
  const count = records.filter((row) => body.numbersIn(row) > 0).length;
  if (count < 2) return tab.isHidden ? 0.5 : 1;
  if (tab.isHidden) return 2;
  const isSlight = body.numeric.length < 2 && count < COVER_NUMBERS;
  const isNamedCover = COVER_NAME.test(tab.name.trim());
  if (!isSlight) return isNamedCover ? 4 : 6;
  // A cover's numbers stand beside their labels, with no header over them.
  const hasHeader = records.some((row) => body.isWordy(row));
  return isNamedCover || !hasHeader ? 3 : 5;
}

/** The first of the sheets that are most likely data. */
async function chooseTab(book: Book): Promise<{ tab: Tab; notices: Message[] }> {
  const ranks: number[] = [];
  for (const tab of book.tabs) ranks.push(await rank(book, tab));
  const tab = book.tabs[ranks.indexOf(Math.max(...ranks))];
  const names = book.tabs.filter((_, index) => ranks[index] > 0).map(({ name }) => name);
  return { tab, notices: choiceNotices({ file: book.parts.file.name, noun: 'sheet', names }, tab.name) };
}

function namedTab({ tabs, parts }: Book, wanted: string | number): Tab {
  const file = parts.file.name;
  const tab = tabs[findChoice({ file, noun: 'sheet', names: tabs.map(({ name }) => name) }, wanted)];
  if (tab.path) return tab;
  throw new WasmeansError(
    'INVALID_OPTION',
    `The sheet ${quoted(tab.name)} of ${file} is a chart, with no cells; choose another.`,
  );
}

export async function openWorkbook(
  file: InputFile,
  entries: ZipEntry[],
  options: FormatOptions & RunOptions,
): Promise<Source> {
  const book = await readBook(new Parts(file, entries, options.signal));
  const choice =
    options.sheet === undefined ? await chooseTab(book) : { tab: namedTab(book, options.sheet), notices: [] };
  checkRoomFor(book, choice.tab.path);
  const rows = await readRows(book, choice.tab);
  const size = rows.at(-1)?.number;
  const {
    firstLine: _,
    notices,
    position,
    ...table
  } = await findTable(sheetOf(file.name, rows, options.skipRows), options);
  return {
    ...table,
    name: file.name,
    format: `xlsx, sheet ${quoted(choice.tab.name)}`,
    unit: 'row',
    get warnings(): Message[] {
      return [...choice.notices, ...notices()];
    },
    progress: () => ({ done: position(), size }),
  };
}
