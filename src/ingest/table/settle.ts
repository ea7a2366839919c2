// Which columns to read as numbers and which as categories: guessed from the first rows, then settled by all of them.
import { quoted } from '../../base/columns.js';
import { invalidData } from '../../base/error.js';
import { sum } from '../../base/lists.js';
import { toCategories } from '../../dataset/annotations.js';
import type { Categories } from '../../dataset/dataset.js';
import type { Table } from '../../engine/storage/table.js';
import { countLevels, flagOf, tidyLevels } from '../../features/levels.js';
import { asCategory, type Candidate, judgeMixed, judgeTexts, type Verdict, verdict } from '../../features/roles.js';
import { looksNumeric } from '../records/cells.js';
import { DATE, MISSING, TEXT, WORDS } from '../records/cursor.js';
import type { ReadCounts } from './counts.js';
import { type ColumnType, inputName, noRows, notNumbers, typeOf } from './errors.js';
import type { Joined } from './join.js';
import { load } from './load.js';
import type { TableOptions } from './options.js';
import type { Roles } from './uses.js';

export interface Purpose {
  /** To describe rather than cluster: missing values stay NaN, and a column with any text is a text column. */
  inspects: boolean;
  isLarge: boolean;
}

/** The columns that one reading stores as numbers, and those whose text it codes. */
interface Storage {
  features: number[];
  coded: number[];
}

export interface Loaded extends Storage {
  rows: Table;
  counts: ReadCounts;
  /** One for each of `coded`. */
  categories: Categories[];
}

function sampleOf({ columns, sample }: Joined, column: number): Categories {
  const texts = sample.map((row) => row[column].trim());
  return tidyLevels(toCategories(columns[column], texts));
}

function isMostlyNumbers(column: Categories): boolean {
  const { levels } = countLevels(column);
  const rows = (some: typeof levels): number => sum(some.map(({ count }) => count));
  return 2 * rows(levels.filter(({ level }) => looksNumeric(level))) >= rows(levels);
}

/** Reads a table, and knows what each of its columns has turned out to hold. */
export class ColumnReader {
  readonly table: Joined;
  readonly uses: Roles;
  private readonly options: TableOptions;
  private readonly purpose: Purpose;
  /** Whether every category is wanted, to describe the clusters or the table. */
  private readonly describes: boolean;
  /** By column, from the latest reading that tried it as numbers. */
  private readonly types = new Map<number, ColumnType>();
  /** For the columns of numbers and text that are no fault. */
  private readonly mixed = new Map<number, Verdict>();

  constructor(table: Joined, uses: Roles, options: TableOptions, purpose: Purpose) {
    this.table = table;
    this.uses = uses;
    this.options = options;
    this.purpose = purpose;
    this.describes = purpose.inspects || options.preset === 'auto';
  }

  /** Reads on a guess from the first rows, and again if the rest prove it wrong. */
  async read(): Promise<Loaded> {
    const { table, uses } = this;
    const isDate = (column: number): boolean => (uses.modes[column] & DATE) !== 0;
    const seemsText = (column: number): boolean =>
      !table.seemsNumeric[column] && !isDate(column) && sampleOf(table, column).values.length > 0;
    const isKnown = (column: number): boolean => isDate(column) || (uses.chosen && !this.purpose.inspects);
    let storage = this.storageFor((column) =>
      seemsText(column) ? 'text' : table.seemsNumeric[column] || isKnown(column) ? 'number' : 'empty',
    );
    for (;;) {
      const loaded = await this.load(storage);
      try {
        storage = this.settle(loaded);
      } catch (error) {
        loaded.rows.dispose();
        throw error;
      }
      if (String(storage.features) === String(loaded.features) && String(storage.coded) === String(loaded.coded))
        return loaded;
      loaded.rows.dispose();
    }
  }

  async load({ features, coded }: Storage): Promise<Loaded> {
    const { table, uses, options } = this;
    const modes = uses.modes.slice();
    for (const column of coded)
      modes[column] = uses.filters.some(({ index }) => index === column) ? modes[column] | TEXT : TEXT;
    const drops = !this.describes && (options.missing ?? 'drop') === 'drop';
    const request = { roles: { ...uses, modes, coded }, features, drops, isLarge: this.purpose.isLarge };
    const { rows, counts } = await load(table, request, options);
    const categories = coded.map((column, index) =>
      tidyLevels(counts.categories[index]?.finish(table.columns[column], counts.stored) ?? sampleOf(table, column)),
    );
    return { rows, counts, features, coded, categories };
  }

  typeOf(column: number): ColumnType {
    return this.types.get(column) ?? 'text';
  }

  /** What the judge of roles needs to know of each column. One that was not kept is judged here, by its first rows. */
  candidates({ features, coded }: Storage): Candidate[] {
    const kept = new Set([...features, ...coded]);
    return this.uses.candidates.map((column) => this.candidate(column, kept.has(column)));
  }

  private candidate(column: number, isKept: boolean): Candidate {
    const known = this.outline(column);
    if (this.uses.categories.includes(column)) return asCategory(known);
    const declared = this.table.parts[0].source.declared?.get(known.name);
    let found = this.mixed.get(column);
    if (this.uses.indexes.includes(column)) found = verdict('id', 'it is the row index', true);
    else if (declared === 'category') found = verdict('category', 'the file says so');
    else if (declared === 'time' || this.table.dates.includes(column))
      found = verdict('date', 'it holds dates or times');
    else if (!isKept && !found) {
      const first = judgeTexts(sampleOf(this.table, column));
      const isLate = first.role === 'empty' && this.typeOf(column) !== 'empty';
      found = isLate ? verdict('text', 'it holds text') : first;
    }
    return { ...known, verdict: found };
  }

  private outline(column: number): Candidate {
    const { table, uses, options } = this;
    return {
      name: table.columns[column],
      isNamed:
        !this.purpose.inspects &&
        (uses.chosen || (options.preset === 'stackexchange' && this.typeOf(column) === 'number')),
      isFirst: column === 0,
      isPadded: table.sample.some((row) => /^\s*0\d+$/.test(row[column])),
    };
  }

  private isCategory(column: number): boolean {
    const { table, uses } = this;
    return (
      uses.categories.includes(column) || table.parts[0].source.declared?.get(table.columns[column]) === 'category'
    );
  }

  /** In a large file, coding a column of names or sentences would cost much and tell nothing. */
  private isWorthCoding(column: number): boolean {
    const { uses, purpose } = this;
    if (uses.categories.includes(column) || (uses.chosen && !purpose.inspects)) return true;
    if (!this.describes) return false;
    return !purpose.isLarge || /category|flag|empty/.test(judgeTexts(sampleOf(this.table, column)).role);
  }

  private storageFor(typeOf: (column: number) => ColumnType): Storage {
    const { candidates, outcome, modes } = this.uses;
    const read = candidates.filter((column) => modes[column] !== 0);
    const isText = (column: number): boolean => this.isCategory(column) || typeOf(column) === 'text';
    const coded = read.filter((column) => isText(column) && !(modes[column] & DATE) && this.isWorthCoding(column));
    if (outcome >= 0 && !coded.includes(outcome) && this.isFlag(outcome)) coded.push(outcome);
    return { features: read.filter((column) => !isText(column) && typeOf(column) === 'number'), coded };
  }

  private isFlag(column: number): boolean {
    const { values } = sampleOf(this.table, column);
    return !this.table.seemsNumeric[column] && values.length > 0 && values.every((text) => flagOf(text) !== undefined);
  }

  /** Whether a column of numbers with some text can be left out, and so is no fault. */
  private excuses(column: number, counts: ReadCounts): boolean {
    const { inspects } = this.purpose;
    if (this.uses.chosen && !inspects) return false;
    const example = [...counts.examples.values()].find((each) => each.column === column && each.kind !== MISSING);
    const { text = '', place = '' } = example ?? {};
    const words = counts.gaps[3 * column + WORDS];
    let excuse = words > 0 ? judgeMixed(this.outline(column), text, words) : undefined;
    // Text in many columns is more likely a mark for missing values, or a table that was misread.
    const count = (type: ColumnType): number => [...this.types.values()].filter((each) => each === type).length;
    if (inspects || (this.describes && words > 0 && 4 * count('mixed') <= count('number')))
      excuse ??= verdict(
        'text',
        `it has text among its numbers, such as ${quoted(text)} at ${place.split(', ').at(-1)}`,
      );
    if (excuse) this.mixed.set(column, excuse);
    return excuse !== undefined;
  }

  /** What should have been stored, now that every row has been seen. */
  private settle({ counts, coded, categories }: Loaded): Storage {
    const { table, uses, types } = this;
    if (counts.matched === 0) throw noRows(table, uses, counts);
    const { candidates, chosen, weight, outcome, modes } = uses;
    const doubted = new Set<number>();
    for (const column of [...candidates, weight, outcome]) {
      const texts = categories[coded.indexOf(column)];
      if (column < 0 || modes[column] === 0) continue;
      if (!texts) types.set(column, typeOf(counts, column));
      else if (!types.has(column) && !this.isCategory(column) && isMostlyNumbers(texts)) doubted.add(column);
    }
    const isWrong = (column: number): boolean => types.get(column) === 'mixed' || types.get(column) === 'text';
    const faulty = [
      ...candidates.filter((column) =>
        modes[column] & DATE
          ? chosen && isWrong(column)
          : types.get(column) === 'mixed' && !this.excuses(column, counts),
      ),
      ...[weight, outcome].filter((column) => isWrong(column) && !coded.includes(column)),
    ];
    if (faulty.length > 0) throw notNumbers(table, uses, counts, faulty);
    const needed = [...(chosen && !this.purpose.inspects ? candidates : []), weight, outcome];
    const empty = needed.find((column) => types.get(column) === 'empty');
    if (empty !== undefined) {
      const name = quoted(table.columns[empty]);
      throw invalidData(
        `The column ${name} of ${inputName(table)} has no value in any row; choose another or leave it out.`,
      );
    }
    return this.storageFor((column) => (doubted.has(column) ? 'number' : this.typeOf(column)));
  }
}
