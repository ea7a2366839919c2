import { listSome } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import { asBuffer, TextInput } from '../bytes/decode.js';
import type { InputFile } from '../bytes/input-file.js';
import { startsWith, takeHead, unpackedChunks } from '../bytes/unpack.js';
import { ENDLESS_REMEDY, openDelimited } from '../csv/open.js';
import { EndlessRecord } from '../csv/pieces.js';
import { tooLong } from '../limits.js';
import type { Format, FormatOptions } from '../options.js';
import { RecordError, type Source } from '../records/source.js';

const START_BYTES = 4096;

const SIGNATURES: [signature: string, format: Format][] = [
  ['PAR1\x15', 'parquet'],
  ['\x93NUMPY', 'npy'],
  ['PK\x03\x04', 'xlsx'],
];

const UNREADABLE: [signature: string, description: string][] = [
  ['\xd0\xcf\x11\xe0', 'an old or encrypted Excel file; save it as .xlsx or CSV'],
  ['\x28\xb5\x2f\xfd', 'packed with zstd; pipe it in through zstd -dc'],
  ['\xfd7zXZ', 'packed with xz; pipe it in through xz -dc'],
  ['BZh91AY', 'packed with bzip2; pipe it in through bzip2 -dc'],
  ['7z\xbc\xaf', 'a 7z archive; unpack it first'],
  ['%PDF-', 'a PDF, not a table'],
];

/** The label is one number or a list of classes. A date is neither, or `2024-03-01 12:30` would fit. */
const LIBSVM_LINE = /^\s*([-+]?[\d.]+(e[-+]?\d+)?|-?\d+(,-?\d+)+)(\s+qid:\d+)?(\s+\d+:[-+\w.]+)*\s*(#.*)?$/i;

/** By its start, or failing that by its name, so that damaged JSON is reported as such. */
function textFormat(start: string, name: string): Format {
  if (/^\s*<(\?xml|!--|!DOCTYPE|[\p{L}_][^\s,;<>]*(\s+[^\s=]+\s*=|\s*>\s*<))/u.test(start)) return 'xml';
  if (/^\s*(\{\s*["}]|\[\s*(["[\]{]|-?[\d.eE+-]+\s*[,\]]|null|NaN))/.test(start)) return 'json';
  if (/\.(jsonl?|ndjson)(\.gz)?$/i.test(name)) return 'json';
  const lines = start.split(/[\r\n]+/).filter((line) => line.trim() !== '' && line[0] !== '#');
  const whole = lines.length > 1 ? lines.slice(0, -1) : lines.map((line) => line.replace(/\s\d*:?$/, ''));
  return whole.every((line) => LIBSVM_LINE.test(line)) && whole.some((line) => /\s\d+:/.test(line)) ? 'libsvm' : 'csv';
}

async function openSource(file: InputFile, options: FormatOptions & RunOptions): Promise<Source | undefined> {
  const { bytes: start } = await takeHead(unpackedChunks(file, options.signal), START_BYTES);
  if (start.length === 0) return undefined;
  const refusal = UNREADABLE.find(([signature]) => startsWith(start, signature));
  if (refusal) throw new WasmeansError('INVALID_DATA', `${file.name} is ${refusal[1]}.`);
  let format = options.format ?? SIGNATURES.find(([signature]) => startsWith(start, signature))?.[1];
  if (format === 'parquet') return (await import('./parquet.js')).openParquet(file, options);
  if (format === 'npy') return (await import('./npy.js')).openNpy(file, options);
  if (format === 'xlsx') return (await import('./xlsx.js')).openXlsx(file, options);

  const input = new TextInput(file, start, options);
  format ??= options.delimiter
    ? 'csv'
    : textFormat(asBuffer((await input.head(START_BYTES)).bytes).toString(), file.name);
  if (format === 'csv' || format === 'tsv') return openDelimited(input, options);
  // These have their columns only once every record has been seen.
  await file.hold(options.signal);
  if (format === 'libsvm') return (await import('./libsvm.js')).openLibsvm(input);
  if (format === 'xml') return (await import('./xml.js')).openXml(input);
  return (await import('./json.js')).openJson(input, options);
}

export function placeIn({ name, unit }: Pick<Source, 'name' | 'unit'>, line: number): string {
  return `${name}, ${unit} ${line}`;
}

/** Completes the message of a damaged record, whose line counts from `firstLine`. */
export function located(error: unknown, source: Pick<Source, 'name' | 'unit'>, firstLine = 0): unknown {
  if (!(error instanceof RecordError)) return error;
  return new WasmeansError('INVALID_DATA', msg`${placeIn(source, firstLine + error.line)}: ${error.detail}.`);
}

export function closeSources(sources: readonly Source[]): void {
  for (const source of sources) source.close?.();
}

/** Empty files, such as the parts that Spark writes for empty partitions, are passed over. */
export async function openSources(files: readonly InputFile[], options: FormatOptions & RunOptions): Promise<Source[]> {
  const sources: Source[] = [];
  for (const file of files) {
    try {
      const source = await openSource(file, options);
      if (source?.columns.length) sources.push(source);
      else source?.close?.();
    } catch (error) {
      closeSources(sources);
      throw located(error, { name: file.name, unit: 'line' });
    }
  }
  if (sources.length > 0) return sources;
  const hint = options.skipRows ? msg`; check ${option('skipRows')}` : '';
  throw new WasmeansError(
    'INVALID_DATA',
    msg`There are no rows in ${listSome(
      files.map(({ name }) => name),
      3,
    )}${hint}.`,
  );
}

/** The same for a failure to produce the next batch, which would have started on `line`. */
export function failureIn(error: unknown, source: Source, line: number): unknown {
  return error instanceof EndlessRecord ? tooLong(placeIn(source, line), ENDLESS_REMEDY) : located(error, source);
}
