import { zipSync } from 'fflate';

export function zipOf(files: Record<string, string | Uint8Array>, level: 0 | 6 = 6) {
  const entries = Object.entries(files).map(([name, content]) => [name, Buffer.from(content as string)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level }));
}

/** Text that starts with `<` is the cell's own XML. */
function cellXml(cell: string | number) {
  if (typeof cell === 'number') return `<c><v>${cell}</v></c>`;
  return cell[0] === '<' ? cell : `<c t="inlineStr"><is><t>${cell}</t></is></c>`;
}

/** A workbook of these sheets. A name that starts with a dot is hidden, and a sheet of null is a chart. */
export function workbookOf(sheets, { properties = '', parts = {}, folder = 'xl/', edit = (xml: string) => xml } = {}) {
  const names = Object.keys(sheets);
  const relationship = (id, type, target) => `<Relationship Id="${id}" Type="urn:/${type}" Target="${target}"/>`;
  const tabs = names.map(
    (name, at) => `<sheet name="${name}" ${name[0] === '.' ? 'state="hidden"' : ''} r:id="r${at}"/>`,
  );
  const links = names.map((name, at) =>
    relationship(`r${at}`, sheets[name] ? 'worksheet' : 'chartsheet', `s${at}.xml`),
  );
  const rowsXml = (rows) => (rows ?? []).map((row) => `<row>${row.map(cellXml).join('')}</row>`).join('');
  const files = {
    'workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${tabs.join('')}</sheets></workbook>`,
    '_rels/workbook.xml.rels': `<Relationships>${links.join('')}</Relationships>`,
    ...Object.fromEntries(
      names.map((name, at) => [
        `s${at}.xml`,
        edit(`<worksheet><sheetData>${rowsXml(sheets[name])}</sheetData></worksheet>`),
      ]),
    ),
    ...parts,
  };
  return zipOf({
    '[Content_Types].xml': '<Types/>',
    '_rels/.rels': `<Relationships>${relationship('r', 'officeDocument', `${folder}workbook.xml`)}</Relationships>`,
    ...Object.fromEntries(Object.entries(files).map(([name, xml]) => [folder + name, xml])),
  });
}
