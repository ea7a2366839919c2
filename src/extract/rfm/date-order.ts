import { quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import type { Message } from '../../base/message.js';
import { msg, option } from '../../base/message.js';
import { type Readings, readDate } from './written-dates.js';

interface Places {
  place(row: number): string;
}

const FLAGS = [option('dayFirst'), option('monthFirst')];
const EITHER_FLAG = msg`${FLAGS[0]} or ${FLAGS[1]}`;

/** Reads a column's dates both ways, until one of them shows whether the day or the month comes first. */
export class DateOrder {
  /** For each of the two `Readings`, what has ruled it out. */
  private readonly objections: (Message | undefined)[];
  /** The first date whose readings differ. */
  private doubt: string | undefined;
  private previous: { text: string; readings: Readings } | undefined;

  constructor({ dayFirst, monthFirst }: { dayFirst?: boolean; monthFirst?: boolean }) {
    if (dayFirst && monthFirst) throw new WasmeansError('INVALID_OPTION', msg`Give ${EITHER_FLAG}, not both.`);
    this.objections = [monthFirst ? FLAGS[1] : undefined, dayFirst ? FLAGS[0] : undefined];
  }

  read(text: string, places: Places, row: number): Readings {
    if (text === this.previous?.text) return this.previous.readings;
    const readings = readDate(text);
    const cite = (): string => `${quoted(text)} (${places.place(row)})`;
    if (readings.every(Number.isNaN)) {
      const message = msg`${cite()} is not a date; write it as 2010-12-01, 1/12/2010 or 1 Dec 2010, or name another ${option('date')} column.`;
      throw new WasmeansError('INVALID_DATA', message);
    }
    const impossible = readings.findIndex(Number.isNaN);
    if (impossible >= 0) {
      const earlier = this.objections[1 - impossible];
      if (earlier) {
        const message = msg`The date ${cite()} has its ${impossible ? 'day' : 'month'} first, against ${earlier}; use one order throughout.`;
        throw new WasmeansError('INVALID_DATA', message);
      }
      this.objections[impossible] ??= cite();
    } else if (readings[0] !== readings[1]) this.doubt ??= cite();
    this.previous = { text, readings };
    return readings;
  }

  /** Which of the `Readings` holds, once every date has been read. */
  settle(): number {
    if (this.objections[0]) return 1;
    if (this.objections[1] || !this.doubt) return 0;
    throw new WasmeansError(
      'INVALID_DATA',
      msg`Day and month are ambiguous in ${this.doubt} and in every date like it; give ${EITHER_FLAG}.`,
    );
  }
}
