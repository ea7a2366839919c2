import { range } from '../../base/lists.js';
import { ACCENT, AXIS, CLUSTER_COLOURS, HIGH, HIGHLIGHT, INK, LOW, MUTED, RULE, SHADES } from './colours.js';

export const FONT = "-apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif";

function shade(index: number): string {
  const alpha = Math.round(185 * ((index + 1) / SHADES) ** 1.3).toString(16);
  return `.lo${index + 1}{background:${LOW}${alpha}}.hi${index + 1}{background:${HIGH}${alpha}}`;
}

/** A function, so that a bundle which draws no report can leave it out. */
export const styleSheet = (): string => `
*{box-sizing:border-box}
html{color-scheme:light;print-color-adjust:exact}
body{margin:0;background:#fff;color:${INK};font:15px/1.5 ${FONT};border-top:4px solid ${ACCENT}}
main{max-width:1120px;margin:0 auto;padding:44px 40px 72px}
h1{margin:4px 0 6px;font-size:34px;line-height:1.15;letter-spacing:-.02em;overflow-wrap:anywhere}
h2{margin:0;font-size:20px;letter-spacing:-.01em}
p{margin:0}
section{margin-top:48px}
section>*+*{margin-top:18px}
.eyebrow{color:${ACCENT};font-size:12px;font-weight:700;letter-spacing:.09em;text-transform:uppercase}
.lead{color:${MUTED};font-size:17px}
.note,figcaption span{color:${MUTED};font-size:13.5px}
h2+.note{margin-top:2px}
.figures{display:flex;flex-wrap:wrap;gap:16px 0;margin:28px 0 0;padding:18px 0;border-block:1px solid ${RULE}}
.figures>div{flex:1 0 auto;padding-right:24px}
.figures dt{font-size:13px;font-weight:600}
.figures dd{margin:0;color:${MUTED};font-size:12.5px}
.figures dt+dd{color:${INK};font-size:26px;line-height:1.3;letter-spacing:-.02em}
.callout{margin-top:24px;padding:14px 20px;border-left:3px solid ${HIGHLIGHT};background:#fdf6f0}
.callout p:first-child{font-size:18px;font-weight:600}
.notices{margin-top:16px;padding:12px 20px;background:#f4f6f8;font-size:13.5px;overflow-wrap:anywhere}
ul{margin:4px 0 0;padding-left:18px}
.cards{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(300px,100%),1fr));gap:16px}
.card{min-width:0;padding:14px 16px;border:1px solid ${RULE};border-radius:8px;font-size:13.5px;overflow-wrap:anywhere;break-inside:avoid}
.card>*+*{margin-top:8px}
.card h3{display:flex;flex-wrap:wrap;justify-content:space-between;gap:0 12px;margin:0;font-size:16px}
.card h3>span+span{color:${MUTED};font-size:13.5px;font-weight:400;align-self:center}
.words{font-size:15px}
.typical li+li,.outliers li+li{margin-top:5px}
.outliers{margin-top:14px;font-size:14px;overflow-wrap:anywhere}
small{display:block;color:${MUTED};font-size:11.5px;line-height:1.2}
.panels{display:grid;grid-template-columns:repeat(auto-fit,minmax(260px,1fr));gap:0 8px}
.scores{max-width:720px}
.charts{display:grid;grid-template-columns:1fr 1fr;gap:28px 32px;align-items:end}
figure{margin:0;min-width:0;break-inside:avoid}
figure.wide{grid-column:1/-1}
figure svg{display:block;width:100%;height:auto}
figure .scroll>svg{min-width:calc(var(--width)*.85);max-width:calc(var(--width)*1.2)}
figcaption{margin-bottom:6px;overflow-wrap:anywhere}
figcaption b,figcaption span{display:block}
.scroll{overflow:auto}
.tall{max-height:660px;border-bottom:1px solid ${AXIS}}
table{width:100%;border-spacing:0;font-size:13.5px;font-variant-numeric:tabular-nums}
th,td{padding:7px 12px;border-bottom:1px solid ${RULE};text-align:right;white-space:nowrap}
th{font-weight:400}
tr>:first-child{padding-left:0;text-align:left}
thead th{position:sticky;top:0;z-index:1;border-color:${AXIS};background:#fff;color:${MUTED};font-size:12.5px;font-weight:600;vertical-align:bottom}
.text{width:100%;padding-left:20px;text-align:left;white-space:normal}
.grid{width:auto}
.grid th,.grid td{padding-block:5px}
.grid td{width:132px;border-left:2px solid #fff;border-bottom:2px solid #fff}
.grid tbody th{padding-right:24px;border-bottom:2px solid #fff}
.grid thead th{max-width:132px;white-space:normal;overflow-wrap:break-word}
.dense th,.dense td{padding-inline:6px;font-size:12px}
.faint{color:${MUTED}}
.zero{color:${AXIS}}
.chosen>*{background:#fdf6f0;font-weight:700}
.dot{display:inline-block;width:10px;height:10px;margin-right:7px;border-radius:50%}
.cluster{color:${INK};font-weight:700;white-space:nowrap}
.bar{display:block;min-width:60px;border-radius:2px;background:#f4f6f8}
.bar i{display:block;min-width:2px;height:8px;border-radius:2px}
.tag{margin-left:8px;padding:1px 7px;border-radius:9px;background:#fbe7d8;color:#8f3f00;font-size:11.5px;font-weight:700}
.spark{display:block;width:120px;height:26px;margin-left:auto;background:#f4f6f8;fill:${ACCENT}}
.facts{display:grid;grid-template-columns:170px 1fr;gap:8px 24px;margin-bottom:0;font-size:14px}
.charts>.facts{grid-template-columns:90px 1fr;align-self:center;margin:0;padding:20px 24px;border-radius:6px;background:#f4f6f8}
.facts dt{color:${MUTED}}
.facts dd{margin:0;min-width:0;overflow-wrap:anywhere}
pre{margin-bottom:0;padding:14px 18px;border-radius:6px;background:#f4f6f8;font:13px/1.5 ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;white-space:pre-wrap;overflow-wrap:anywhere;user-select:all}
summary{color:${ACCENT};font-size:13.5px;cursor:pointer}
details[open]>summary{margin-bottom:10px}
.index{display:grid;grid-template-columns:repeat(auto-fill,minmax(190px,1fr));gap:4px 16px}
.index>[open]{grid-column:1/-1;min-width:0;margin-block:6px 14px}
${CLUSTER_COLOURS.map((colour, index) => `.c${index}{background:${colour}}`).join('')}
${range(SHADES).map(shade).join('')}
@media (max-width:760px){main{padding:24px 16px 48px}h1{font-size:26px}.charts{grid-template-columns:minmax(0,1fr)}.figures>div{flex-basis:45%}.grid tbody th{padding-right:8px;white-space:normal;overflow-wrap:anywhere;min-width:124px}.grid td,.grid thead th{padding-inline:6px}.facts{grid-template-columns:96px 1fr}td.text{min-width:220px}.scores td.text{min-width:0}}
@media print{.tall{max-height:none}}
`;
