import type { Command } from 'commander';
import { type ProfileOptions, withProfile } from '../../files/profile.js';
import { writeOutput } from '../../formats/output.js';
import { checkOutputs } from '../../formats/output-path.js';
import { renderReport } from '../../report/html/index.js';
import { renderJson } from '../../report/json.js';
import { formatProfile } from '../../report/terminal/profile.js';
import { commandLine, hasRoomForResult, printNotices, printResult, terminalWidth, withProgress } from '../console.js';
import { addFlags, CHOOSING, FITTING, OUTPUT, only, READING, STARTING } from '../flags.js';
import { addExamples } from '../help.js';

interface Flags extends ProfileOptions {
  json?: boolean;
  report?: string;
  output?: string;
  quiet?: boolean;
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  checkOutputs([flags.output, flags.report], inputs);
  const printsResult = hasRoomForResult([flags.report], flags);
  await withProfile(inputs, withProgress(flags), async (profile, data) => {
    printNotices(profile.warnings, flags);
    if (flags.report !== undefined)
      await writeOutput(flags.report, await renderReport(profile, { data, command: commandLine() }));
    if (!printsResult) return;
    await printResult(
      flags.json ? renderJson(profile) : formatProfile(profile, terminalWidth(flags.output)),
      flags.output,
    );
  });
}

export function define(command: Command): void {
  command.argument('<input...>', 'files, a folder of part files, a Stack Exchange dump, or - for standard input');
  addFlags(
    command,
    READING,
    only(CHOOSING, 'columns', 'exclude', 'where', 'sample'),
    only(STARTING, 'seed'),
    only(FITTING, 'threads'),
    only(OUTPUT, 'json', 'report', 'output', 'quiet'),
  );
  addExamples(command, {
    'See what a file holds, and how to prepare it': 'wasmeans profile customers.csv',
    'Draw the histograms and correlations': 'wasmeans profile customers.csv --report profile.html',
    "A tenth of a dump's users, as JSON": 'wasmeans profile site.7z --sample 0.1 --json',
  }).action(run);
}
