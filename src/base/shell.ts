import type { OptionValue } from './message.js';

/** `max-iter` for `maxIter`. */
export function flagName(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function quoteForShell(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A list as one flag takes it: with commas between, and quotes around an item that holds one. */
function joinList(items: readonly string[]): string {
  return items.map((item) => (item.includes(',') ? `"${item.replaceAll('"', '""')}"` : item)).join(',');
}

/** An option as it is typed in a shell. */
export function asFlag(name: string, value?: OptionValue): string {
  const flag = name.length > 1 ? `--${value === false ? 'no-' : ''}${flagName(name)}` : `-${name}`;
  if (value === undefined || typeof value === 'boolean') return flag;
  const text = typeof value === 'object' ? joinList(value) : String(value);
  if (/\p{C}/u.test(text) || text.length > 2000) return `${flag} with that text`;
  return `${flag} ${/^[.,]$/.test(text) ? `"${text}"` : quoteForShell(text)}`;
}
