// The scanner of delimited text and JSON Lines: a module of its own, which only Node's readers load.
import { fillTables } from './decimal';

export { WIDE_POWERS, WIDEST_EXPONENT } from './decimal';
export { BYTE_KINDS, FACTS, lastRecordEnd, scanRecord, setCells, setDialect } from './delimited';
export { scanLine, setShape } from './json';
export { MISSING_LENGTHS, NO_NUMBER, SLOTS, setLimit, setRow, WEIGHTS } from './row';

/** All memory from here on is the host's to lay out. */
export const FREE: usize = __heap_base;

fillTables();
