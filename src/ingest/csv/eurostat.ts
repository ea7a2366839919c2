// Eurostat writes a flag after a value, as in "55.7 p" for provisional and ": c" for confidential. Elsewhere such a
// letter could be a unit or a multiplier, so flags are dropped only under Eurostat's header, which has "geo\time".
import { quoted } from '../../base/columns.js';
import type { Message } from '../../base/message.js';
import type { TextSyntax } from './blocks.js';
import type { Dialect } from './dialect.js';
import { splitPlainly } from './fallback.js';

const FLAGGED = /^(:|-?\d+(?:\.\d+)?) (?:[a-z]{1,4}|@[A-Z])$/;

/** A way to split the text, if it is Eurostat's. The first flag that it meets adds to `notices`. */
export function withoutFlags(
  records: string[][],
  dialect: Dialect,
  name: string,
  notices: Message[],
): TextSyntax['split'] {
  const lastLabel = records[0]?.findIndex((cell) => /\\time(_period)?$/i.test(cell)) ?? -1;
  if (lastLabel < 0) return undefined;
  return (bytes, firstLine) => {
    const split = splitPlainly(bytes, dialect, firstLine);
    for (const cells of split.records) {
      for (let column = lastLabel + 1; column < cells.length; column++) {
        const value = FLAGGED.exec(cells[column])?.[1];
        if (value === undefined) continue;
        notices[0] ??= `Read the values of ${name} without Eurostat's flags, as ${value} for ${quoted(cells[column])}.`;
        cells[column] = value;
      }
    }
    return split;
  };
}
