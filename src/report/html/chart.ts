import type { EChartsOption, SeriesOption } from 'echarts';
import { escapeControl } from '../terminal/table.js';
import { type Content, clip, html, Markup } from './markup.js';
import { FONT } from './style.js';

/**
 * The widths that charts are drawn at. A desktop shows them a fifth larger. A phone shows a half-width chart a little
 * smaller, and scrolls a wide one, so that text stays legible on both.
 */
export const FULL_WIDTH = 866;
export const HALF_WIDTH = 420;

export interface Figure {
  title: string;
  note?: string;
  width: number;
  height: number;
  option: EChartsOption;
}

let init: typeof import('echarts').init;

/**
 * Must come before `figure`. The library takes longer to load than a small fit takes in all. Only it is loaded late:
 * a bundler keeps whatever a late import of our own code could reach, even for a page that draws no report.
 */
export async function loadCharts(): Promise<void> {
  ({ init } = await import('echarts/dist/echarts.esm.min.mjs'));
}

/** A name from the user's file, fit to be drawn. The SVG writer does the escaping for HTML. */
export function chartText(text: string, most?: number): string {
  return escapeControl(clip(text, most));
}

/** Drops what serves only interaction, or counts the charts drawn so far, and digits too fine to see. */
function tidy(svg: string): string {
  return svg
    .replace(/<style\b.*<\/style>/s, '')
    .replace(/<[a-z][^>]*>/g, (tag) =>
      tag
        .replace(/ (ecmeta_\w+|class|xmlns(:xlink)?|version|baseProfile)="[^"]*"/g, '')
        .replace(/ d="[^"]*"/, (path) => path.replace(/(\.\d\d)\d+/g, '$1')),
    );
}

/** Drawn here as SVG, so that the page needs no script. */
export function draw(width: number, height: number, option: EChartsOption): Markup {
  const chart = init(null, null, { renderer: 'svg', ssr: true, width, height });
  try {
    chart.setOption({
      animation: false,
      textStyle: { fontFamily: FONT },
      grid: { left: 4, right: 16, top: 12, bottom: 4 },
      ...option,
    });
    return new Markup(tidy(chart.renderToSVGString()));
  } finally {
    chart.dispose();
  }
}

export function caption(title: string, note?: string): Markup {
  return html`<figcaption><b>${title}</b>${note && html`<span>${note}</span>`}</figcaption>`;
}

export function figure({ title, note, width, height, option }: Figure): Markup {
  const svg = draw(width, height, option);
  if (width <= HALF_WIDTH) return html`<figure>${caption(title, note)}${svg}</figure>`;
  return html`<figure class="wide">${caption(title, note)}<div class="scroll" style="--width:${Math.round(width)}px">${svg}</div></figure>`;
}

/** Points of one colour. In `large` mode they are one path, a fifth of the size of an element each. */
export function dots(data: number[][], color: string, symbolSize: number, opacity: number): SeriesOption {
  const onePath = { large: true, largeThreshold: 1, progressive: 0 };
  return { type: 'scatter', data, symbolSize, itemStyle: { color, opacity }, clip: false, ...onePath };
}

export function charts(...figures: Content[]): Markup {
  return html`<div class="charts">${figures}</div>`;
}
