// A workbook of one sheet, zipped as its rows come. Text is stored inline, where a spreadsheet never runs it.
import { strToU8, Zip, ZipDeflate } from 'fflate';
import { quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { formatCount } from '../../base/text.js';
import { jsonOf, type TypedBatches, type TypedColumn, type TypedValue } from './typed.js';

/** Excel's own limits, and that of a zip entry without the 64-bit extension. */
const MAX = { rows: 1_048_576, columns: 16_384, characters: 32_767, bytes: 2 ** 32 - 2 ** 20 };
/** A spreadsheet keeps 15 digits, so a longer integer, such as an id, is stored as text. */
const MAX_EXACT_INTEGER = 1e15;

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;
const SHEET = 'xl/worksheets/sheet1.xml';

function relationships(type: string, target: string): string {
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships"><Relationship Id="rId1" Type="${RELATION}/${type}" Target="${target}"/></Relationships>`;
}

function override(part: string, type: string): string {
  return `<Override PartName="/${part}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
}

const FIXED_PARTS = {
  '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>${override('xl/workbook.xml', 'sheet.main')}${override(SHEET, 'worksheet')}</Types>`,
  '_rels/.rels': relationships('officeDocument', 'xl/workbook.xml'),
  'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATION}"><sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`,
  'xl/_rels/workbook.xml.rels': relationships('worksheet', 'worksheets/sheet1.xml'),
};

const FROZEN_HEADER =
  '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>';

function tooLarge(problem: string): WasmeansError {
  return new WasmeansError('LIMIT_EXCEEDED', `${problem}; write .parquet or .csv instead.`);
}

/** `A`, `B`, … `Z`, `AA`. */
function lettersOf(column: number): string {
  return (column >= 26 ? lettersOf(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' };

/** XML has no room for most control characters. Workbooks write them as `_x0007_`, and so must escape that spelling. */
function escaped(text: string): string {
  return text.replace(
    /[&<>\r]|_(?=x[\dA-Fa-f]{4}_)|[^\t\n -\ufffd]/g,
    (unit) => ENTITIES[unit] ?? `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
}

function cellOf(value: TypedValue, address: string, { name, type }: TypedColumn): string {
  if (value === null) return '';
  if (typeof value === 'boolean') return `<c r="${address}" t="b"><v>${Number(value)}</v></c>`;
  if (typeof value === 'number' && (type !== 'integer' || Math.abs(value) < MAX_EXACT_INTEGER)) {
    return `<c r="${address}"><v>${value}</v></c>`;
  }
  const text = typeof value === 'string' ? value : jsonOf(value);
  if (text.length > MAX.characters) {
    throw tooLarge(
      `Cell ${address}, under ${quoted(name)}, would hold ${formatCount(text.length)} characters, but a workbook allows ${formatCount(MAX.characters)}`,
    );
  }
  return `<c r="${address}" t="inlineStr"><is><t xml:space="preserve">${escaped(text)}</t></is></c>`;
}

async function* sheetText(columns: readonly TypedColumn[], batches: TypedBatches): AsyncGenerator<string> {
  if (columns.length > MAX.columns) {
    throw tooLarge(
      `The table has ${formatCount(columns.length)} columns, but a sheet holds ${formatCount(MAX.columns)}`,
    );
  }
  const letters = columns.map((_, column) => lettersOf(column));
  let count = 0;
  const rowOf = (row: TypedValue[]): string => {
    if (++count > MAX.rows)
      throw tooLarge(`A sheet holds ${formatCount(MAX.rows - 1)} rows under its header, and there are more`);
    return `<row r="${count}">${row.map((value, column) => cellOf(value, letters[column] + count, columns[column])).join('')}</row>`;
  };
  yield `${XML}<worksheet xmlns="${MAIN}">${FROZEN_HEADER}<sheetData>${rowOf(columns.map(({ name }) => name))}`;
  for await (const rows of batches) yield rows.map(rowOf).join('');
  yield '</sheetData></worksheet>';
}

export async function* xlsxChunks(columns: readonly TypedColumn[], batches: TypedBatches): AsyncGenerator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
  });
  const open = (name: string): ZipDeflate => {
    // A fixed time keeps the bytes the same from run to run.
    const entry = Object.assign(new ZipDeflate(name, { level: 3 }), { mtime: new Date(2000, 0, 1) });
    zip.add(entry);
    return entry;
  };
  for (const [name, text] of Object.entries(FIXED_PARTS)) open(name).push(strToU8(XML + text), true);
  const sheet = open(SHEET);
  let size = 0;
  for await (const text of sheetText(columns, batches)) {
    const bytes = Buffer.from(text);
    size += bytes.length;
    if (size > MAX.bytes) throw tooLarge('The sheet would pass 4 GB');
    sheet.push(bytes);
    yield* ready.splice(0);
  }
  sheet.push(new Uint8Array(0), true);
  zip.end();
  yield* ready;
}
