import { WasmeansError } from '../base/error.js';
import type { Message } from '../base/message.js';
import { wordAll } from '../base/message.js';
import { quoteForShell } from '../base/shell.js';
import type { Progress, RunOptions } from '../base/types.js';
import { writeOutput } from '../formats/output.js';
import { isStandardOutput } from '../formats/output-path.js';
import { escapeControl, formatDuration, formatNumber } from '../report/terminal/table.js';
import { say, terminalOn, writeDirectly } from './stdio.js';

const QUIET_START_MS = 300;
const REDRAW_MS = 100;
const BAR_WIDTH = 24;
const CLEAR_LINE = '\r\x1b[K';

let progressShown = false;
let nextDraw = QUIET_START_MS;

export function clearProgress(): void {
  if (progressShown) say('stderr', CLEAR_LINE);
  progressShown = false;
}

function describeProgress({ done, total }: Progress): string {
  if (!(total > 0 && Number.isFinite(total))) return formatNumber(done);
  const share = Math.min(done / total, 1);
  const bar = '#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
  return `[${bar}] ${total <= 1000 ? `${formatNumber(done)}/${total}` : `${Math.floor(share * 100)}%`}`;
}

function drawProgress(progress: Progress): void {
  const now = performance.now();
  if (now < nextDraw) return;
  nextDraw = now + REDRAW_MS;
  const line = `${escapeControl(progress.stage)} ${describeProgress(progress)} ${formatDuration(now)}`;
  say('stderr', CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  progressShown = true;
}

/** The flags as library options, with progress drawn when a person is watching. */
export function withProgress<Flags extends { quiet?: boolean }>(flags: Flags): Flags & RunOptions {
  const isWatched = !flags.quiet && process.env.TERM !== 'dumb' && terminalOn('stderr');
  return isWatched ? { ...flags, onProgress: drawProgress } : flags;
}

function printLine(kind: string, text: string): void {
  clearProgress();
  say('stderr', `${kind}: ${escapeControl(text)}\n`);
}

export function printError(sentence: string): void {
  printLine('error', sentence);
}

const noticed = new Set<string>();

/** Each notice is printed once, so a later stage may pass on the warnings of an earlier one. */
export function printNotices(notices: readonly Message[], { quiet }: { quiet?: boolean }): void {
  for (const notice of quiet ? [] : wordAll(notices)) {
    if (!noticed.has(notice)) printLine('note', notice);
    noticed.add(notice);
  }
}

/** Prints finished text, with its last line break, to `output` or else to standard output. */
export async function printResult(text: string, output?: string): Promise<void> {
  clearProgress();
  const rest = output === undefined ? writeDirectly('stdout', text) : text;
  if (rest.length > 0) await writeOutput(output, rest);
}

function isPrinted(path: string | undefined): boolean {
  return path !== undefined && isStandardOutput(path);
}

/** Whether a command's result is to be printed: a summary gives way to any of `files` that goes to standard output. */
export function hasRoomForResult(
  files: (string | undefined)[],
  { json, output }: { json?: boolean; output?: string },
): boolean {
  const printed = [...files, output ?? (json ? '-' : undefined)].filter(isPrinted);
  if (printed.length < 2) return output !== undefined || !files.some(isPrinted);
  throw new WasmeansError('INVALID_OPTION', 'Only one output can go to standard output; give the others files.');
}

/** The width for tables. Text that goes to a file or a pipe is not wrapped. */
export function terminalWidth(output?: string): number {
  const terminal = output === undefined && terminalOn('stdout');
  return terminal ? terminal.columns || 80 : Number.POSITIVE_INFINITY;
}

/** This run's command, fit to be pasted into a shell. */
export function commandLine(): string {
  return ['wasmeans', ...process.argv.slice(2)].map(quoteForShell).join(' ');
}
