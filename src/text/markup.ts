// Takes the HTML out of a text, and leaves alone a text that has none, such as `a<b and c>d` or `<ann@example.com>`.

const ELEMENTS =
  'a|abbr|article|aside|b|big|blockquote|body|br|caption|center|cite|code|col|dd|del|details|div|dl|dt|em|figcaption|' +
  'figure|font|footer|h[1-6]|head|header|hr|html|i|img|ins|kbd|label|li|main|mark|nav|o:p|ol|p|pre|q|s|samp|section|' +
  'small|span|strike|strong|sub|summary|sup|table|tbody|td|tfoot|th|thead|title|tr|tt|u|ul|var|wbr';

const NAME = '[a-z][\\w:-]*';

/** A bare name must be one of HTML's own, since Stack Exchange writes a question's tags as `<hops><storage>`. */
const TAG = new RegExp(
  `<(?:(?:${ELEMENTS}|script|style)\\s*|/${NAME}\\s*|${NAME}\\s*/|${NAME}(?:\\s+${NAME})*\\s+${NAME}\\s*=[^<>]*|[!?](?:doctype|xml)[^<>]*)>|<!--`,
  'g',
);

const NAMED: Record<string, string> = { szlig: 'ß', aelig: 'æ', oelig: 'œ', oslash: 'ø', eth: 'ð', thorn: 'þ' };
const ACCENTS: Record<string, number> = {
  grave: 0x300,
  acute: 0x301,
  circ: 0x302,
  tilde: 0x303,
  uml: 0x308,
  ring: 0x30a,
  caron: 0x30c,
  cedil: 0x327,
};

/** A named entity that is no letter parts words, as a space does. */
function decodeEntity(_: string, hex?: string, decimal?: string, name?: string): string {
  if (name === undefined) {
    const point = hex ? Number.parseInt(hex, 16) : Number(decimal);
    return point <= 0x10ffff ? String.fromCodePoint(point).toLowerCase() : ' ';
  }
  if (Object.hasOwn(ACCENTS, name.slice(1))) return (name[0] + String.fromCharCode(ACCENTS[name.slice(1)])).normalize();
  return Object.hasOwn(NAMED, name) ? NAMED[name] : ' ';
}

/** What ends the part that a tag hides from a reader, if it hides any. */
function endOfHidden(tag: string): string | undefined {
  return tag === '<!--' ? '-->' : /^<(script|style)[\s>]/.exec(tag)?.[0].replace(/<(\w+)./s, '</$1>');
}

/** `text` is in lower case. Entities are decoded only in a text that has a tag. */
export function withoutMarkup(text: string): string {
  if (!text.includes('<')) return text;
  const parts: string[] = [];
  const absent = new Set<string>();
  let from = 0;
  TAG.lastIndex = 0;
  for (let tag = TAG.exec(text); tag; tag = TAG.exec(text)) {
    parts.push(text.slice(from, tag.index));
    const closer = endOfHidden(tag[0]);
    if (closer && !absent.has(closer)) {
      const end = text.indexOf(closer, TAG.lastIndex);
      if (end < 0) absent.add(closer);
      else TAG.lastIndex = end + closer.length;
    }
    from = TAG.lastIndex;
  }
  if (from === 0) return text;
  parts.push(text.slice(from));
  return parts.join(' ').replace(/&(?:#x([\da-f]+)|#(\d+)|([a-z][a-z\d]+));/g, decodeEntity);
}

/** A text as a reader would see it, for quoting. */
export function visibleText(text: string): string {
  const plain = text.replace(new RegExp(TAG, 'gi'), ' ');
  if (plain === text) return text;
  const signs: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
  return plain.replace(/&(?:#x([\da-f]+)|#(\d+)|([a-z][a-z\d]+));/gi, (whole, hex, decimal, name) =>
    Object.hasOwn(signs, name) ? signs[name] : decodeEntity(whole, hex, decimal, name?.toLowerCase()),
  );
}
