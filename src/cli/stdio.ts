// Setting up `process.stdout` or `process.stderr` takes a tenth as long as a small fit, so short texts go without.
import { fstatSync, writeSync } from 'node:fs';

type Channel = 'stdout' | 'stderr';

const DESCRIPTORS = { stdout: 1, stderr: 2 };
/** More might not fit in a pipe, and a direct write that waits cannot be interrupted. */
const MAX_DIRECT_BYTES = 8192;

const opened = new Set<Channel>();

function streamOf(channel: Channel): NodeJS.WriteStream {
  // Results report their own failures to write. Help and notices that nobody reads are no failure.
  if (!opened.has(channel)) process[channel].on('error', () => {});
  opened.add(channel);
  return process[channel];
}

function mayBeTerminal(channel: Channel): boolean {
  try {
    return fstatSync(DESCRIPTORS[channel]).isCharacterDevice();
  } catch {
    return true;
  }
}

export function terminalOn(channel: Channel): NodeJS.WriteStream | undefined {
  return mayBeTerminal(channel) && streamOf(channel).isTTY ? streamOf(channel) : undefined;
}

/** Writes what it can with no stream. The rest is returned for the stream, which can wait and can explain a failure. */
export function writeDirectly(channel: Channel, text: string): Uint8Array {
  const bytes = Buffer.from(text);
  if (opened.has(channel) || bytes.length > MAX_DIRECT_BYTES || mayBeTerminal(channel)) return bytes;
  try {
    return bytes.subarray(writeSync(DESCRIPTORS[channel], bytes));
  } catch {
    return bytes;
  }
}

/** For text whose loss is no failure. */
export function say(channel: Channel, text: string): void {
  const rest = writeDirectly(channel, text);
  if (rest.length > 0) streamOf(channel).write(rest);
}
