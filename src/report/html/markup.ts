import { escapeControl } from '../terminal/table.js';

/** Text that is already HTML. Every other string is escaped on its way into a page. */
export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === null || content === undefined) return '';
  return escapeControl(String(content)).replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

/** The template's own line breaks and indentation are dropped. */
export function html(template: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(template.map((part, index) => part.replace(/\n\s*/g, '') + render(contents[index])).join(''));
}

/** Shortens from the middle, since long names tend to differ at their ends. */
export function clip(text: string, most = 48): string {
  if (text.length <= most) return text;
  const characters = [...text];
  const tail = Math.floor(most / 3);
  return characters.length <= most
    ? text
    : `${characters.slice(0, most - tail - 1).join('')}…${characters.slice(-tail).join('')}`;
}
