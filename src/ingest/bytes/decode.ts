import { isAscii, isUtf8 } from 'node:buffer';
import { invalidOption } from '../../base/checks.js';
import { WasmeansError } from '../../base/error.js';
import type { Message } from '../../base/message.js';
import { msg, option } from '../../base/message.js';
import type { InputFile } from './input-file.js';
import { startsWith, takeHead, unpackedChunks } from './unpack.js';

const UTF8 = 'utf-8';

const BYTE_ORDER_MARKS: [signature: string, encoding: string][] = [
  ['\xef\xbb\xbf', UTF8],
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

/** Files that claim, or seem, to be in these are nearly always in Windows' superset. */
const SUPERSETS = new Map([
  ['iso-8859-1', 'windows-1252'],
  ['iso-8859-9', 'windows-1254'],
]);

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Digits and delimiters in UTF-16 have a zero for every other byte. */
function unmarkedUtf16(start: Uint8Array): string | undefined {
  const zeros = [0, 0];
  for (let index = 0; index < start.length; index++) if (start[index] === 0) zeros[index % 2]++;
  if (zeros[1] > start.length / 5 && zeros[0] * 10 < zeros[1]) return 'utf-16le';
  return zeros[0] > start.length / 5 && zeros[1] * 10 < zeros[0] ? 'utf-16be' : undefined;
}

/** Text may have a stray NUL, or cells padded with them, but hardly any other control character. */
function isBinary(start: Uint8Array): boolean {
  if (!start.includes(0)) return false;
  const controls = start.filter((byte) => byte > 0 && byte < 0x1a && (byte < 0x09 || byte > 0x0d));
  return controls.length > start.length / 100 || !(start.includes(0x0a) || start.includes(0x0d));
}

/** Leaves out the characters that the chunk's edges may have cut. */
function isUtf8Inside(chunk: Uint8Array): boolean {
  let start = 0;
  while (start < 3 && chunk[start] >> 6 === 2) start++;
  let end = chunk.length;
  while (end > chunk.length - 3 && chunk[end - 1] >> 6 === 2) end--;
  return isUtf8(chunk.subarray(start, chunk[end - 1] >= 0xc0 ? end - 1 : chunk.length));
}

async function guessEncoding(chunk: Uint8Array): Promise<string> {
  if (isUtf8Inside(chunk)) return UTF8;
  const { foreignWords, spellingCodePage } = await import('./code-page.js');
  const words = foreignWords(asBuffer(chunk));
  if (words.filter((word) => isUtf8(word)).length > words.length / 2) return UTF8;
  const { default: iconv } = await import('iconv-lite');
  const spelled = spellingCodePage(words, iconv.decode);
  const high = words.reduce((count, word) => count + word.filter((byte) => byte > 0x7f).length, 0);
  const isLatin = 2 * high < words.reduce((count, word) => count + word.length, 0);
  if (spelled && (isLatin || words.length < 3)) return spelled;
  // Other scripts have enough letters outside ASCII for statistics, which also know the multi-byte encodings.
  const { analyse } = (await import('chardet')).default;
  const runs =
    asBuffer(chunk)
      .toString('latin1', 0, 2 ** 20)
      .match(/[\x80-\xff][\x40-\xff]{0,200}/g) ?? [];
  const text = Buffer.from(runs.slice(0, 2000).join(' '), 'latin1');
  const best = analyse(text).find(({ name }) => !/^(UTF|ISO-2022|ASCII)/.test(name));
  const isSure =
    best && best.confidence >= (spelled ? 80 : 10) && !(isLatin && /^(ISO|windows|KOI|IBM)/.test(best.name));
  const name = isSure ? best.name.toLowerCase() : (spelled ?? 'windows-1252');
  return SUPERSETS.get(name) ?? name;
}

async function decoderFor(encoding: string): Promise<{ write(bytes: Buffer): string; end(): string | undefined }> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv.getDecoder(encoding);
  throw invalidOption('encoding', encoding, 'a known one, such as utf-8, windows-1252 or shift_jis');
}

/** A text file as UTF-8, whatever it was packed and encoded in. */
export class TextInput {
  readonly file: InputFile;
  /** Undefined while everything read has been ASCII. */
  encoding: string | undefined;
  readonly warnings: Message[] = [];
  private readonly markBytes: number;
  private readonly signal: AbortSignal | undefined;
  private damaged = false;

  /** `start` is the first bytes of the unpacked file. */
  constructor(file: InputFile, start: Uint8Array, options: { encoding?: string; signal?: AbortSignal }) {
    const mark = BYTE_ORDER_MARKS.find(([signature]) => startsWith(start, signature));
    const declared = /^<\?xml[^>]*encoding=["'](?!utf-?(?:16|32))([\w-]+)/i.exec(asBuffer(start).toString('latin1'));
    const claimed = declared?.[1].toLowerCase();
    const encoding = mark?.[1] ?? options.encoding ?? unmarkedUtf16(start) ?? SUPERSETS.get(claimed ?? '') ?? claimed;
    if (encoding === undefined && isBinary(start)) {
      throw new WasmeansError(
        'INVALID_DATA',
        msg`${file.name} is neither text nor a binary format that can be read, such as Parquet, Arrow, .npy or xlsx; convert it to one of those, or give ${option('encoding')}.`,
      );
    }
    this.file = file;
    this.encoding = /^utf-?8(-sig)?$/i.test(encoding ?? '') ? UTF8 : encoding;
    this.markBytes = mark?.[0].length ?? 0;
    this.signal = options.signal;
  }

  /** A format's name, followed by the encoding where that is worth knowing. */
  describe(format: string): string {
    return this.encoding === undefined || this.encoding === UTF8 ? format : `${format}, ${this.encoding}`;
  }

  head(length: number): Promise<{ bytes: Uint8Array; complete: boolean }> {
    // A byte of UTF-8 comes from at most four.
    this.file.keepStart(4 * length);
    return takeHead(this.chunks(), length);
  }

  /** From the start. Each chunk is valid until the next is asked for, and may end inside a character. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    let decoder: Awaited<ReturnType<typeof decoderFor>> | undefined;
    let toSkip = this.markBytes;
    for await (const whole of unpackedChunks(this.file, this.signal)) {
      const chunk = whole.subarray(toSkip);
      toSkip -= whole.length - chunk.length;
      if (this.encoding === undefined && !isAscii(chunk)) await this.settleEncoding(chunk);
      if (this.encoding === undefined || this.encoding === UTF8) {
        if (this.encoding && !this.damaged && !isUtf8Inside(chunk)) this.noteBadBytes();
        yield chunk;
      } else {
        decoder ??= await decoderFor(this.encoding);
        yield Buffer.from(decoder.write(Buffer.from(chunk)));
      }
    }
    if (decoder) yield Buffer.from(decoder.end() ?? '');
  }

  /** The same as strings. */
  async *strings(): AsyncGenerator<string> {
    const decoder = new TextDecoder();
    for await (const chunk of this.chunks()) yield decoder.decode(chunk, { stream: true });
    yield decoder.decode();
  }

  private async settleEncoding(chunk: Uint8Array): Promise<void> {
    this.encoding = await guessEncoding(chunk);
    if (this.encoding === UTF8) return;
    this.warnings.push(
      msg`${this.file.name} is not UTF-8 and was read as ${this.encoding}; if names look wrong, give ${option('encoding')}.`,
    );
  }

  private noteBadBytes(): void {
    this.damaged = true;
    this.warnings.push(
      msg`${this.file.name} has bytes that are not UTF-8, which were read as �; give ${option('encoding')}.`,
    );
  }
}
