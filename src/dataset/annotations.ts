// What is known of each row besides its features: from the file's columns, or from the caller's arrays.

import { invalidArgument, invalidOption } from '../base/checks.js';
import { plural } from '../base/text.js';
import { isList } from './arrays.js';
import type { Data } from './create.js';
import { type Categories, type Contents, Dataset } from './dataset.js';
import { isKept } from './missing.js';

/** One for each row. `null`, `undefined` and NaN are missing. */
export type Classes = ArrayLike<string | number | boolean | null | undefined>;

export interface AnnotationOptions {
  /** Known classes, for NMI and ARI. Default: the `label` column of a `Dataset` that was read with one. */
  labels?: Classes;
  /** Numbers, or true and false, to average in each cluster. Default: the `outcome` column of a `Dataset` that was read with one. */
  outcomes?: ArrayLike<number | boolean | null | undefined>;
}

export type Annotations = Pick<Contents, 'label' | 'outcome' | 'group'>;

export function toCategories(name: string, classes: Classes): Categories {
  const known = new Map<string, number>();
  const codes = Int32Array.from(classes, (given) => {
    if (given === null || given === undefined || Number.isNaN(given)) return -1;
    const text = String(given);
    if (!known.has(text)) known.set(text, known.size);
    return known.get(text) as number;
  });
  return { name, values: [...known.keys()], codes };
}

function toOutcome(given: number | boolean | null | undefined): number {
  if (typeof given === 'boolean') return Number(given);
  if (given === null || given === undefined) return Number.NaN;
  if (typeof given === 'number' && Math.abs(given) !== Infinity) return given;
  throw invalidArgument('Each of outcomes', given, 'a finite number, true, false or missing');
}

/** `contents` holds `data`. Arrays follow the caller's rows, of which `missing: 'drop'` may have left some out. */
export function annotationsOf(
  data: Data,
  contents: Contents,
  { labels, outcomes, groups }: AnnotationOptions & { groups?: Classes },
): Annotations {
  const keptRows = data instanceof Dataset ? undefined : contents.keptRows;
  const rows = contents.table.shape.rows + (keptRows ? contents.droppedRows : 0);
  const wasKept = (_: unknown, row: number): boolean => !keptRows || isKept(keptRows, row);
  function checked<Item>(name: string, list: ArrayLike<Item>): ArrayLike<Item> {
    if (isList(list) && list.length === rows) return list;
    const given = isList(list) ? list.length : list;
    throw invalidOption(name, given, `a list of ${plural(rows, 'value')}, one for each row`);
  }
  function categories(name: string, classes: Classes): Categories {
    const { values, codes } = toCategories(name, checked(`${name}s`, classes));
    const dropped = values.map(() => 0);
    for (const [row, code] of codes.entries()) if (code >= 0 && !wasKept(code, row)) dropped[code]++;
    return { name, values, codes: codes.filter(wasKept), dropped };
  }
  return {
    label: labels ? categories('label', labels) : contents.label,
    group: groups ? categories('group', groups) : contents.group,
    outcome: outcomes
      ? { name: 'outcome', values: Float64Array.from(checked('outcomes', outcomes), toOutcome).filter(wasKept) }
      : contents.outcome,
  };
}
