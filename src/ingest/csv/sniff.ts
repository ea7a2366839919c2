import type { FormatOptions } from '../options.js';
import { isBlank, looksNumeric } from '../records/cells.js';
import { isRemark } from '../records/cursor.js';
import { RecordError } from '../records/source.js';
import { isVector } from '../records/vector.js';
import { commonest } from '../sheet/body.js';
import { type Dialect, QuoteError, syntaxOf } from './dialect.js';
import { splitPlainly } from './fallback.js';
import { lastRecordEnd } from './pieces.js';

const RECORDS_TRIED = 100;
const CELLS_TRIED = 400;

/** In order of preference, when they explain a file equally well. */
const CANDIDATES = [
  { delimiter: '\t', runs: false },
  { delimiter: ';', runs: false },
  { delimiter: '|', runs: false },
  { delimiter: ',', runs: false },
  { delimiter: '\t', runs: true },
  { delimiter: ' ', runs: true },
];

function firstRecords(text: Buffer, dialect: Dialect, most: number): string[][] | RecordError {
  try {
    return splitPlainly(text.subarray(0, lastRecordEnd(text, syntaxOf(dialect))), dialect, 0, most).records;
  } catch (error) {
    if (error instanceof RecordError) return error;
    throw error;
  }
}

/** Doubled quotes unless they fail where Spark's backslashes work, or where quotes are evidently just text. */
function withQuoting(text: Buffer, base: (typeof CANDIDATES)[number], { quote = '"' }: FormatOptions): Dialect {
  const unquoted = { ...base, quote: '', escape: '' };
  if (quote === 'none') return unquoted;
  const doubled = { ...base, quote, escape: quote };
  if (!text.includes(quote) || Buffer.byteLength(base.delimiter) > 1) return doubled;
  const fault = firstRecords(text, doubled, Infinity);
  if (!(fault instanceof QuoteError)) return doubled;
  const escaped = { ...doubled, escape: '\\' };
  if (text.includes(`\\${quote}`) && Array.isArray(firstRecords(text, escaped, Infinity))) return escaped;
  const enclosesCells = new RegExp(`(^|[\t|;,])${quote}[^${quote}]*${quote}([\t|;,]|$)`, 'm').test(text.toString());
  return fault.isInline && !enclosesCells ? unquoted : doubled;
}

/** Leaves out titles and notes, where there are enough rows of numbers between them to go by. */
function withoutMargins(records: string[][]): string[][] {
  const hasNumber = (cells: string[]): boolean => cells.length > 1 && cells.some(looksNumeric);
  const first = records.findIndex(hasNumber);
  const end = first < 0 ? 0 : records.findLastIndex(hasNumber) + 1;
  return end - first >= 3 ? records.slice(Math.max(first - 1, 0), end) : records;
}

interface Fitness {
  /** The share of rows that are equally wide, and the mean count of numbers in one that has any. */
  regular: number;
  numbers: number;
  /** `regular`, plus the share of cells that are numbers. */
  score: number;
}

const UNFIT: Fitness = { regular: 0, numbers: 0, score: 0 };

function fitnessOf(text: Buffer, dialect: Dialect): Fitness {
  const tried = firstRecords(text, dialect, RECORDS_TRIED);
  const isDamaged = tried instanceof RecordError;
  const all = isDamaged ? (firstRecords(text, { ...dialect, quote: '' }, RECORDS_TRIED) as string[][]) : tried;
  const records = withoutMargins(all.filter((cells) => !cells.every(isBlank) && !isRemark(cells)));
  const width = commonest(records.map((cells) => cells.length));
  if (width < 2) return UNFIT;
  const regular = records.filter((cells) => cells.length === width);
  const rows = regular.slice(-Math.ceil(CELLS_TRIED / width));
  const cells = rows.flatMap((row) => row.slice(0, CELLS_TRIED)).filter((cell) => cell !== '');
  // Spaces turn up inside cells of every dialect, so they must fit better than the rest to be taken for delimiters.
  const handicap = (dialect.delimiter === ' ' ? 0.5 : 0) + (isDamaged ? 0.5 : 0);
  const [share, numbers] = [regular.length / records.length, cells.filter(looksNumeric).length];
  const score = share + numbers / Math.max(cells.length, 1) + Number(cells.some(isVector)) - handicap;
  const numbered = rows.filter((row) => row.slice(0, CELLS_TRIED).some(looksNumeric)).length;
  return { regular: share, numbers: numbers / Math.max(numbered, 1), score: Math.max(score, 0.01) };
}

/** Cutting `a;b;c;1,5` at its comma gives a greater share of numbers, but no more of them, and no evener rows. */
function cutsNumbers(dialect: Dialect, own: Fitness, earlier: Fitness): boolean {
  return (
    dialect.delimiter === ',' &&
    own.numbers > 0 &&
    own.numbers < earlier.numbers + 0.5 &&
    own.regular <= earlier.regular
  );
}

/** One name above nothing but numbers, such as `1,5` or `1 250`, is one column. */
function isOneColumn(text: Buffer, { decimal }: FormatOptions): boolean {
  const [first, ...rest] = text
    .toString('utf8', 0, 4096)
    .split(/[\r\n]+/)
    .slice(0, -1);
  if (first === undefined || /^#|[\t;|]/.test(first)) return false;
  if (first.includes(',') && !(decimal === ',' && looksNumeric(first))) return false;
  const numbers = rest.filter(
    (line) => looksNumeric(line) && !(line.includes('\t') || (/\d \d/.test(line) && first.trim().includes(' '))),
  );
  return numbers.length > 0.8 * rest.length;
}

/** word2vec and GloVe write a word and then its vector. A quote there is a word, or part of one. */
function isWordVectors(text: Buffer): boolean {
  const [first = '', ...rest] = text
    .toString('utf8', 0, 2 ** 16)
    .split(/[\r\n]+/, RECORDS_TRIED)
    .slice(0, -1)
    .filter((line) => line.trim() !== '');
  const hasCounts = /^\d+ \d+ ?$/.test(first);
  const lines = hasCounts ? rest : [first, ...rest];
  const length = lines[0]?.trimEnd().split(' ').length ?? 0;
  const isVectorLine = (line: string): boolean =>
    /^[^ \t]+ [-\d][-+.\deE ]*$/.test(line) && line.trimEnd().split(' ').length === length;
  if (length < 3 || !lines.every(isVectorLine) || lines.every((line) => /^".*" /.test(line))) return false;
  return hasCounts || length > 8 || lines.some((line) => line.split('"').length === 2);
}

/** Sentences, one to a line, which `best` would cut at their spaces or their punctuation. */
function isProse(text: Buffer, oneColumn: Dialect, best: Dialect): boolean {
  const isMost = <Item>(items: Item[], test: (item: Item) => boolean): boolean =>
    items.filter(test).length > 0.8 * items.length;
  const [lines, cut] = [oneColumn, best].map((dialect) => {
    const records = firstRecords(text, dialect, RECORDS_TRIED);
    return records instanceof RecordError ? [] : records.filter((cells) => !cells.every(isBlank) && !isRemark(cells));
  });
  if (!isMost(lines, (cells) => cells.length === 1 && !/[,;|][^\s\d"')]|^[^ ]*\d[,;|]/.test(cells[0]))) return false;
  const words = lines.flatMap(([line]) => line.split(/\s+/, 50));
  if (words.length < 2 * lines.length || !isMost(words, (word) => /^\D+$/.test(word))) return false;
  const width = commonest(cut.map((cells) => cells.length));
  const isRegular = width > 1 && isMost(cut.slice(1), (cells) => cells.length === width);
  // R leaves one name out of a header, for its row names.
  const isHeaderNarrow = cut[0]?.length < Math.max(width - 1, 2);
  return !isRegular || (best.delimiter === ' ' && isHeaderNarrow && words.join('').length > 3 * words.length);
}

/** The dialect that best explains the start of a file. `text` ends in a line break. */
export function sniffDialect(text: Buffer, options: FormatOptions): Dialect {
  const { delimiter } = options;
  if (delimiter !== undefined) return withQuoting(text, { delimiter, runs: delimiter === ' ' }, options);
  if (options.quote === undefined && isWordVectors(text)) return { delimiter: ' ', runs: true, quote: '', escape: '' };
  const oneColumn = withQuoting(text, CANDIDATES[0], options);
  if (isOneColumn(text, options)) return oneColumn;
  let best = oneColumn;
  let highest = UNFIT;
  for (const candidate of CANDIDATES) {
    if (!text.includes(candidate.delimiter)) continue;
    const dialect = withQuoting(text, candidate, options);
    const fitness = fitnessOf(text, dialect);
    // Empty cells between tabs are a missing value far more often than they are alignment.
    const lead = candidate.runs && best.delimiter === '\t' && highest.score > 0 ? 0.005 : 0;
    if (fitness.score - lead > highest.score && !cutsNumbers(dialect, fitness, highest))
      [best, highest] = [dialect, fitness];
  }
  return highest.score < 1.2 && isProse(text, oneColumn, best) ? oneColumn : best;
}
