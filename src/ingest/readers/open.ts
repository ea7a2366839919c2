import { listSome } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { type Message, msg, option } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import { asBuffer, TextInput } from '../bytes/decode.js';
import type { InputFile } from '../bytes/input-file.js';
import { openSeekable, startsWith, takeHead, unpackedChunks, whileOpen } from '../bytes/unpack.js';
import { ENDLESS_REMEDY, openDelimited } from '../csv/open.js';
import { EndlessRecord } from '../csv/pieces.js';
import { tooLong } from '../limits.js';
import type { Format, FormatOptions } from '../options.js';
import { RecordError, type Source } from '../records/source.js';
import { spreadVectors } from '../records/vector-columns.js';
import { BINARY_FORMATS, type BinaryFormat, binaryFormatOf, openBinary } from './binary-formats.js';

const START_BYTES = 4096;

const MATLAB = 'a MATLAB .mat file; save the matrix as CSV with writematrix, or as .npy from scipy.io.loadmat';
const UNREADABLE: [signature: string, description: string][] = [
  ['\xd0\xcf\x11\xe0', 'an old Excel workbook (.xls), or an encrypted one; save it as .xlsx or CSV'],
  ['MATLAB 5.0 MAT', MATLAB],
  ['MATLAB 7.3 MAT', MATLAB],
  ['\x89HDF', 'an HDF5 file, as .h5 and .h5ad are; save the matrix as .npy or Parquet'],
  ['SQLite format 3', 'an SQLite database; export the table as CSV'],
  ['$FL2', 'an SPSS .sav file; save it as CSV'],
  ['<stata_dta>', 'a Stata .dta file; export it as CSV'],
  ['RDX3\n', "R's .RData; save the table with write.csv"],
  ['X\n\0\0\0', "R's .rds; save the table with write.csv"],
  ['Rar!\x1a', 'a RAR archive; unpack it first'],
  ['\x28\xb5\x2f\xfd', 'packed with zstd; pipe it in through zstd -dc'],
  ['\xfd7zXZ', 'packed with xz; pipe it in through xz -dc'],
  ['BZh91AY', 'packed with bzip2; pipe it in through bzip2 -dc'],
  ['7z\xbc\xaf', 'a 7z archive; unpack it first'],
  ['%PDF-', 'a PDF, not a table'],
];

/** The label is one number, a list of classes, or a space for none. A date is neither, or `2024-03-01 12:30` would fit. */
const LIBSVM_LINE = /^(\s*([-+]?[\d.]+(e[-+]?\d+)?|-?\d+(,-?\d+)+)|(?= \d))(\s+qid:\d+)?(\s+\d+:[-+\w.]+)*\s*(#.*)?$/i;

/** By its start, or failing that by its name, so that damaged JSON is reported as such. */
function textFormat(start: string, name: string): Format {
  if (/^\s*\S*%MatrixMarket\s/i.test(start)) return 'mtx';
  if (/^\s*(%.*[\r\n]\s*)*@relation\s/i.test(start) || /\.arff(\.gz)?$/i.test(name)) return 'arff';
  if (/^\s*<(\?xml|!--|!DOCTYPE|[\p{L}_][^\s,;<>]*(\s+[^\s=]+\s*=|\s*>\s*<))/u.test(start)) return 'xml';
  if (/^\s*(\{\s*["}]|\[\s*(["[\]{]|-?[\d.eE+-]+\s*[,\]]|null|NaN))/.test(start)) return 'json';
  if (/\.(jsonl?|ndjson)(\.gz)?$/i.test(name)) return 'json';
  const lines = start.split(/[\r\n]+/).filter((line) => line.trim() !== '' && line[0] !== '#');
  const whole = lines.length > 1 ? lines.slice(0, -1) : lines.map((line) => line.replace(/\s\d*:?$/, ''));
  return whole.every((line) => LIBSVM_LINE.test(line)) && whole.some((line) => /\s\d+:/.test(line)) ? 'libsvm' : 'csv';
}

type Options = FormatOptions & RunOptions;

/** A workbook, NumPy's arrays, or a table that is only packed. */
async function openZip(file: InputFile, options: Options, isInner: boolean): Promise<Source> {
  const { listZip, unpackEntry } = await import('../bytes/zip.js');
  const { chooseMember, kindOfZip } = await import('./zip-member.js');
  const entries = listZip(file);
  const kind = kindOfZip(file.name, entries);
  if (kind === 'xlsx')
    return spreadVectors(await (await import('../workbook/open.js')).openWorkbook(file, entries, options));
  if (isBinaryFormat(kind)) return openBinary(kind, file, options);
  if (isInner)
    throw new WasmeansError('INVALID_DATA', `${file.name} is a zip archive inside another; unpack it first.`);
  const { entry, notices, usesSheet } = chooseMember(file.name, entries, options.sheet);
  const member = await unpackEntry(file, entry, options.signal);
  return whileOpen(member, async () => {
    const source = await openSource(member, usesSheet ? { ...options, sheet: undefined } : options, true);
    if (!source) throw new WasmeansError('INVALID_DATA', `There are no rows in ${member.name}.`);
    return withNotices(source, notices);
  });
}

function withNotices(source: Source, notices: Message[]): Source {
  return Object.create(source, { warnings: { get: () => [...notices, ...source.warnings] } });
}

function isBinaryFormat(format: string | undefined): format is BinaryFormat {
  return BINARY_FORMATS.includes(format as BinaryFormat);
}

async function openText(input: TextInput, options: Options): Promise<Source> {
  const { file } = input;
  const format =
    options.format ??
    (options.delimiter ? 'csv' : textFormat(asBuffer((await input.head(START_BYTES)).bytes).toString(), file.name));
  if (format === 'csv' || format === 'tsv') return spreadVectors(await openDelimited(input, options));
  // These are read more than once.
  await file.hold(options.signal);
  if (format === 'libsvm') return (await import('./libsvm.js')).openLibsvm(input);
  if (format === 'arff') return (await import('./arff.js')).openArff(input);
  if (format === 'mtx') return (await import('./matrix-market.js')).openMatrixMarket(input, options);
  if (format === 'xml') return (await import('./xml.js')).openXml(input);
  return (await import('./json.js')).openJson(input, options);
}

async function openSource(file: InputFile, options: Options, isInner = false): Promise<Source | undefined> {
  const { bytes: start } = await takeHead(unpackedChunks(file, options.signal), START_BYTES);
  if (start.length === 0) return undefined;
  const refusal = UNREADABLE.find(([signature]) => startsWith(start, signature));
  if (refusal) throw new WasmeansError('INVALID_DATA', `${file.name} is ${refusal[1]}.`);
  if (options.format === 'xlsx' || startsWith(start, 'PK\x03\x04') || startsWith(start, 'PK\x05\x06')) {
    return openSeekable(file, (unpacked) => openZip(unpacked, options, isInner), options.signal);
  }
  const format = options.format ?? binaryFormatOf(start, file.name);
  if (isBinaryFormat(format)) return openBinary(format, file, options);
  try {
    return await openText(new TextInput(file, start, options), options);
  } catch (error) {
    throw located(error, { name: file.name, unit: 'line' });
  }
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
  const isTransposed = sources.every((source) => 'isTransposed' in source);
  if (sources.length > 0 && (!options.transpose || isTransposed)) return sources;
  if (sources.length > 0) {
    const { transposed } = await import('../table/transpose.js');
    return [await transposed(sources, options, { located, failureIn }).finally(() => closeSources(sources))];
  }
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
