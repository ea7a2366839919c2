import { COLUMNS, type OptionTable, SWITCH, TEXT } from '../base/options.js';
import { TEXT_OPTIONS } from '../dataset/text-options.js';
import { FIT_OPTIONS } from '../fit/options.js';
import { FORMAT_OPTIONS } from '../ingest/options.js';
import { CHOICE_OPTIONS } from '../ingest/table/options.js';

/** What is written beside each row's cluster. */
export const LABELLING_OPTIONS = {
  keep: {
    kind: COLUMNS,
    group: 'output',
    valueName: 'columns',
    help: "write only these of the input's columns beside the clusters",
  },
  withDistance: { kind: SWITCH, group: 'output', help: "write each row's distance to its centre too" },
} satisfies OptionTable;

/** What is written, and where. None of it decides a result, so none of it is saved with the settings. */
export const OUTPUT_OPTIONS = {
  json: { kind: SWITCH, group: 'output', help: 'print the result as JSON' },
  model: { kind: TEXT, group: 'output', valueName: 'file', help: 'save the model' },
  assignments: {
    kind: TEXT,
    group: 'output',
    valueName: 'file',
    help: 'write every input row with its cluster: as CSV, or as the name says (.parquet, .jsonl, .xlsx)',
  },
  ...LABELLING_OPTIONS,
  report: { kind: TEXT, group: 'output', valueName: 'file.html', help: 'write a report with charts' },
  output: {
    kind: TEXT,
    group: 'output',
    short: 'o',
    valueName: 'file',
    help: 'write the result here instead of standard output',
  },
  quiet: { kind: SWITCH, group: 'output', short: 'q', help: 'print no notices or progress' },
  config: { kind: TEXT, group: 'output', valueName: 'file.json', help: 'take settings from a file; flags win over it' },
  saveConfig: { kind: TEXT, group: 'output', valueName: 'file.json', help: "save this run's settings" },
} satisfies OptionTable;

/** The options on the way from a file to its clusters. A reader's `columns` chooses them, and so wins. */
export const PIPELINE_OPTIONS = {
  ...FORMAT_OPTIONS,
  ...CHOICE_OPTIONS,
  ...FIT_OPTIONS,
  ...TEXT_OPTIONS,
  columns: CHOICE_OPTIONS.columns,
};

export const ALL_OPTIONS = { ...PIPELINE_OPTIONS, ...OUTPUT_OPTIONS };
