import type { Command } from 'commander';

export interface CommandEntry {
  name: string;
  summary: string;
  /** Only the command that is run gets loaded. `define` adds its arguments, flags, examples and action. */
  load(): Promise<{ define(command: Command): void }>;
}

/** In the order of the help: explore, fit, sweep, predict, profile, prepare, extract, convert, quantize. */
export const COMMANDS: CommandEntry[] = [
  // Clustering
  {
    name: 'explore',
    summary: 'Start here: from a file to described clusters, with no flag',
    load: () => import('./commands/explore.js'),
  },
  { name: 'fit', summary: 'Cluster the rows and print a summary', load: () => import('./commands/fit.js') },
  { name: 'sweep', summary: 'Fit each k in a range, and suggest one', load: () => import('./commands/sweep.js') },
  {
    name: 'predict',
    summary: "Write the input's rows as CSV, each with its cluster under a saved model",
    load: () => import('./commands/predict.js'),
  },
  // Tables
  {
    name: 'profile',
    summary: 'Describe columns, their distributions and correlations',
    load: () => import('./commands/profile.js'),
  },
  { name: 'prepare', summary: 'Write the table as it would be clustered', load: () => import('./commands/prepare.js') },
  {
    name: 'extract',
    summary: 'Make a table of features from a Stack Exchange dump or from transactions',
    load: () => import('./commands/extract.js'),
  },
  // Models and images
  {
    name: 'convert',
    summary: 'Write a model as JSON, for Spark, or as PMML',
    load: () => import('./commands/convert.js'),
  },
  { name: 'quantize', summary: 'Reduce a PNG or JPEG to k colours', load: () => import('./commands/quantize.js') },
];
