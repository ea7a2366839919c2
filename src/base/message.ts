// Errors and notices are plain data until they leave the library, so that each edge can word them for its own users.

export type OptionValue = string | number | boolean | readonly string[];

/** Indices into a caller's rows. With no `row`, it is the one point that the caller passed. */
export interface Place {
  row?: number;
  column?: number;
}

export type MessagePart = string | { option: string; value?: OptionValue } | { place: Place } | { remedy: Message };

/** Plain text, or text that mentions options, places and a remedy. Build the latter with `msg`. */
export type Message = string | { parts: readonly MessagePart[] };

/** How an edge words each kind of mention. */
export interface Wording {
  option(name: string, value: OptionValue | undefined, opensSentence: boolean): string;
  place(place: Place, opensSentence: boolean): string;
  remedy(text: string): string;
}

/** A template whose values may be messages: msg`Give ${option('k')}.` An ordinary template would lose them. */
export function msg(texts: TemplateStringsArray, ...values: (Message | number)[]): Message {
  const partsOf = (value: Message | number): readonly MessagePart[] =>
    typeof value === 'object' ? value.parts : [String(value)];
  return { parts: texts.flatMap((text, index) => [text, ...partsOf(values[index] ?? '')]).filter(Boolean) };
}

/** A library option by its name in camel case, perhaps with the value to give it. */
export function option(name: string, value?: OptionValue): Message {
  return { parts: [{ option: name, value }] };
}

export function place(row?: number, column?: number): Message {
  return { parts: [{ place: { row, column } }] };
}

/** Advice that a host with other means, as Spark has, may replace with its own. */
export function remedy(advice: Message): Message {
  return { parts: [{ remedy: advice }] };
}

/** Counts from 1 as people do, and gives the index too. */
export function namePlace({ row, column }: Place, opensSentence = false): string {
  if (row === undefined) return opensSentence ? 'The point' : 'the point';
  if (column === undefined) return `row ${row + 1} (index ${row})`;
  return `row ${row + 1}, column ${column + 1} (index [${row}][${column}])`;
}

const LIBRARY_WORDING: Wording = {
  option(name, value, opensSentence) {
    if (value !== undefined) return `\`${name}: ${JSON.stringify(value)}\``;
    // Bare, a name such as `columns` would read as part of the sentence.
    return opensSentence || /[A-Z]|^k$/.test(name) ? name : `\`${name}\``;
  },
  place: namePlace,
  remedy: (text) => text,
};

let current = LIBRARY_WORDING;

/** For an edge that owns its process, as the command line does. */
export function useWording(changes: Partial<Wording>): void {
  current = { ...LIBRARY_WORDING, ...changes };
}

/** The message as text. `changes` word some kinds of mention differently, this once. */
export function word(message: Message, changes?: Partial<Wording>): string {
  if (typeof message === 'string') return message;
  const wording = { ...current, ...changes };
  const texts = message.parts.map((part, index) => {
    if (typeof part === 'string') return part;
    if ('option' in part) return wording.option(part.option, part.value, index === 0);
    return 'place' in part ? wording.place(part.place, index === 0) : wording.remedy(word(part.remedy, changes));
  });
  return texts.join('');
}

export function wordAll(messages: readonly Message[]): string[] {
  return messages.map((message) => word(message));
}
