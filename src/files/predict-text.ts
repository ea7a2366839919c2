// Labels streamed rows by their text.
import { listSome, quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import type { Message } from '../base/message.js';
import { msg, option } from '../base/message.js';
import type { RowBatch } from '../ingest/read-rows.js';
import { cellText } from '../ingest/records/cells.js';
import type { KMeansModel } from '../model/model.js';
import { unknownNotice } from '../text/contents.js';
import type { PredictOptions } from './predict.js';
import type { RowResults } from './result-columns.js';

export class TextLabeller {
  rows = 0;
  droppedRows = 0;
  private readonly model: KMeansModel;
  private readonly columns: number[];
  private readonly options: PredictOptions;
  private readonly isChosen: (batch: RowBatch, row: number) => boolean;

  /** `columns` are the input's. `isChosen` says whether a row meets `where` and is in the sample. */
  constructor(model: KMeansModel, columns: number[], options: PredictOptions, isChosen: TextLabeller['isChosen']) {
    this.model = model;
    this.columns = columns;
    this.options = options;
    this.isChosen = isChosen;
  }

  async label(batch: RowBatch): Promise<RowResults> {
    const names = this.model.inputColumns;
    const chosen: number[] = [];
    const records: object[] = [];
    for (let row = 0; row < batch.rows; row++) {
      if (!this.isChosen(batch, row)) continue;
      const cells = batch.record(row);
      const texts = this.columns.map((column) => cellText(cells[column]));
      chosen.push(row);
      records.push(Object.fromEntries(texts.map((text, at) => [names[at], batch.isMissing(text) ? '' : text])));
    }
    const { threads, signal, withDistance, missing } = this.options;
    const found: RowResults = withDistance
      ? await this.model.nearest(records, { threads, signal })
      : { labels: await this.model.transform(records, { threads, signal }) };
    const labels = new Int32Array(batch.rows).fill(-1);
    const distances = found.distances && new Float64Array(batch.rows);
    for (const [at, row] of chosen.entries()) {
      labels[row] = found.labels[at];
      if (distances) distances[row] = found.distances?.[at] ?? 0;
      if (labels[row] >= 0) continue;
      this.droppedRows++;
      if (missing !== 'error') continue;
      throw invalidData(
        msg`${batch.place(row)}: the model knows no term of ${listSome(names.map(quoted))}; ${option('missing', 'drop')} gives such rows no cluster.`,
      );
    }
    this.rows += batch.rows;
    return { labels, distances };
  }

  notices(): Message[] {
    return this.droppedRows > 0 ? [unknownNotice(this.droppedRows, this.rows)] : [];
  }
}
