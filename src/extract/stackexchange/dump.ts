import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { listSome, quoted } from '../../base/columns.js';
import { invalidData, WasmeansError } from '../../base/error.js';
import { cannotRead, InputFile } from '../../ingest/bytes/input-file.js';
import { isFolder } from '../../ingest/bytes/inputs.js';
import { type DumpInput, isArchive, tableNameOf } from './dump-names.js';
import { listArchive, unpack } from './seven-zip.js';

/** One XML file of a dump. */
export interface DumpTable {
  /** In lower case, such as `posts`. */
  name: string;
  /** What to call it in a message. */
  label: string;
  /** The `position` at which an opened file ends. */
  size: number;
  open(): InputFile;
}

async function tablesOfFile(path: string): Promise<DumpTable[]> {
  const stats = await stat(path).catch((error) => Promise.reject(cannotRead(path, error)));
  const { size } = stats;
  if (!stats.isFile()) throw new WasmeansError('IO', `${path} is not a regular file; save the table to one first.`);
  if (!isArchive(path)) {
    return [{ name: tableNameOf(path) ?? '', label: path, size, open: () => new InputFile(path, { path, size }) }];
  }
  const listed = await listArchive(path);
  const members = listed.filter((member) => /\.xml$/i.test(member.path));
  const inner = listed.filter((member) => isArchive(member.path)).map((member) => quoted(member.path));
  if (members.length === 0 && inner.length > 0) {
    throw invalidData(
      `${path} holds no tables but another archive (${listSome(inner, 3)}); unpack it with 7z x, and give what it holds.`,
    );
  }
  return members.map((member) => {
    const label = `${member.path} in ${path}`;
    const open = (): InputFile => {
      const stopper = new AbortController();
      return new InputFile(label, { pipe: unpack(path, member.path, stopper.signal), stop: () => stopper.abort() });
    };
    return { name: tableNameOf(member.path) ?? '', label, size: member.bytes, open };
  });
}

/** Of the copies of a table that lie in one folder, the one that is quickest to read. */
async function tablesOfFolder(folder: string): Promise<DumpTable[]> {
  const names = await readdir(folder).catch((error) => Promise.reject(cannotRead(folder, error)));
  const visible = names.filter((name) => !name.startsWith('.')).sort();
  const tables: DumpTable[] = [];
  for (const form of [/\.xml$/i, /\.xml\.gz$/i, /\.7z$/i]) {
    const found = new Set(tables.map(({ name }) => name));
    // An archive beside the files that were unpacked from it is not worth needing 7z for.
    const files = visible.filter((name) => form.test(name) && !isUnpacked(name, found));
    const more = await Promise.all(files.map((name) => tablesOfFile(join(folder, name))));
    tables.push(...more.flat().filter(({ name }) => !found.has(name)));
  }
  return tables;
}

function isUnpacked(file: string, found: Set<string>): boolean {
  const onlyTable = /-([a-z]+)\.7z$/i.exec(file)?.[1].toLowerCase();
  return isArchive(file) && (onlyTable ? found.has(onlyTable) : found.has('users') && found.has('posts'));
}

/** The tables of a Stack Exchange dump: a folder of XML files, plain or gzipped, or `.7z` archives. */
export class Dump {
  readonly paths: string[];
  readonly tables: DumpTable[];

  private constructor(paths: string[], tables: DumpTable[]) {
    this.paths = paths;
    this.tables = tables;
  }

  static async open(input: DumpInput): Promise<Dump> {
    const paths = [input].flat();
    if (paths.length === 0 || paths.some((path) => typeof path !== 'string' || path === '-')) {
      const message = 'A dump is read from a folder, XML files or .7z files; give their paths.';
      throw new WasmeansError('INVALID_OPTION', message);
    }
    const tables = await Promise.all(paths.map((path) => (isFolder(path) ? tablesOfFolder(path) : tablesOfFile(path))));
    return new Dump(paths, tables.flat());
  }

  /** `title` is the file's name without `.xml`, in any case. */
  find(title: string): DumpTable | undefined {
    const [table, rival] = this.tables.filter(({ name }) => name === title.toLowerCase());
    if (!rival) return table;
    throw new WasmeansError('INVALID_DATA', `Found both ${table.label} and ${rival.label}; give one site's dump.`);
  }

  require(title: string): DumpTable {
    const table = this.find(title);
    if (table) return table;
    throw new WasmeansError(
      'INVALID_DATA',
      `Found no ${title}.xml in ${this.paths.join(', ')}; give the folder or the .7z files of a whole Stack Exchange dump.`,
    );
  }

  /** Like `require`, but a lone file will do whatever it is called. */
  requireOrOnly(title: string): DumpTable {
    const [first] = this.tables;
    return this.tables.length === 1 && first.label === this.paths[0] ? first : this.require(title);
  }
}
