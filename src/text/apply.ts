// Turns new texts into the rows of a model's vocabulary.
import { invalidData } from '../base/error.js';
import type { Contents } from '../dataset/dataset.js';
import { Dataset } from '../dataset/dataset.js';
import type { DatasetOptions } from '../dataset/options.js';
import type { MaybeText, TextWeighting } from '../dataset/text.js';
import type { ModelState } from '../model/state.js';
import { withWeighed } from './contents.js';
import { countTerms, type TermCounts } from './counter.js';
import { countBatches } from './jobs.js';
import { blankContents, textOfPoint, textsFor } from './records.js';
import { termsIn } from './term-table.js';
import type { NumberedCounts } from './vocabulary.js';
import { weigh } from './weigh.js';

const placesByWeighting = new WeakMap<TextWeighting, Map<string, number>>();

const weightingOf = ({ text }: MaybeText): TextWeighting => text as TextWeighting;

function numbered(model: MaybeText, batch: TermCounts): NumberedCounts {
  const places = placesByWeighting.get(weightingOf(model)) ?? new Map(model.columns.map((term, at) => [term, at]));
  placesByWeighting.set(weightingOf(model), places);
  return { ...batch, numbers: Int32Array.from(termsIn(batch.spelling), (term) => places.get(term) ?? -1) };
}

export async function conform(model: MaybeText, data: unknown, options: DatasetOptions): Promise<Contents> {
  const text = weightingOf(model);
  const texts = textsFor(text.columns, data);
  const batches: NumberedCounts[] = [];
  for await (const batch of countBatches(texts, options)) batches.push(numbered(model, batch));
  const beside = await blankContents(texts[0].length, options);
  const storage = { ...options, precision: (model as ModelState).precision };
  return withWeighed(beside, weigh(batches, text.idf), model.columns, text, storage).finally(() =>
    beside.table.dispose(),
  );
}

export function countIfUnknown(model: MaybeText, data: unknown): number | undefined {
  if (data instanceof Dataset) return undefined;
  const columns = textsFor(weightingOf(model).columns, data);
  const isKnown = (text: string): boolean => numbered(model, countTerms([[text]])).numbers.some((place) => place >= 0);
  return columns.some((texts) => texts.some(isKnown)) ? undefined : columns[0].length;
}

export function fillRow(model: MaybeText, point: unknown, row: { [column: number]: number }): boolean {
  const { columns, idf } = weightingOf(model);
  const { values, indices } = weigh([numbered(model, countTerms(textOfPoint(columns, point)))], idf).rows;
  for (const [entry, value] of values.entries()) row[indices[entry]] = value;
  return values.length > 0;
}

export function checkSame(model: MaybeText, { columns, text }: Contents): void {
  if (!model.text) throw invalidData('This Dataset holds the terms of a text, but the model takes columns of numbers.');
  const isSame =
    text?.idf.length === columns.length &&
    model.columns.length === columns.length &&
    columns.every((term, at) => term === model.columns[at] && text.idf[at] === model.text?.idf[at]);
  if (isSame) return;
  throw invalidData(
    'This Dataset does not have the vocabulary of the model; pass the texts as strings or records, or give the file to writePredictions.',
  );
}
