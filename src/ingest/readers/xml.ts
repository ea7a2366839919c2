import { XMLParser } from 'fast-xml-parser';
import { listSome, quoted } from '../../base/columns.js';
import { messageOf } from '../../base/error.js';
import { formatCount } from '../../base/text.js';
import type { TextInput } from '../bytes/decode.js';
import { limits, tooDeep, tooLong } from '../limits.js';
import { RecordError, type Source } from '../records/source.js';
import { decodeEntities } from './entities.js';
import { type Entry, openNested } from './nested.js';

const MARKUP =
  /<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>|<(\/?)([^\s<>/!?"']+)(?=[\s/>])[^<>"']*(?:(?:"[^"<]*"|'[^'<]*')[^<>"']*)*>/sy;
/** The record element is chosen from this much of the document. */
const SURVEYED_CHARACTERS = 2 ** 20;

/** An element that has just closed. */
interface Element {
  /** Its ancestors' names and its own, joined by slashes. */
  path: string;
  depth: number;
  line: number;
  length: number;
  /** Only for those at the path asked for. */
  text?: string;
}

/** Follows the tags of a stream, which fast-xml-parser cannot take whole, and cuts out the elements at one path. */
async function* elementsOf(input: TextInput, wanted?: string): AsyncGenerator<Element[]> {
  const open: { name: string; path: string; start: number; line: number }[] = [];
  let [text, offset, at, line, counted] = ['', 0, 0, 1, 0];
  const lineAt = (position: number): number => {
    for (; counted < position; counted++) {
      const character = text.charCodeAt(counted);
      if (character === 0x0a || (character === 0x0d && text.charCodeAt(counted + 1) !== 0x0a)) line++;
    }
    return line;
  };
  for await (const more of input.strings()) {
    text += more;
    const closed: Element[] = [];
    for (let next = text.indexOf('<', at); next >= 0; next = text.indexOf('<', at)) {
      MARKUP.lastIndex = at = next;
      const [markup, slash, name] = MARKUP.exec(text) ?? [];
      if (markup === undefined) break;
      at += markup.length;
      if (name === undefined) continue;
      if (!slash)
        open.push({ name, path: `${open.at(-1)?.path ?? ''}/${name}`, start: offset + next, line: lineAt(next) });
      if (open.length > limits.nesting) throw tooDeep(`${input.file.name}, line ${line}`);
      if (!slash && !markup.endsWith('/>')) continue;
      const element = open.pop();
      if (element?.name !== name)
        throw new RecordError(
          lineAt(next),
          `</${name}> closes ${element ? `<${element.name}>` : 'nothing'}; mend the XML`,
        );
      const own = element.path === wanted ? text.slice(element.start - offset, at) : undefined;
      closed.push({
        path: element.path,
        depth: open.length,
        line: element.line,
        length: offset + at - element.start,
        text: own,
      });
    }
    const record = open.find(({ path }) => path === wanted);
    const keep = record ? record.start - offset : at;
    lineAt(keep);
    [text, offset, at, counted] = [text.slice(keep), offset + keep, at - keep, counted - keep];
    if (text.length > limits.recordBytes)
      throw tooLong(`${input.file.name}, line ${record?.line ?? line}`, 'look there for a tag that is never closed');
    yield closed;
  }
  const broken = text.indexOf('<', at);
  if (broken >= 0)
    throw new RecordError(
      lineAt(broken),
      `${quoted(text.slice(broken, broken + 80))} is not a whole tag; mend the XML, or get a whole copy`,
    );
  const last = open.at(-1);
  if (last)
    throw new RecordError(last.line, `<${last.name}> is never closed, so the file may be cut short; get a whole copy`);
}

/** The repeated element that covers the most text, or with none, the largest under the root. */
async function findRecordPath(input: TextInput): Promise<string | undefined> {
  const paths = new Map<string, { count: number; length: number }>();
  let surveyed = 0;
  for await (const some of elementsOf(input)) {
    for (const { path, depth, length } of some.filter((element) => element.depth > 0)) {
      const known = paths.get(path) ?? { count: 0, length: 0 };
      paths.set(path, { count: known.count + 1, length: known.length + length });
      if (depth === 1 || known.count > 0) surveyed = Math.max(surveyed, known.length + length);
    }
    if (surveyed > SURVEYED_CHARACTERS) break;
  }
  const ranked = [...paths].sort(
    ([, left], [, right]) => Number(right.count > 1) - Number(left.count > 1) || right.length - left.length,
  );
  return ranked[0]?.[0];
}

export async function openXml(input: TextInput): Promise<Source> {
  const recordPath = (await findRecordPath(input)) ?? '/';
  const parent = recordPath.slice(0, recordPath.lastIndexOf('/') + 1);
  const parser = new XMLParser({
    ignoreAttributes: (name) => /^(xmlns|xsi)(:|$)/.test(name),
    attributeNamePrefix: '',
    textNodeName: '',
    parseTagValue: false,
    processEntities: false,
    ignorePiTags: true,
    tagValueProcessor: (_, text) => decodeEntities(text),
    attributeValueProcessor: (_, text) => decodeEntities(text),
  });
  const parse = ({ text = '', line }: Element): Entry => {
    const plain = text.replace(/<!\[CDATA\[(.*?)\]\]>/gs, (_, data) =>
      data.replaceAll('&', '&amp;').replaceAll('<', '&lt;'),
    );
    try {
      return { value: Object.values(parser.parse(plain))[0] || null, line };
    } catch (error) {
      throw new RecordError(line, `this element cannot be read (${messageOf(error).slice(0, 100)}); mend the XML`);
    }
  };
  const siblings = new Map<string, number>();
  async function* entries(): AsyncGenerator<Entry[]> {
    for await (const some of elementsOf(input, recordPath)) {
      for (const { path } of some) {
        const name = path.slice(parent.length);
        if (path !== recordPath && path.startsWith(parent) && !name.includes('/'))
          siblings.set(name, (siblings.get(name) ?? 0) + 1);
      }
      yield some.filter(({ text }) => text !== undefined).map(parse);
    }
  }
  const record = `<${recordPath.slice(parent.length)}>`;
  const source = await openNested(input, entries, { format: `XML, ${record} records` });
  const skipped = [...siblings].map(([name, count]) => `<${name}> (${formatCount(count)})`);
  const notices =
    skipped.length > 0 ? [`Read the ${record} elements of ${source.name}, and skipped ${listSome(skipped)}.`] : [];
  return { ...source, warnings: [...source.warnings, ...notices] };
}
