import { existsSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { messageOf, WasmeansError } from '../base/error.js';
import { useWording } from '../base/message.js';
import { asFlag, quoteForShell } from '../base/shell.js';
import { useHost } from '../engine/host.js';
import { nodeHost } from '../hosts/node/host.js';
import { COMMANDS } from './commands.js';
import { clearProgress, printError } from './console.js';
import { addExamples } from './help.js';
import { say } from './stdio.js';
import { VERSION } from './version.js';

const EXIT = { failure: 1, usage: 2, interrupted: 130, hungUp: 129, terminated: 143 };

function usageSentence({ message }: CommanderError, commandName: string | undefined): string {
  const [problem, suggestion] = message.replace(/^error: /, '').split(/\n\(Did you mean /);
  const remedy = suggestion
    ? `did you mean ${suggestion.slice(0, -1)}`
    : `see wasmeans ${commandName ? `${commandName} ` : ''}--help.`;
  return `${problem[0].toUpperCase()}${problem.slice(1).replace(/\.$/, '')}; ${remedy}`;
}

function explain(error: unknown, commandName: string | undefined): number {
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return 0;
    if (error.code !== 'commander.help') printError(usageSentence(error, commandName));
    return EXIT.usage;
  }
  if (error instanceof WasmeansError) printError(error.message);
  else printError(`Unexpected failure (${messageOf(error)}); set WASMEANS_DEBUG=1 to see where it happened.`);
  if (process.env.WASMEANS_DEBUG) console.error(error);
  return error instanceof WasmeansError && error.code === 'INVALID_OPTION' ? EXIT.usage : EXIT.failure;
}

/** Exiting, where the default is to die, lets unfinished outputs be removed. */
function exitOnSignals(): void {
  const statuses = { SIGINT: EXIT.interrupted, SIGHUP: EXIT.hungUp, SIGTERM: EXIT.terminated };
  for (const [signal, status] of Object.entries(statuses)) {
    process.once(signal, () => {
      clearProgress();
      // Exiting waits for a read in progress, which on a named pipe may never end. A shell shows the same status.
      const isReading = process.getActiveResourcesInfo().includes('FSReqCallback');
      if (isReading) process.once('exit', () => process.kill(process.pid, signal));
      process.exit(status);
    });
  }
}

/** A file where a command should be. */
function refuseBareInput(word = 'help'): void {
  if (word === 'help' || /^-./.test(word) || !(word === '-' || /[./]/.test(word) || existsSync(word))) return;
  throw new WasmeansError(
    'INVALID_OPTION',
    `Give a command first; to start, run wasmeans explore ${quoteForShell(word)}`,
  );
}

function createProgram(): Command {
  const program = new Command('wasmeans')
    .description('Fast, exact k-means clustering for the files you have.')
    .version(VERSION, '-V, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .helpCommand('help [command]', 'Print the flags of a command, with examples')
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({
      writeOut: (text) => say('stdout', text),
      writeErr: (text) => say('stderr', text),
      outputError: () => {},
    })
    .exitOverride();
  addExamples(program, {
    'See what groups a file holds': 'wasmeans explore customers.csv',
    'Cluster every numeric column into three groups': 'wasmeans fit iris.csv -k 3',
    'Find a good k, and look at the result': 'wasmeans sweep customers.csv -k 2..10 --scale auto --report report.html',
    'Label new rows with a saved model': 'wasmeans predict model.json new.csv -o labelled.csv',
  });
  return program;
}

export async function runProgram(args: string[]): Promise<void> {
  useHost(nodeHost);
  useWording({ option: asFlag });
  exitOnSignals();
  const program = createProgram();
  const chosen = COMMANDS.find(({ name }) => name === args[args[0] === 'help' ? 1 : 0]);
  try {
    if (!chosen) refuseBareInput(args[0]);
    for (const entry of COMMANDS) {
      const command = program.command(entry.name).description(entry.summary);
      if (entry === chosen) (await entry.load()).define(command);
    }
    if (chosen) (await import('../files/text.js')).supplyText();
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = explain(error, chosen?.name);
  }
  clearProgress();
}
