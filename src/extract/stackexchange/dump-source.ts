import type { RunOptions } from '../../base/types.js';
import { USER_COLUMNS, USER_DATES } from '../../features/preset.js';
import { type Records, SAMPLE_ROWS, type Source } from '../../ingest/records/source.js';
import { DUMP_FORMAT, type DumpInput } from './dump-names.js';
import { USER_WIDTH } from './user-rows.js';
import { readUsers } from './users.js';

const BATCH_ROWS = 4096;

/** A dump's users as an input like any other, to be filtered, sampled and chosen from. */
export async function openDump(input: DumpInput, options: RunOptions): Promise<Source> {
  let { users, warnings } = await readUsers(input, options);
  const rowOf = (values: Float64Array, start: number): Float64Array => values.subarray(start, start + USER_WIDTH);
  let done = 0;
  return {
    name: [input].flat().join(', '),
    format: DUMP_FORMAT,
    warnings,
    columns: [...USER_COLUMNS],
    named: true,
    unit: 'row',
    dates: { columns: USER_DATES, areNumbers: true },
    sample: Array.from({ length: Math.min(users.count, SAMPLE_ROWS) }, (_, row) =>
      rowOf(users.valuesOf(row), users.startOf(row)).slice(),
    ),
    progress: () => ({ done, size: users.count }),
    async *batches(): AsyncGenerator<Records> {
      // Reading frees the rows, so a second reading, which only a column with no values brings about, starts over.
      if (done > 0) {
        users.discard();
        ({ users } = await readUsers(input, options));
        done = 0;
      }
      for (const values of users.drain()) {
        for (let start = 0; start < values.length; start += BATCH_ROWS * USER_WIDTH) {
          const length = Math.min(BATCH_ROWS, (values.length - start) / USER_WIDTH);
          const records = Array.from({ length }, (_, row) => rowOf(values, start + row * USER_WIDTH));
          yield { records, lines: records.map(() => ++done) };
        }
      }
    },
    close: () => users.discard(),
  };
}
