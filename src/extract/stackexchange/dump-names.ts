import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { isFolder } from '../../ingest/bytes/inputs.js';

/** One folder or archive, or several files: Stack Overflow's tables are published as an archive each. */
export type DumpInput = string | readonly string[];

export const DUMP_FORMAT = 'Stack Exchange dump';

export function isArchive(path: string): boolean {
  return /\.7z$/i.test(path);
}

/** `posts` for `Posts.xml`, `posts.xml.gz` and `stackoverflow.com-Posts.xml`. */
export function tableNameOf(path: string): string | undefined {
  return /(?:^|-)([^-]+)\.xml(?:\.gz)?$/i.exec(basename(path))?.[1].toLowerCase();
}

/** Whether the input is a Stack Exchange dump. A lone XML file is a table like any other. */
export function isDump(input: unknown): input is DumpInput {
  const paths = [input].flat();
  if (paths.length === 0 || !paths.every((path) => typeof path === 'string')) return false;
  if (paths.some(isArchive)) return true;
  if (paths.length > 1) return ['users', 'posts'].every((name) => paths.map(tableNameOf).includes(name));
  if (!isFolder(paths[0])) return false;
  try {
    return readdirSync(paths[0]).some((name) => isArchive(name) || /^(users|posts)$/.test(tableNameOf(name) ?? ''));
  } catch {
    return false;
  }
}
