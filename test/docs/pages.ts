import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].map((page) => ({
  page,
  text: readFileSync(join(ROOT, page), 'utf8'),
}));

/** The fenced blocks in a language. `answer` is the JSON block that directly follows one, if any. */
export function blocks(language) {
  const pattern = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`\\n(?:\`\`\`json\\n([^]*?)^\`\`\`)?`, 'gm');
  return PAGES.flatMap(({ page, text }) =>
    [...text.matchAll(pattern)].map((found) => ({
      place: `${page}:${text.slice(0, found.index).split('\n').length}`,
      code: found[1],
      answer: found[2],
    })),
  );
}
