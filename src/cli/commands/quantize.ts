import { parse } from 'node:path';
import type { Command } from 'commander';
import { invalidOption } from '../../base/checks.js';
import { type QuantizeOptions, quantize } from '../../files/quantize.js';
import { writeOutput } from '../../formats/output.js';
import { checkOutputs } from '../../formats/output-path.js';
import { renderJson } from '../../report/json.js';
import { formatPalette } from '../../report/terminal/palette.js';
import { hasRoomForResult, printNotices, printResult, withProgress } from '../console.js';
import { addFlags, CLUSTERS, FITTING, OUTPUT, only, STARTING, STOPPING } from '../flags.js';
import { addExamples } from '../help.js';
import { terminalOn } from '../stdio.js';

type Flags = QuantizeOptions & { output: string; json?: boolean; quiet?: boolean };

async function run(image: string, flags: Flags): Promise<void> {
  const { output } = flags;
  if (/^\.(jpe?g|gif|webp|bmp|tiff?)$/i.test(parse(output).ext)) {
    throw invalidOption('output', output, 'a .png file, since that is the format written');
  }
  checkOutputs([output], [image]);
  const isPrinted = hasRoomForResult([output], { json: flags.json });
  const { png, ...result } = await quantize(image, withProgress(flags));
  printNotices(result.warnings, flags);
  await writeOutput(output, png, { inputs: [image] });
  if (!isPrinted) return;
  const swatches = terminalOn('stdout')?.hasColors(2 ** 24) ?? false;
  await printResult(flags.json ? renderJson(result) : formatPalette(result, swatches));
}

export function define(command: Command): void {
  command
    .argument('<image>', 'a PNG or JPEG file, or - for standard input')
    .requiredOption('-o, --output <out.png>', 'where to write the PNG');
  addFlags(
    command,
    { title: 'Colours', options: { k: { ...CLUSTERS.options.k, help: 'the number of colours (default: 16)' } } },
    only(STARTING, 'initMode', 'effort', 'seed', 'restarts'),
    only(STOPPING, 'maxIter', 'tol'),
    only(FITTING, 'threads'),
    only(OUTPUT, 'json', 'quiet'),
  );
  addExamples(command, {
    'A photograph in 16 colours': 'wasmeans quantize photo.jpg -k 16 -o photo-16.png',
    'The five main colours of a logo, as JSON': 'wasmeans quantize logo.png -k 5 -o logo-5.png --json',
  });
  command.action(run);
}
