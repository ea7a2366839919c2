import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { WasmeansError } from '../../base/error.js';
import { formatCount } from '../../base/text.js';
import { PADDING, pad } from './values.js';

/** An element under `preserveOrder`: its tag holds its children, and `:@` its attributes. */
type Node = Record<string, unknown> & { ':@'?: Record<string, string> };

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '@',
  parseTagValue: false,
  processEntities: false,
  trimValues: false,
});

function isBlank(node: Node): boolean {
  return typeof node['#text'] === 'string' && node['#text'].trim() === '';
}

function plainRow(node: Node): string {
  const attributes = Object.entries(node[':@'] ?? {}).map(
    ([name, value]) => ` ${name.slice(1)}="${value.replaceAll('"', '&quot;')}"`,
  );
  return `<row${attributes.join('')}/>`;
}

/**
 * The general path: parses rows in any spelling that XML allows, and writes them again in the one that the scanner
 * reads, with their references still undecoded. `rowsBefore` and `label` place an error.
 */
export function rewritePlainly(rows: string, label: string, rowsBefore: number): { bytes: Buffer; end: number } {
  const fault = (index: number, cause: string): WasmeansError =>
    new WasmeansError(
      'INVALID_DATA',
      `${label} is damaged near row ${formatCount(rowsBefore + index + 1)} (${cause}); download or unpack it again.`,
    );
  const document = `<rows>${rows}</rows>`;
  if (XMLValidator.validate(document) !== true) {
    const verdicts = rows.split(/(?=<row\b)/).filter((row) => row.trim() !== '');
    const index = Math.max(
      verdicts.findIndex((row) => XMLValidator.validate(`<rows>${row}</rows>`) !== true),
      0,
    );
    throw fault(index, `${JSON.stringify(verdicts[index].trim().slice(0, 40))} is not well-formed XML`);
  }
  const nodes = (parser.parse(document)[0].rows as Node[]).filter((node) => !isBlank(node));
  const foreign = nodes.findIndex((node) => !(node.row as Node[] | undefined)?.every(isBlank));
  if (foreign >= 0) throw fault(foreign, 'a table holds only <row> elements, with their values in attributes');
  const bytes = Buffer.from(nodes.map(plainRow).join('') + ' '.repeat(PADDING));
  const end = bytes.length - PADDING;
  pad(bytes, end);
  return { bytes, end };
}
