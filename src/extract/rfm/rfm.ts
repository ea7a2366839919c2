import { findColumn, listSome, matchName, quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import type { OptionsOf, OptionTable } from '../../base/options.js';
import { NAME, SWITCH } from '../../base/options.js';
import { plural } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import { tableOfMatrix } from '../../engine/storage/copy.js';
import type { FormatOptions } from '../../ingest/options.js';
import { openRows, type RowBatch } from '../../ingest/read-rows.js';
import { CHOICE_OPTIONS } from '../../ingest/table/options.js';
import { sumError } from '../../kernel/float-bits.js';
import { type ExtractedTable, extractedTable } from '../extracted-table.js';
import { DateOrder } from './date-order.js';

/** Each role is a column's name or 1-based number. The defaults are the names in the UCI Online Retail data. */
export const RFM_OPTIONS = {
  customer: { kind: NAME, valueName: 'column', help: 'who bought (default: CustomerID)' },
  invoice: { kind: NAME, valueName: 'column', help: 'what is counted for frequency (default: InvoiceNo)' },
  date: { kind: NAME, valueName: 'column', help: 'when (default: InvoiceDate)' },
  quantity: {
    kind: NAME,
    valueName: 'column',
    help: 'how many, or none if the price is the whole amount (default: Quantity)',
  },
  price: { kind: NAME, valueName: 'column', help: 'the price of one (default: UnitPrice)' },
  dayFirst: { kind: SWITCH, help: 'read 01/02/2011 as 1 February' },
  monthFirst: { kind: SWITCH, help: 'read 01/02/2011 as 2 January' },
  where: CHOICE_OPTIONS.where,
} satisfies OptionTable;

export interface RfmOptions extends OptionsOf<typeof RFM_OPTIONS>, FormatOptions, RunOptions {}

/** The names in the first edition of Online Retail, then in the second. `Invoice No` and `invoice_no` count too. */
const USUAL_NAMES = {
  customer: ['CustomerID'],
  invoice: ['InvoiceNo', 'Invoice'],
  date: ['InvoiceDate'],
  quantity: ['Quantity'],
  price: ['UnitPrice', 'Price'],
};

const NO_MATCH = msg`No row meets ${option('where')}; loosen it, and compare a date only with cells written like 2024-03-01.`;

function columnFor(role: keyof typeof USUAL_NAMES, names: readonly string[], options: RfmOptions): number {
  const given = options[role];
  if (given !== undefined) return findColumn(names, given, role);
  const joined = names.map((name) => name.replace(/[\s._-]/g, ''));
  const usual = USUAL_NAMES[role].map((name) => matchName(joined, name)).find((index) => index >= 0);
  if (usual !== undefined) return usual;
  const alternative =
    role === 'quantity' ? msg`, or ${option('quantity', 'none')} if the price is the whole amount` : '';
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`The table has no column ${quoted(USUAL_NAMES[role][0])}; give ${option(role)} with one of ${listSome(names)}${alternative}.`,
  );
}

/** Tools that hold ids as floats write 17850 as `17850.0` or `17850,00`. Three zeros could be thousands. */
function idOf(cell: string): string {
  return cell.endsWith('0') ? cell.replace(/^(\d+)[.,]00?$/, '$1') : cell;
}

class Customer {
  /** Under each reading of the dates. */
  readonly lastDay = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
  readonly invoices = new Set<string>();
  private total = 0;
  private lostDigits = 0;
  private turnover = 0;

  spend(amount: number): void {
    const sum = this.total + amount;
    this.lostDigits += sumError(this.total, amount, sum);
    this.total = sum;
    this.turnover += Math.abs(amount);
  }

  /** Each product is good to 15 digits, so what lies beyond 14 of the turnover's is noise: 4310, not 4309.999999999999. */
  get monetary(): number {
    const decimals = Math.min(100, Math.max(0, 14 - Math.ceil(Math.log10(this.turnover))));
    return Number((this.total + this.lostDigits).toFixed(decimals)) + 0;
  }
}

function keepLatest(latest: number[], days: readonly number[]): void {
  if (days[0] > latest[0]) latest[0] = days[0];
  if (days[1] > latest[1]) latest[1] = days[1];
}

class Ledger {
  readonly customers = new Map<string, Customer>();
  readonly lastDay = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
  readonly dates: DateOrder;
  /** The columns whose product is a row's amount. */
  readonly factors: number[];
  /** Rows dropped, by the column that they lack. */
  readonly dropped = new Map<number, number>();
  private readonly roles: number[];

  constructor(names: readonly string[], options: RfmOptions) {
    this.roles = (['customer', 'invoice', 'date'] as const).map((role) => columnFor(role, names, options));
    const hasQuantity = options.quantity !== 'none' || names.includes('none');
    const factors = hasQuantity ? (['quantity', 'price'] as const) : (['price'] as const);
    this.factors = factors.map((role) => columnFor(role, names, options));
    this.dates = new DateOrder(options);
  }

  add(batch: RowBatch, row: number): void {
    const cells = batch.cells(row);
    const texts = this.roles.map((column) => cells[column].trim());
    const [id, invoice, date] = texts;
    // The table's last day counts every dated row, with a customer or without.
    const days = batch.isMissing(date) ? [] : this.dates.read(date, batch, row);
    keepLatest(this.lastDay, days);
    let lacking = this.roles.find((_, role) => batch.isMissing(texts[role]));
    let amount = 1;
    for (let factor = 0; factor < this.factors.length; factor++) {
      amount *= batch.numbers[row * this.factors.length + factor];
      if (Number.isNaN(amount)) lacking ??= this.factors[factor];
    }
    if (lacking !== undefined) {
      this.dropped.set(lacking, (this.dropped.get(lacking) ?? 0) + 1);
      return;
    }
    const key = idOf(id);
    let customer = this.customers.get(key);
    if (!customer) {
      customer = new Customer();
      this.customers.set(key, customer);
    }
    keepLatest(customer.lastDay, days);
    customer.invoices.add(idOf(invoice));
    customer.spend(amount);
  }
}

/** Whole numbers in numeric order, and then the rest in the order of their characters. */
function compareIds(left: string, right: string): number {
  const [leftDigits, rightDigits] = [left, right].map((id) => (/^\d+$/.test(id) ? id.length : Number.MAX_VALUE));
  return leftDigits - rightDigits || (left < right ? -1 : 1);
}

/**
 * For each customer of a table of transactions: the days from the last purchase to the table's last day, the number of
 * distinct invoices, and the sum of quantity × price. The key is the customer, as text.
 */
export async function extractRfm(input: string | readonly string[], options: RfmOptions = {}): Promise<ExtractedTable> {
  const started = performance.now();
  const reader = await openRows(input, options);
  try {
    const ledger = new Ledger(reader.columns, options);
    for await (const batch of reader.batches({ numbers: ledger.factors, where: options.where })) {
      for (let row = 0; row < batch.rows; row++) if (batch.matches?.[row] !== 0) ledger.add(batch, row);
    }
    const reading = ledger.dates.settle();
    const customers = [...ledger.customers].sort(([left], [right]) => compareIds(left, right));
    const values = customers.flatMap(([, { lastDay, invoices, monetary }]) => [
      ledger.lastDay[reading] - lastDay[reading],
      invoices.size,
      monetary,
    ]);
    const dropped = [...ledger.dropped].map(
      ([column, rows]) => `Dropped ${plural(rows, 'row')} with no ${quoted(reader.columns[column])}.`,
    );
    const isFilteredOut = customers.length + dropped.length === 0 && options.where?.length;
    const origin = {
      inputs: [input].flat(),
      format: reader.format,
      warnings: [...reader.warnings, ...dropped, ...(isFilteredOut ? [NO_MATCH] : [])],
      started,
    };
    const key = { name: 'customer', values: customers.map(([id]) => id) };
    return extractedTable(
      await tableOfMatrix({ values: Float64Array.from(values), dimensions: 3 }, 'f64'),
      ['recency', 'frequency', 'monetary'],
      origin,
      key,
    );
  } finally {
    reader.close();
  }
}
