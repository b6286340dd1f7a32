import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { run } from '../../src/cli/new.js';
import { createAttache } from '../../src/index.js';
import { compile, ROOT } from '../library/compile.js';
import { createTestDatabase } from '../support/servers.js';

let folder: string;
let printed: string;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'attache-new-'));
  process.chdir(folder);
  printed = '';
  vi.spyOn(process.stdout, 'write').mockImplementation((text) => {
    printed += text;
    return true;
  });
});

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  process.chdir(ROOT);
  rmSync(folder, { recursive: true });
});

it.each([
  ['source', 'credit-scores', { id: 2, label: 'Record 2' }],
  ['link', 'class', [{ id: 2, title: 'Second' }]],
])(
  'writes a %s that compiles and runs in the configuration that it prints',
  { timeout: 240_000 },
  async (kind, name, attached) => {
    await run([kind, name]);
    expect(readdirSync(folder)).toEqual([`${name}.${kind}.ts`]);

    const config = join(folder, 'attache.config.ts');
    writeFileSync(config, printed.slice(printed.indexOf('import ')));
    writeFileSync('package.json', '{ "type": "module" }');
    mkdirSync('node_modules');
    symlinkSync(ROOT, 'node_modules/attache-relations', 'junction');
    expect(compile([config], { options: { noUnusedLocals: true, noUnusedParameters: true } }).errors).toEqual([]);

    const database = await createTestDatabase('sqlite');
    onTestFinished(database.drop);
    await database.exec(`
      CREATE TABLE users (id INTEGER PRIMARY KEY); INSERT INTO users VALUES (1), (2);
      CREATE TABLE posts (id INTEGER PRIMARY KEY, title TEXT); INSERT INTO posts VALUES (1, 'First'), (2, 'Second');`);
    vi.stubEnv('DATABASE_URL', database.url);
    const attache = await createAttache();
    onTestFinished(attache.close);
    expect(await attache.get('users', 2, { include: [name] })).toEqual({ data: { id: 2, [name]: attached }, meta: {} });
  },
);

it('overwrites nothing', async () => {
  writeFileSync('scores.source.ts', 'mine');
  await expect(run(['source', 'scores'])).rejects.toThrow('scores.source.ts exists already');
  expect(readFileSync('scores.source.ts', 'utf8')).toBe('mine');
  expect(printed).toBe('');
});

it.each([
  [[], /attache new source NAME/],
  [['sorce', 'a'], /"sorce".*"source"/],
  [['link'], /one name/],
  [['link', 'a', 'b'], /one name/],
  [['source', 'lib/scores'], /Start with a letter/],
  [['source', '2fa'], /Start with a letter/],
])('refuses %j and writes nothing', async (args, message) => {
  await expect(run(args)).rejects.toThrow(message);
  expect(readdirSync(folder)).toEqual([]);
});
