// Spark SQL that does to a row what `applyPreparation` does. The types of the DataFrame's columns are not known when it
// is written, so each expression is valid for every plain type, and means the same with ANSI mode on or off.
import { quoted } from '../../base/columns.js';
import type { Feature, IndicatorFeature, Precision } from '../../base/types.js';
import { MILLISECONDS_PER_DAY } from '../../features/apply.js';
import { FALSE_WORDS, type LevelCoder, MISSING_WORDS, TRUE_WORDS, UNSEEN } from '../../features/levels.js';
import type { Inputs } from '../../model/inputs.js';
import { invalidModel } from './folder.js';

/** What `String.prototype.trim` removes. */
const SPACES =
  '\t\n\v\f\r \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';

/** Spark substitutes `__THIS__` and `${…}` before it parses a statement, so quotes do not protect them. */
const SUBSTITUTED = /__THIS__|\$\{/;

function identifier(name: string): string {
  const [hazard] = SUBSTITUTED.exec(name) ?? [];
  if (!hazard) return `\`${name.replaceAll('`', '``')}\``;
  throw invalidModel(
    `The column ${quoted(name)} has ${hazard} in its name, which Spark SQL would replace; rename it and fit again.`,
  );
}

/** Escapes depend on the session's settings, so text that would need one is written as its bytes. */
function literal(text: string): string {
  const isPlain = !/['\\]|[^ -~\p{L}]/u.test(text) && !SUBSTITUTED.test(text);
  return isPlain ? `'${text}'` : `CAST(X'${Buffer.from(text).toString('hex')}' AS STRING)`;
}

function listOf(texts: string[]): string {
  return texts.map(literal).join(', ');
}

function double(value: number): string {
  return value < 0 ? `(${value}D)` : `${value}D`;
}

function textOf(column: string): string {
  return `btrim(coalesce(CAST(${identifier(column)} AS STRING), ''), ${literal(SPACES)})`;
}

/** As `levelOf`, but for Unicode normalization, which Spark lacks. */
function levelIn(column: string): string {
  return `regexp_replace(${textOf(column)}, '^(-?[0-9]+)[.]0+$', '$1')`;
}

/** The last branch of a CASE: null for a missing value, and an error for anything else. */
function otherwiseMissing(column: string, needed: string): string {
  const text = textOf(column);
  const message = [literal(`The column ${quoted(column)} holds "`), text, literal(`", where ${needed} is needed.`)];
  return `WHEN ${text} NOT IN ('', ${listOf(MISSING_WORDS)}) THEN raise_error(concat(${message.join(', ')})) END`;
}

/** Spark orders NaN above every number. */
function whenFinite(operand: string): string {
  const value = `try_cast(${operand} AS DOUBLE)`;
  return `WHEN abs(${value}) < CAST('Infinity' AS DOUBLE) THEN ${value}`;
}

function numberIn(column: string): string {
  return `CASE ${whenFinite(identifier(column))} ${otherwiseMissing(column, 'a number')}`;
}

/** Epoch milliseconds. A time with no zone is in UTC, whatever the session's zone. */
function timeIn(column: string): string {
  const [name, text] = [identifier(column), textOf(column)];
  const completions = [
    ['^(.{10})$', '$1T00:00'],
    ['^(.{13}:..)(?!:)', '$1:00'],
    ['^(.{11}[0-9:.]+)$', '$1Z'],
  ];
  const complete = completions.reduce((time, [from, to]) => `regexp_replace(${time}, '${from}', '${to}')`, text);
  const parsed = `unix_millis(try_cast(${complete} AS TIMESTAMP))`;
  return [
    `CASE WHEN typeof(${name}) = 'timestamp' THEN unix_millis(CAST(${name} AS TIMESTAMP))`,
    `WHEN ${text} RLIKE '^[0-9]{4}-[0-9]{2}-[0-9]{2}' AND ${parsed} IS NOT NULL THEN ${parsed}`,
    whenFinite(text),
    otherwiseMissing(column, 'a date such as 2024-03-01'),
  ].join(' ');
}

function flagIn(column: string): string {
  const word = `lower(${levelIn(column)})`;
  const known = `WHEN ${word} IN (${listOf(TRUE_WORDS)}) THEN 1D WHEN ${word} IN (${listOf(FALSE_WORDS)}) THEN 0D`;
  return `CASE ${known} ${otherwiseMissing(column, 'true or false')}`;
}

/** How a level can appear in Spark: with its accents apart, from a column of booleans, or from one of doubles. */
function respellings(level: string): string[] {
  const size = Math.abs(Number(level));
  const hasExponent = String(Number(level)) === level && size > 0 && size < Infinity && (size >= 1e7 || size < 1e-3);
  const scientific = Number(level)
    .toExponential()
    .replace(/^(-?\d)e/, '$1.0e')
    .replace(/e\+?/, 'E');
  return [
    level.normalize('NFD'),
    ...(/^(true|false)$/i.test(level) ? [level.toLowerCase()] : []),
    ...(hasExponent ? [scientific] : []),
  ];
}

/** The number of the level's indicator. `array_position` counts from 1, and gives 0 for an unseen level. */
function codeIn(column: string, indicators: IndicatorFeature[], coder: LevelCoder): string {
  const levels = indicators.flatMap((indicator) => indicator.levels);
  const codes = new Map<string, number | undefined>();
  for (const text of [...levels, ...MISSING_WORDS, ...levels.map((level) => `'${level}`)]) {
    if (coder(text) !== UNSEEN) codes.set(text, coder(text));
  }
  for (const level of levels) {
    for (const text of respellings(level)) if (!codes.has(text)) codes.set(text, coder(level));
  }
  const position = `array_position(array(${listOf([...codes.keys()])}), ${levelIn(column)})`;
  return `array(${[UNSEEN, ...codes.values()].join(', ')})[${position}]`;
}

function inputExpression({ columns, coders, imputation }: Inputs, features: Feature[], index: number): string {
  const column = columns[index];
  const own = features.filter(({ source, daysSince }) => source === index || daysSince === index);
  const indicators = own.filter((feature) => feature.kind === 'indicator');
  if (indicators.length > 0) return codeIn(column, indicators, coders[index] as LevelCoder);
  const isTime = own.some(({ daysSince }) => daysSince !== undefined);
  const value = (coders[index] ? flagIn : isTime ? timeIn : numberIn)(column);
  return imputation ? `coalesce(${value}, ${double(imputation.values[index])})` : value;
}

function featureExpressions(features: Feature[], raw: string, precision: Precision): string[] {
  const rounded = (value: string): string => (precision === 'f32' ? `CAST(CAST(${value} AS FLOAT) AS DOUBLE)` : value);
  let level = 0;
  return features.map(({ kind, source, daysSince, logMin, signedLog, offset, scale }, index) => {
    level = source === features[index - 1]?.source ? level + 1 : 0;
    if (scale === 0) return '0D';
    let value = `${raw}[${source}]`;
    if (kind === 'indicator') value = `IF(${value} = ${level}, 1D, 0D)`;
    else if (daysSince === undefined) value = rounded(value);
    else value = `floor((${value} - ${raw}[${daysSince}]) / ${double(MILLISECONDS_PER_DAY)})`;
    if (logMin !== undefined) value = `log1p(greatest(${value} - ${double(logMin)}, 0D))`;
    if (signedLog) value = `signum(${value}) * log1p(abs(${value}))`;
    // KMeansModel refuses a type that allows nulls, and under cosine a row of zeros. Such a row's label is not used.
    return `coalesce(${rounded(`(${value} - ${double(offset)}) / ${double(scale)}`)}, 1D)`;
  });
}

function arrayOf(expressions: string[]): string {
  return `array(\n  ${expressions.join(',\n  ')}\n)`;
}

/** The names of the columns that the pipeline adds. */
export interface AddedColumns {
  /** The row's inputs as numbers: a category as its code, and null for a missing value. */
  raw: string;
  features: string;
  /** The label before it is emptied for rows with a missing value. */
  nearest: string;
  prediction: string;
}

export function preparingStatement(inputs: Inputs, precision: Precision, added: AddedColumns): string {
  const features = inputs.preparation?.features ?? [];
  const raw = inputs.columns.map((_, index) => `CAST(${inputExpression(inputs, features, index)} AS DOUBLE)`);
  const prepared = featureExpressions(features, added.raw, precision);
  return `SELECT *, ${arrayOf(prepared)} AS ${added.features}\nFROM (SELECT *, ${arrayOf(raw)} AS ${added.raw} FROM __THIS__)`;
}

/** Leaves the prediction empty where a value is missing, as `predict` does. */
export function emptyingStatement({ raw, nearest, prediction }: AddedColumns): string {
  return `SELECT *, IF(exists(${raw}, value -> value IS NULL), NULL, ${nearest}) AS ${prediction} FROM __THIS__`;
}
