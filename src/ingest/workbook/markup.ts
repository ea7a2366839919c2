// The little XML that a workbook needs. Its parts are flat lists of known elements, and a sheet may have millions, so
// they are matched as the text streams by and no tree is built. Any namespace prefix is allowed.
import { invalidData } from '../../base/error.js';
import { msg } from '../../base/message.js';
import type { InputFile } from '../bytes/input-file.js';
import { entryChunks, type ZipEntry } from '../bytes/zip.js';
import { limits, tooLong } from '../limits.js';
import { decodeEntities } from '../readers/entities.js';

const PREFIX = '(?:[\\w.-]+:)?';
const ATTRIBUTES = `((?:\\s+[^\\s=<>/]+\\s*=\\s*(?:"[^"]*"|'[^']*'))*)\\s*`;

/** Matches each element of that name, with its attributes as group 1 and its content, if any, as group 2. */
export function elementPattern(name: string): RegExp {
  return new RegExp(`<${PREFIX}${name}${ATTRIBUTES}(?:/>|>([^]*?)</${PREFIX}${name}\\s*>)`, 'g');
}

/** A function that finds one attribute among an element's. */
export function attribute(name: string): (attributes: string) => string | undefined {
  const pattern = new RegExp(`\\s${PREFIX}${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)')`);
  return (attributes) => {
    const match = pattern.exec(attributes);
    return match ? decodeEntities(match[1] ?? match[2]) : undefined;
  };
}

const [TEXT_RUN, PHONETIC_RUN] = ['t', 'rPh'].map(elementPattern);

/** Character data. Excel writes a control character as `_x000D_`. */
export function textOf(content: string): string {
  const literal = /^<!\[CDATA\[(.*)\]\]>$/s.exec(content)?.[1];
  return (literal ?? decodeEntities(content)).replace(/_x([\da-f]{4})_/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

/** The text of a string that may be in runs of several styles, without its pronunciation. */
export function richText(content: string): string {
  return Array.from(content.replace(PHONETIC_RUN, '').matchAll(TEXT_RUN), ([, , run = '']) => textOf(run)).join('');
}

/** The XML parts of a workbook. Their names are matched in any case. */
export class Parts {
  readonly file: InputFile;
  private readonly entries: Map<string, ZipEntry>;
  private readonly signal: AbortSignal | undefined;

  constructor(file: InputFile, entries: ZipEntry[], signal: AbortSignal | undefined) {
    this.file = file;
    this.entries = new Map(entries.map((entry) => [entry.name.replace(/^\//, '').toLowerCase(), entry]));
    this.signal = signal;
  }

  find(path: string | undefined): ZipEntry | undefined {
    return this.entries.get(path?.toLowerCase() ?? '');
  }

  /** A small part whole; empty if there is none. */
  async text(path: string | undefined): Promise<string> {
    let whole = '';
    for await (const text of this.strings(path)) whole = this.checked(whole + text, path);
    return whole;
  }

  /** The elements of one name in a part of any size. */
  async *elements(path: string | undefined, name: string): AsyncGenerator<RegExpMatchArray[]> {
    const pattern = elementPattern(name);
    const start = new RegExp(`<${PREFIX}${name}[\\s/>]`);
    let rest = '';
    for await (const text of this.strings(path)) {
      const whole = this.checked(rest + text, path);
      const found = [...whole.matchAll(pattern)];
      const last = found.at(-1);
      rest = whole.slice(last ? last.index + last[0].length : 0);
      if (!start.test(rest)) rest = rest.slice(-100);
      yield found;
    }
    if (start.test(rest))
      throw invalidData(`${this.file.name} is damaged: a <${name}> in ${path} is never closed; save it again.`);
  }

  private checked(text: string, path: string | undefined): string {
    if (text.length > limits.recordBytes) throw tooLong(`${this.file.name}, ${path}`, msg`save the sheet as CSV`);
    return text;
  }

  private async *strings(path: string | undefined): AsyncGenerator<string> {
    const entry = this.find(path);
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const chunk of entry ? entryChunks(this.file, entry, this.signal) : []) {
      decoder ??= new TextDecoder(chunk[0] === 0xff ? 'utf-16le' : chunk[0] === 0xfe ? 'utf-16be' : 'utf-8');
      yield decoder.decode(chunk, { stream: true });
    }
  }
}
