import { XMLBuilder } from 'fast-xml-parser';
import { WasmeansError } from '../base/error.js';
import { claimName } from '../base/text.js';
import type { Feature, IndicatorFeature } from '../base/types.js';
import { splitCenters } from '../cluster/centers.js';
import { MILLISECONDS_PER_DAY } from '../features/apply.js';
import { type LevelCoder, MISSING_WORDS, TRUE_WORDS } from '../features/levels.js';
import { type Inputs, inputsOf } from '../model/inputs.js';
import { internalsOf, type KMeansModel } from '../model/model.js';

/** An element, as the builder takes them when order matters. */
type Element = Record<string, unknown>;

const CONTINUOUS = { optype: 'continuous', dataType: 'double' };
const CATEGORICAL = { optype: 'categorical', dataType: 'string' };

function element(name: string, attributes: Record<string, string | number> = {}, ...children: Element[]): Element {
  return { [name]: children, ':@': attributes };
}

function text(content: string): Element {
  return { '#text': content };
}

/** A parser would turn tabs and line breaks in an attribute into spaces, so they too become references. */
function escapeAttribute(value: string): string {
  if (/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(value)) {
    const message = `The name ${JSON.stringify(value)} holds a character that XML forbids; rename it and fit again.`;
    throw new WasmeansError('INVALID_MODEL', message);
  }
  return value.replace(/[&<>"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function constant(value: number): Element {
  return element('Constant', { dataType: 'double' }, text(String(value)));
}

function apply(name: string, ...operands: Element[]): Element {
  return element('Apply', { function: name }, ...operands);
}

/** The sum of the terms, as a balanced tree, since a pool may have thousands. */
function sumOf(terms: Element[]): Element {
  const half = terms.length >> 1;
  return half === 0 ? terms[0] : apply('+', sumOf(terms.slice(0, half)), sumOf(terms.slice(half)));
}

/** The level of a missing value also stands for the words that mean one, unless they are levels themselves. */
function indicator({ source, levels }: IndicatorFeature, { columns, coders }: Inputs): Element {
  const code = coders[source] as LevelCoder;
  const isMissing = levels.includes('');
  const words = isMissing ? ['', ...MISSING_WORDS.filter((word) => code(word) === code(''))] : levels;
  const field = columns[source];
  return sumOf(words.map((value) => element('NormDiscrete', { field, value, mapMissingTo: Number(value === '') })));
}

function flag(field: Element, ifMissing?: number): Element {
  const words = TRUE_WORDS.map((word) => element('Constant', { dataType: 'string' }, text(word)));
  const value = apply('if', apply('isIn', apply('lowercase', field), ...words), constant(1), constant(0));
  return ifMissing === undefined ? value : apply('if', apply('isMissing', field), constant(ifMissing), value);
}

function expressionOf(feature: Feature, inputs: Inputs): Element {
  const { columns, imputation } = inputs;
  const { source, daysSince, logMin, signedLog, offset, scale } = feature;
  if (scale === 0) return constant(0);
  const input = (index: number): Element => element('FieldRef', { field: columns[index] });
  let value = input(source);
  if (feature.kind === 'indicator') value = indicator(feature, inputs);
  if (feature.kind === 'flag') value = flag(value, imputation?.values[source]);
  if (daysSince !== undefined) {
    value = apply('floor', apply('/', apply('-', value, input(daysSince)), constant(MILLISECONDS_PER_DAY)));
  }
  if (logMin !== undefined) value = apply('ln1p', apply('max', apply('-', value, constant(logMin)), constant(0)));
  if (signedLog) {
    const sign = apply('if', apply('lessThan', value, constant(0)), constant(-1), constant(1));
    value = apply('*', sign, apply('ln1p', apply('abs', value)));
  }
  if (offset !== 0) value = apply('-', value, constant(offset));
  return scale === 1 ? value : apply('/', value, constant(scale));
}

function clusteringModel(model: KMeansModel): Element {
  const { state, centers } = internalsOf(model);
  const { k } = model;
  const inputs = inputsOf(state);
  const { columns: inputColumns, preparation, imputation, coders } = inputs;
  const taken = new Set(inputColumns);
  const fields = preparation?.features.map(({ name }) => claimName(`prepared(${name})`, taken)) ?? inputColumns;
  const miningFields = inputColumns.map((name, index) =>
    element('MiningField', {
      name,
      ...(imputation && !coders[index] && { missingValueReplacement: imputation.values[index] }),
    }),
  );
  const derivedFields = preparation?.features.map((feature, index) =>
    element('DerivedField', { name: fields[index], ...CONTINUOUS }, expressionOf(feature, inputs)),
  );
  const output = { name: claimName('prediction', taken), ...CATEGORICAL };
  return element(
    'ClusteringModel',
    { modelName: 'k-means', functionName: 'clustering', modelClass: 'centerBased', numberOfClusters: k },
    element('MiningSchema', {}, ...miningFields),
    element('Output', {}, element('OutputField', { ...output, feature: 'predictedValue' })),
    ...(derivedFields ? [element('LocalTransformations', {}, ...derivedFields)] : []),
    // PMML has no cosine, but among centres of unit length the nearest is also the one at the least angle.
    element('ComparisonMeasure', { kind: 'distance' }, element('squaredEuclidean')),
    ...fields.map((field) => element('ClusteringField', { field, compareFunction: 'absDiff' })),
    ...splitCenters(centers, fields.length).map((center, id) =>
      element(
        'Cluster',
        { id, name: state.names?.[id] ?? `cluster_${id}` },
        element('Array', { n: center.length, type: 'real' }, text(center.join(' '))),
      ),
    ),
  );
}

/** A PMML 4.4 document that takes the model's raw columns, prepares them and names the nearest cluster. */
export function toPmml(model: KMeansModel): string {
  const clustering = clusteringModel(model);
  const { columns, coders } = inputsOf(internalsOf(model).state);
  const dataFields = columns.map((name, index) =>
    element('DataField', { name, ...(coders[index] ? CATEGORICAL : CONTINUOUS) }),
  );
  const document = element(
    'PMML',
    { xmlns: 'http://www.dmg.org/PMML-4_4', version: '4.4' },
    element('Header', { description: 'k-means clustering' }, element('Application', { name: 'wasmeans' })),
    element('DataDictionary', { numberOfFields: dataFields.length }, ...dataFields),
    clustering,
  );
  const builder = new XMLBuilder({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    format: true,
    suppressEmptyNode: true,
    processEntities: false,
    attributeValueProcessor: (_, value) => escapeAttribute(String(value)),
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${builder.build([document]).trim()}\n`;
}
