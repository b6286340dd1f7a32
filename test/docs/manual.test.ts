import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { loadSettings } from '../../src/config/load.js';
import { type Demo, startDemo } from '../../src/demo/start-demo.js';
import { ERROR_CODES } from '../../src/model/errors.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';
import { blocks, PAGES, ROOT } from './pages.js';

const textOf = (name) => PAGES.find(({ page }) => page === name)?.text;

describe('a request', () => {
  let demo: Demo;
  beforeAll(async () => {
    demo = await startDemo();
  });
  afterAll(() => demo.close());

  it.each(blocks('http'))('at $place gets the answer shown', async ({ code, answer }) => {
    const response = await fetch(demo.url + code.trim().replace('GET ', ''));
    const shown = JSON.parse(answer, (_, value) => (value === '…' ? expect.any(String) : value));
    expect(await response.json()).toEqual(shown);
  });
});

describe('a configuration', () => {
  const isRecipe = ({ place }) => place.startsWith('docs/relations.md');

  it.each(blocks('yaml').filter(isRecipe))("at $place is a part of the demo's", ({ code }) => {
    expect(parse(readFileSync(join(ROOT, 'demo/attache.config.yaml'), 'utf8')).resources).toMatchObject(parse(code));
  });

  it.each(blocks('yaml').filter((block) => !isRecipe(block)))('at $place is valid', async ({ code }) => {
    const folder = mkdtempSync(join(tmpdir(), 'attache-manual-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const secrets = ['STRIPE_SECRET_KEY', 'WEATHER_TOKEN', 'API_KEY', 'ADMIN_KEY'].map(
      (name) => `${name}=sk_test_${name}`,
    );
    writeFileSync(join(folder, '.env'), ['DATABASE_URL=postgres://localhost/app', ...secrets].join('\n'));
    writeFileSync(join(folder, 'attache.config.yaml'), code);
    const settings = await loadSettings(join(folder, 'attache.config.yaml'));
    expect(Object.keys(settings.resources)).toEqual(Object.keys(parse(code).resources));
  });
});

it.each(PAGES)('$page links only to files and headings that exist', ({ page, text }) => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...text.matchAll(/\]\(([^)#]*)(?:#([^)]+))?\)/g)].filter(([, file, anchor]) => {
    const path = join(ROOT, file ? join(dirname(page), file) : page);
    return !existsSync(path) || (anchor !== undefined && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('names every error code and every limit', () => {
  expect(ERROR_CODES.filter((code) => !textOf('docs/querying.md')?.includes(`\`${code}\``))).toEqual([]);
  expect(
    Object.keys(DEFAULT_LIMITS).filter((key) => !textOf('docs/operations.md')?.includes(`| \`${key}\` |`)),
  ).toEqual([]);
});
