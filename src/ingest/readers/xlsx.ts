import { unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { closest, listSome, matchName, quoted } from '../../base/columns.js';
import { messageOf, WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import { asBuffer } from '../bytes/decode.js';
import type { InputFile } from '../bytes/input-file.js';
import { checkUnpackedSize, openSeekable } from '../bytes/unpack.js';
import type { FormatOptions } from '../options.js';
import { findHeading } from '../records/header.js';
import { type Records, SAMPLE_ROWS, type Source } from '../records/source.js';
import { batchRows, rowNumbers, scalarCell } from './flatten.js';

/** A sheet's XML is parsed whole, which takes a few times its size. */
const MEMORY_PER_BYTE = 4;

interface Sheet {
  sheet: string;
  data: unknown[][];
}

async function readSheets(file: InputFile): Promise<Sheet[]> {
  const bytes = file.read(0, file.size as number);
  try {
    const sizes = new Map<string, number>();
    unzipSync(bytes, { filter: ({ name, originalSize }) => !sizes.set(name, originalSize) });
    if (!sizes.has('xl/workbook.xml')) {
      throw new WasmeansError(
        'INVALID_DATA',
        `${file.name} is a zip archive but not an xlsx workbook; unpack it, or save it as .xlsx or CSV.`,
      );
    }
    const unpacked = [...sizes.values()].reduce((total, size) => total + size, 0);
    checkUnpackedSize(file.name, unpacked, MEMORY_PER_BYTE * unpacked, 'save the sheet as CSV');
    return await readWorkbook(asBuffer(bytes));
  } catch (cause) {
    if (cause instanceof WasmeansError) throw cause;
    const message = `${file.name} cannot be read as xlsx (${messageOf(cause).slice(0, 200)}); save it again, or as CSV.`;
    throw new WasmeansError('INVALID_DATA', message, { cause });
  }
}

function chooseSheet(sheets: Sheet[], wanted: string | number, place: string): Sheet {
  const names = sheets.map(({ sheet }) => sheet);
  const found = sheets[typeof wanted === 'string' ? matchName(names, wanted) : -1] ?? sheets[Number(wanted) - 1];
  if (found) return found;
  const guess = closest(names, String(wanted));
  const remedy = guess === undefined ? `it has ${listSome(names.map(quoted))}.` : `did you mean ${quoted(guess)}?`;
  throw new WasmeansError('INVALID_OPTION', `${place} has no sheet ${quoted(String(wanted))}; ${remedy}`);
}

async function describe(file: InputFile, options: FormatOptions): Promise<Source> {
  const sheets = await readSheets(file);
  const used = sheets.filter(({ data }) => data.length > 0);
  const holdsNumbers = ({ data }: Sheet): boolean =>
    data.filter((row) => row.some((cell) => typeof cell === 'number')).length > 1;
  const { sheet, data } =
    options.sheet === undefined
      ? (used.find(holdsNumbers) ?? used[0] ?? { sheet: '', data: [] })
      : chooseSheet(sheets, options.sheet, file.name);
  const skipped = options.skipRows ?? 0;
  // A table need not start in column A.
  const margin = data.reduce((least, row) => Math.min(least, row.findIndex((cell) => cell !== null) >>> 0), 2 ** 31);
  const rows = data.slice(skipped).map((row) => row.slice(margin).map(scalarCell));
  const { bodyStart, warnings, ...heading } = findHeading(rows.slice(0, SAMPLE_ROWS), options, file.name);
  const others = used.filter((other) => other.sheet !== sheet).map((other) => quoted(other.sheet));
  if (options.sheet === undefined && others.length > 0) {
    warnings.push(
      msg`Read the sheet ${quoted(sheet)} of ${file.name}, not ${listSome(others)}; ${option('sheet')} chooses another.`,
    );
  }
  const size = batchRows(heading.columns.length);
  return {
    ...heading,
    name: file.name,
    format: `xlsx, sheet ${quoted(sheet)}`,
    warnings,
    unit: 'row',
    async *batches(): AsyncGenerator<Records> {
      for (let first = bodyStart; first < rows.length; first += size) {
        const records = rows.slice(first, first + size);
        yield { records, lines: rowNumbers(skipped + first, skipped + first + records.length) };
      }
    },
  };
}

export function openXlsx(file: InputFile, options: FormatOptions & RunOptions): Promise<Source> {
  return openSeekable(file, (unpacked) => describe(unpacked, options), options.signal);
}
