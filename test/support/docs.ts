import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = ['README.md', 'examples/README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md'),
);

export function codeBlocks(page: string) {
  const blocks = readFileSync(page, 'utf8').matchAll(/^```(\w*)\n(.*?)^```$/gms);
  return Array.from(blocks, ([, language, code]) => ({ language, code }));
}
