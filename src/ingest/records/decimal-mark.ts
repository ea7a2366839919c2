import { type Mark, parseNumber } from './cells.js';

/** What the cells of a column have shown about its decimal mark, as bits. */
export type Evidence = number;
const DOT = 1;
const COMMA = 2;
/** `1.250` and `1,250` are numbers under either mark. */
const DOT_OR_THOUSANDS = 4;
const COMMA_OR_THOUSANDS = 8;

/** For text that is not a whole number: 0 if no mark makes it a number. */
export function evidenceOf(text: string): Evidence {
  if (!text.includes('.') && !text.includes(',')) return 0;
  if (/^-?\d{1,15}\.\d+$/.test(text)) return /^-?[1-9]\d{0,2}\.\d{3}$/.test(text) ? DOT_OR_THOUSANDS : DOT;
  const underDot = !Number.isNaN(parseNumber(text, '.'));
  const underComma = !Number.isNaN(parseNumber(text, ','));
  if (!underDot || !underComma) return underDot ? DOT : underComma ? COMMA : 0;
  if (text.includes('.')) return DOT_OR_THOUSANDS;
  return /^[-(]?[$£¥₹]/.test(text) ? DOT : COMMA_OR_THOUSANDS;
}

/** The first sure sign stands, so that a stray cell further on is reported instead of changing the rest. */
export function addEvidence(known: Evidence, found: Evidence): Evidence {
  return known & (DOT | COMMA) ? known : known | found;
}

/** Each column's decimal mark. A mark never changes once it is set, so rows read earlier stay right. */
export class Marks {
  readonly values: Mark[];
  private readonly evidence: Uint8Array;
  private readonly seemsText: readonly boolean[];
  private readonly semicolons: boolean;

  /** Files have `semicolons` between cells where the comma is the decimal mark. */
  constructor(seemsText: readonly boolean[], given: Mark, semicolons: boolean) {
    this.values = seemsText.map(() => given);
    this.evidence = new Uint8Array(seemsText.length);
    this.seemsText = seemsText;
    this.semicolons = semicolons;
  }

  /** A column goes by its own cells, failing that by the other columns, and failing that by custom. */
  learn(found: Uint8Array): void {
    const { evidence, values } = this;
    let sure = 0;
    for (let column = 0; column < values.length; column++) {
      evidence[column] = addEvidence(evidence[column], found[column]);
      // Text can pass for a number, as the address 192.168.100.200 does under a decimal comma.
      if (!this.seemsText[column]) sure |= evidence[column] & (DOT | COMMA);
    }
    for (let column = 0; column < values.length; column++) {
      const own = evidence[column];
      const signs = own & (DOT | COMMA) || sure;
      if (signs === DOT || (signs === 0 && own === DOT_OR_THOUSANDS && !this.semicolons)) values[column] ??= '.';
      if (signs === COMMA || (signs === 0 && own === COMMA_OR_THOUSANDS && this.semicolons)) values[column] ??= ',';
    }
  }

  /** Learns from a batch that was read under the marks `used`, and says whether it must be read again. */
  overturn(used: readonly Mark[], found: Uint8Array): boolean {
    if (found.every((signs) => signs === 0)) return false;
    this.learn(found);
    return used.some((mark, column) => found[column] !== 0 && mark !== this.values[column]);
  }
}
