import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { WasmeansError } from '../../base/error.js';

/** 7-Zip goes by each of these names in some package. */
const PROGRAMS = ['7z', '7zz', '7za', '7zr'];

type Child = ChildProcessByStdio<null, Readable, Readable>;

async function start(archive: string, words: string[]): Promise<Child> {
  for (const program of PROGRAMS) {
    const child = spawn(program, words, { stdio: ['ignore', 'pipe', 'pipe'] });
    try {
      await once(child, 'spawn');
      return child;
    } catch {
      // Not installed under this name.
    }
  }
  throw new WasmeansError(
    'IO',
    `Reading ${archive} needs 7z, which is not on the PATH; install 7-Zip (p7zip-full on Debian), or unpack the archive and give its folder.`,
  );
}

/** What 7z prints. Names are never taken for switches or wildcards, and it does not ask for a password. */
async function* output(
  archive: string,
  command: string[],
  members: string[],
  stop?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const child = await start(archive, [...command, '-spd', '-p', '--', resolve(archive), ...members]);
  const closed = once(child, 'close');
  const end = (): void => {
    child.stdout.destroy();
    child.kill();
  };
  stop?.addEventListener('abort', end);
  let complaint = '';
  child.stderr.on('data', (text) => {
    complaint = `${complaint}${text}`.slice(-2000);
  });
  try {
    yield* child.stdout;
    const [status] = await closed;
    if (status === 0) return;
    const cause = complaint.trim().split('\n').at(-1) || `exit status ${status}`;
    const what = [...members, archive].join(' in ');
    throw new WasmeansError('INVALID_DATA', `7z could not read ${what} (${cause.trim()}); download it again.`);
  } finally {
    end();
  }
}

export async function listArchive(archive: string): Promise<{ path: string; bytes: number }[]> {
  const pieces: Uint8Array[] = [];
  for await (const piece of output(archive, ['l', '-slt', '-ba'], [])) pieces.push(piece);
  const entries = Buffer.concat(pieces)
    .toString()
    .matchAll(/^Path = (.*)\r?\n(?:.+\r?\n)*?Size = (\d+)/gm);
  return Array.from(entries, ([, path, bytes]) => ({ path, bytes: Number(bytes) }));
}

export function unpack(archive: string, member: string, stop: AbortSignal): AsyncGenerator<Uint8Array> {
  return output(archive, ['x', '-so', '-bd'], [member], stop);
}
