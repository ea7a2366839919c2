// Zip archives, as the containers of one table, of a workbook and of NumPy's arrays. Only the central directory is
// trusted for sizes, so archives written to a stream, with data descriptors or Zip64 fields, read like any other.
import { quoted } from '../../base/columns.js';
import { invalidData, messageOf, WasmeansError } from '../../base/error.js';
import { checkpoint } from '../../engine/host.js';
import { asBuffer } from './decode.js';
import { InputFile } from './input-file.js';
import { checkUnpackedSize } from './unpack.js';

export interface ZipEntry {
  name: string;
  /** Unpacked. An entry that gives more or fewer bytes than this is refused. */
  size: number;
  packedSize: number;
  method: number;
  isEncrypted: boolean;
  crc: number;
  /** Where its local header is. */
  offset: number;
}

const [STORED, DEFLATED] = [0, 8];
const [LOCAL_HEADER, DIRECTORY_HEADER, ZIP64_LOCATOR] = [0x04034b50, 0x02014b50, 0x07064b50];
/** A 32-bit field that holds this has its value in the Zip64 extra field. */
const OVERFLOW = 0xffffffff;
const CHUNK_BYTES = 2 ** 20;
const MAX_END_RECORD_BYTES = 22 + 0xffff;
const GZIP_HEADER = Buffer.from('1f8b0800000000000003', 'hex');

function damaged(file: InputFile, cause: string): WasmeansError {
  return invalidData(`${file.name} is a damaged or incomplete zip archive (${cause}); get a fresh copy.`);
}

function readDirectory(file: InputFile): Buffer {
  const tail = asBuffer(file.read(Math.max(0, (file.size as number) - MAX_END_RECORD_BYTES - 20), Infinity));
  const end = tail.lastIndexOf('PK\x05\x06', -22, 'latin1');
  if (end < 0) throw damaged(file, 'it has no directory at its end');
  if (end < 20 || tail.readUInt32LE(end - 20) !== ZIP64_LOCATOR) {
    return asBuffer(file.read(tail.readUInt32LE(end + 16), tail.readUInt32LE(end + 12)));
  }
  const end64 = asBuffer(file.read(Number(tail.readBigUInt64LE(end - 12)), 56));
  return asBuffer(file.read(Number(end64.readBigUInt64LE(48)), Number(end64.readBigUInt64LE(40))));
}

function parseEntry(header: Buffer): ZipEntry {
  const nameEnd = 46 + header.readUInt16LE(28);
  const extraEnd = nameEnd + header.readUInt16LE(30);
  let at = nameEnd;
  while (at + 4 <= extraEnd && header.readUInt16LE(at) !== 1) at += 4 + header.readUInt16LE(at + 2);
  at += 4;
  const [size, packedSize, offset] = [24, 20, 42].map((field) => {
    if (header.readUInt32LE(field) !== OVERFLOW || at + 8 > extraEnd) return header.readUInt32LE(field);
    at += 8;
    return Number(header.readBigUInt64LE(at - 8));
  });
  return {
    name: header.toString('utf8', 46, nameEnd).replaceAll('\\', '/'),
    size,
    packedSize,
    method: header.readUInt16LE(10),
    isEncrypted: (header.readUInt16LE(8) & 1) === 1,
    crc: header.readUInt32LE(16),
    offset,
  };
}

/** The files in an archive, without its folders. A pipe must be held first. */
export function listZip(file: InputFile): ZipEntry[] {
  const entries: ZipEntry[] = [];
  try {
    for (let rest = readDirectory(file); rest.length > 0; ) {
      if (rest.readUInt32LE(0) !== DIRECTORY_HEADER) throw damaged(file, 'its directory is broken');
      entries.push(parseEntry(rest));
      rest = rest.subarray(46 + rest.readUInt16LE(28) + rest.readUInt16LE(30) + rest.readUInt16LE(32));
    }
  } catch (error) {
    throw error instanceof RangeError ? damaged(file, 'its directory is broken') : error;
  }
  return entries.filter(({ name }) => !name.endsWith('/'));
}

/** Where an entry's packed bytes start. Those of an entry that is only stored can be read there in place. */
export function entryStart(file: InputFile, entry: ZipEntry): number {
  if (entry.isEncrypted || ![STORED, DEFLATED].includes(entry.method)) {
    const how = entry.isEncrypted ? 'encrypted' : `packed by a method other than deflate (number ${entry.method})`;
    throw invalidData(`${quoted(entry.name)} in ${file.name} is ${how}; unpack it first.`);
  }
  const header = asBuffer(file.read(entry.offset, 30));
  const isWhole = header.length === 30 && header.readUInt32LE(0) === LOCAL_HEADER;
  const start = isWhole ? entry.offset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28) : Infinity;
  if (start + entry.packedSize > (file.size as number)) throw damaged(file, `${quoted(entry.name)} is not all there`);
  return start;
}

/** An entry's content, checked against its size and checksum. Each chunk has a buffer of its own. */
export async function* entryChunks(file: InputFile, entry: ZipEntry, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const start = entryStart(file, entry);
  const [{ createGunzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  // The entry is framed as gzip, whose reader verifies the checksum. Stored bytes become deflate's stored blocks.
  async function* framed(): AsyncGenerator<Uint8Array> {
    const step = entry.method === STORED ? 0xffff : CHUNK_BYTES;
    yield GZIP_HEADER;
    for (let at = 0; at < entry.packedSize; at += step) {
      const chunk = file.read(start + at, Math.min(step, entry.packedSize - at));
      if (entry.method === STORED) yield storedBlockHeader(chunk.length, false);
      yield chunk;
    }
    if (entry.method === STORED || entry.packedSize === 0) yield storedBlockHeader(0, true);
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(entry.crc, 0);
    trailer.writeUInt32LE(entry.size % 2 ** 32, 4);
    yield trailer;
  }
  let given = 0;
  try {
    const chunkSize = Math.max(1024, Math.min(entry.size, CHUNK_BYTES));
    for await (const chunk of pipeline(framed(), createGunzip({ chunkSize }), () => {})) {
      await checkpoint(signal);
      given += chunk.length;
      if (given > entry.size) throw damaged(file, `${quoted(entry.name)} unpacks to more than its stated size`);
      yield chunk;
    }
  } catch (error) {
    signal?.throwIfAborted();
    throw error instanceof WasmeansError ? error : damaged(file, `${messageOf(error)} in ${quoted(entry.name)}`);
  }
  if (given < entry.size) throw damaged(file, `${quoted(entry.name)} unpacks to less than its stated size`);
}

function storedBlockHeader(length: number, isLast: boolean): Uint8Array {
  return Uint8Array.of(Number(isLast), length, length >> 8, ~length, ~length >> 8);
}

/** An entry as an input of its own, in memory or a temporary file. Close it when done. */
export async function unpackEntry(file: InputFile, entry: ZipEntry, signal?: AbortSignal): Promise<InputFile> {
  checkUnpackedSize(file.name, entry.size, entry.size, 'unpack it first');
  const unpacked = new InputFile(`${file.name}/${entry.name}`, { pipe: entryChunks(file, entry, signal) });
  try {
    await unpacked.hold(signal);
    return unpacked;
  } catch (error) {
    unpacked.close();
    throw error;
  }
}
