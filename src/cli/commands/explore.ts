import type { Command } from 'commander';
import { contentsOf, type Dataset } from '../../dataset/dataset.js';
import { exploreRead } from '../../files/explore.js';
import { formatExploration } from '../../report/terminal/explore.js';
import { type ClusteringFlags, type ClusteringOptions, type Outcome, runClustering } from '../clustering.js';
import { addExamples } from '../help.js';
import { addSweepFlags, check } from './sweep.js';

async function explore(dataset: Dataset, paths: string[], options: ClusteringOptions<string>): Promise<Outcome> {
  const subject = await exploreRead(dataset, paths, options);
  const { model, ...json } = subject;
  const text = (width: number): string => formatExploration(subject, contentsOf(dataset), width);
  return { json, text, warnings: subject.warnings, subject, fits: subject.runs, model };
}

export function define(command: Command): void {
  command.action((paths: string[], flags: ClusteringFlags<string>) =>
    runClustering(paths, flags, { explores: true, check, run: (dataset, options) => explore(dataset, paths, options) }),
  );
  addSweepFlags(command, 'to suit the data');
  addExamples(command, {
    'What groups does this file hold?': 'wasmeans explore customers.csv',
    'The same, as a page for a colleague': 'wasmeans explore customers.csv --report customers.html',
    'Without one column, and with at least four clusters': 'wasmeans explore customers.csv --exclude age -k 4..8',
  });
}
