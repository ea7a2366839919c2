import { findColumn, listSome, quoted } from '../../base/columns.js';
import { invalidData, WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import { InputFile } from '../bytes/input-file.js';
import { checkUnpackedSize, openSeekable, takeHead } from '../bytes/unpack.js';
import { entryChunks, entryStart, listZip, type ZipEntry } from '../bytes/zip.js';
import { decodeMatrix } from '../columnar/matrix.js';
import { MAX_HEADER_BYTES, type NpyHeader, npyMatrix, parseNpyHeader } from '../columnar/numpy.js';
import { bufferOf, ensure, Scratch } from '../columnar/scratch.js';
import { unreadable } from '../columnar/slice.js';
import { matrixSource, sparseSource } from '../columnar/source.js';
import { type SavedSparse, toSparseRows } from '../columnar/sparse.js';
import { checkWidth } from '../limits.js';
import type { Source } from '../records/source.js';

type Options = RunOptions & { sheet?: string | number };

interface Member {
  name: string;
  entry: ZipEntry;
  header: NpyHeader | undefined;
  /** Its first bytes, unpacked. */
  start: Uint8Array;
}

/** A stored array is read where it lies. A packed one is unpacked first, into memory or a temporary file. */
async function locate(archive: InputFile, { entry }: Member, { signal, onProgress }: Options) {
  const name = `${archive.name}/${entry.name}`;
  if (entry.method === 0 && entry.size === entry.packedSize) {
    return { file: archive, matrix: npyMatrix(archive, entryStart(archive, entry), entry.size, name), close() {} };
  }
  checkUnpackedSize(archive.name, entry.size, entry.size, 'save it with numpy.save');
  async function* reported(): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const chunk of entryChunks(archive, entry, signal)) {
      done += chunk.length;
      onProgress?.({ stage: 'read', done, total: entry.size });
      yield chunk;
    }
  }
  const file = new InputFile(archive.name, { pipe: reported() });
  try {
    await file.hold(signal);
    file.part = archive.part;
    return { file, matrix: npyMatrix(file, 0, entry.size, name), close: () => file.close() };
  } catch (error) {
    file.close();
    throw error;
  }
}

async function openSparse(archive: InputFile, members: Map<string, Member>, options: Options): Promise<Source> {
  const array: SavedSparse['array'] = async (name) => {
    const member = members.get(name);
    ensure(member?.header, `it lacks the array ${quoted(name)}`);
    const { file, matrix, close } = await locate(archive, member, options);
    try {
      const { values } = decodeMatrix({ format: 'matrix', matrix, firstRow: 0 }, matrix.rows, {
        file,
        scratch: new Scratch(),
      });
      return { values, shape: member.header.shape };
    } finally {
      close();
    }
  };
  try {
    const { start, header } = members.get('format') as Member;
    const layout = bufferOf(start).toString('latin1', header?.length).replaceAll('\0', '');
    const [rows, columns, ...more] = (await array('shape')).values;
    ensure(rows >= 0 && columns >= 0 && more.length === 0, 'it is not a matrix of two dimensions');
    checkWidth(columns, archive.name);
    const bytes = [...members.values()].reduce((total, { entry }) => total + entry.size, 8 * rows);
    checkUnpackedSize(archive.name, bytes, 3 * bytes, 'save fewer rows');
    return sparseSource(
      archive,
      `SciPy sparse, ${layout}`,
      await toSparseRows({ layout, rows, columns, array }, options.signal),
    );
  } catch (cause) {
    options.signal?.throwIfAborted();
    throw unreadable(archive.name, 'a SciPy sparse matrix', cause);
  }
}

/** The largest matrix of numbers, or failing that the longest list of them. */
function likeliest(members: Member[]): Member {
  const rank = ({ header }: Member): number => (header?.storage ? Math.min(header.shape.length, 2) : 0);
  const size = ({ header }: Member): number => (header?.shape ?? []).reduce((product, axis) => product * axis, 1);
  return members.toSorted((left, right) => rank(right) - rank(left) || size(right) - size(left))[0];
}

function named(archive: InputFile, members: Member[], sheet: string | number): Member {
  const names = members.map(({ name }) => name);
  try {
    return members[findColumn(names, sheet, 'sheet')];
  } catch {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`${archive.name} has no array ${quoted(String(sheet))}; give ${option('sheet')} one of ${listSome(names)}.`,
    );
  }
}

async function open(archive: InputFile, options: Options): Promise<Source> {
  const members: Member[] = [];
  for (const entry of listZip(archive).filter(({ name }) => name.endsWith('.npy'))) {
    const { bytes: start } = await takeHead(entryChunks(archive, entry, options.signal), MAX_HEADER_BYTES);
    members.push({ name: entry.name.slice(0, -'.npy'.length), entry, header: parseNpyHeader(start), start });
  }
  if (members.length === 0) throw invalidData(msg`${archive.name} holds no NumPy array; check ${option('format')}.`);
  const byName = new Map(members.map((member) => [member.name, member]));
  if (['format', 'shape', 'data'].every((name) => byName.has(name))) return openSparse(archive, byName, options);
  if (['indptr', 'indices', 'data'].every((name) => byName.has(name)) && options.sheet === undefined) {
    throw invalidData(`${archive.name} holds a sparse matrix but not its layout; save it with scipy.sparse.save_npz.`);
  }
  const chosen = options.sheet === undefined ? likeliest(members) : named(archive, members, options.sheet);
  const others = options.sheet === undefined ? members.filter((member) => member !== chosen) : [];
  const notice = msg`Read the array ${quoted(chosen.name)} of ${archive.name}, and passed over ${listSome(others.map(({ name }) => name))}; ${option('sheet')} chooses another.`;
  const { file, matrix, close } = await locate(archive, chosen, options);
  try {
    const source = matrixSource(file, `NumPy archive, ${matrix.storage}`, matrix, others.length > 0 ? [notice] : []);
    return Object.assign(source, { close });
  } catch (error) {
    close();
    throw error;
  }
}

/** One array of an archive, or the sparse matrix that SciPy saved in it. */
export function openNpz(file: InputFile, options: Options): Promise<Source> {
  return openSeekable(file, (archive) => open(archive, options), options.signal);
}
