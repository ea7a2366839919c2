import { listSome } from '../../base/columns.js';
import { extent } from '../../base/lists.js';
import { formatNumber } from '../terminal/table.js';
import { type Content, clip, html, Markup } from './markup.js';
import { styleSheet } from './style.js';

export interface KeyFigure {
  name: string;
  value: string;
  hint?: string;
}

export interface Page {
  /** The kind of report, above the title. */
  kind: string;
  title: string;
  lead: string;
  /** What comes before the first section. */
  opening: Content;
  sections: Content[];
}

export interface Column {
  title: Content;
  /** Text is set to the left and wraps. Numbers, the default, are set to the right. */
  text?: boolean;
  cells: Content[];
  /** A class for each cell. */
  classes?: string[];
}

/** Longer tables scroll under their header, so that what follows them stays in reach. */
const TALL_ROWS = 45;

export function section(title: string, note: Content, ...body: Content[]): Markup {
  return html`<section><h2>${title}</h2>${note && html`<p class="note">${note}</p>`}${body}</section>`;
}

function classAttribute(...names: (string | false | undefined)[]): Content {
  const given = names.filter(Boolean);
  return given.length > 0 && html` class="${given.join(' ')}"`;
}

/** The first column names the rows. `chosen` is a row to emphasise. */
export function table(columns: Column[], { style, chosen }: { style?: string; chosen?: number } = {}): Markup {
  const [first, ...rest] = columns;
  // HTML lets a cell's end tag be left out, which nearly halves a large table.
  const rows = first.cells.map(
    (name, row) =>
      html`<tr${classAttribute(row === chosen && 'chosen')}><th>${name}${rest.map(
        ({ cells, classes, text }) => html`<td${classAttribute(text && 'text', classes?.[row])}>${cells[row]}`,
      )}</tr>`,
  );
  const titles = columns.map(({ title, text }) => html`<th${classAttribute(text && 'text')}>${title}</th>`);
  return html`<div${classAttribute('scroll', rows.length > TALL_ROWS && 'tall')}>
    <table${classAttribute(style)}><thead><tr>${titles}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

export function folded(summary: Content, body: Content, open = false): Markup {
  return html`<details${open && ' open'}><summary>${summary}</summary>${body}</details>`;
}

/** Names and values. Those without a value are left out. */
export function facts(pairs: [name: string, value: Content][]): Markup {
  return html`<dl class="facts">${pairs.map(([name, value]) => value && html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}

/** A finding, and then what qualifies it. */
export function callout([finding, ...rest]: string[]): Markup {
  return html`<div class="callout"><p>${finding}</p><p>${rest.join(' ')}</p></div>`;
}

export function clusterName(cluster: number, colour: number, name?: string | null): Markup {
  return html`<span class="cluster"><i class="dot c${colour}"></i>${cluster}${name && ` ${clip(name, 32)}`}</span>`;
}

/** The first few of a list that may have thousands. */
export function listed(items: readonly string[], most = 30): string {
  return listSome(
    items.map((item) => clip(item, 120)),
    most,
  );
}

/** As `formatNumber`, but a long number is rounded too: `1.949e13`. */
export function formatBriefly(value: number | null, digits = 4): string {
  const isLong = value !== null && Math.abs(value) >= 1e9 && digits < 9;
  return (isLong ? value.toExponential(digits - 1) : formatNumber(value, digits)).replace('e+', 'e');
}

/** Three significant digits, and more where `values` have their leading digits in common, as latitudes do. */
export function digitsFor(values: number[]): number {
  const [min, max] = extent(values);
  const shared = Math.floor(Math.log10(Math.max(-min, max) / (max - min)));
  return 3 + (shared > 0 && shared < 12 ? shared : 0);
}

export function figureList(figures: KeyFigure[]): Markup {
  const items = figures.map(
    ({ name, value, hint }) => html`<div><dt>${name}</dt><dd>${value}</dd>${hint && html`<dd>${hint}</dd>`}</div>`,
  );
  return html`<dl class="figures">${items}</dl>`;
}

export function renderPage({ kind, title, lead, opening, sections }: Page): string {
  return `${
    html`<!doctype html><html lang="en"><head><meta charset="utf-8">
      <meta name="viewport" content="width=device-width,initial-scale=1">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
      <link rel="icon" href="data:,"><title>${title}</title><style>${new Markup(styleSheet())}</style></head>
      <body><main><header><p class="eyebrow">wasmeans ${kind}</p><h1>${title}</h1><p class="lead">${lead}</p>
      ${opening}</header>${sections}</main></body></html>`.text
  }\n`;
}
