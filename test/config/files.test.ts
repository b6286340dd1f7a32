// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the configuration spells its variables so
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { scratch } from '../sources/file/scratch.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const load = (name: string, content: string | Buffer, env: string | Buffer = '') =>
  loadSettings(join(scratch({ [name]: content, '.env': env }), name));
const yaml = (content: string | Buffer, env?: string | Buffer) => load('a.yaml', content, env);
const expanded = async (text: string, env?: string | Buffer) =>
  (await yaml(`resources: { a: { data: [{ v: '${text}' }] } }`, env)).resources.a.data[0].v;

describe('finding the file', () => {
  const from = (files: Record<string, string>) => {
    vi.spyOn(process, 'cwd').mockReturnValue(scratch(files));
    return loadSettings();
  };

  it('takes the one in the working folder', async () => {
    expect((await from({ 'attache.config.yml': 'resources: { a: {} }' })).resources).toHaveProperty('a');
  });

  it('refuses none, and several', async () => {
    await expect(from({})).rejects.toThrow('there is no attache.config.yaml');
    await expect(from({ 'attache.config.ts': '', 'attache.config.json': '' })).rejects.toThrow(
      'attache.config.json, attache.config.ts',
    );
  });
});

it("resolves paths from the file's folder", async () => {
  const folder = scratch({
    'conf/a.json': JSON.stringify({
      database: 'sqlite:./my app.db',
      resources: { a: { file: '../a.csv' }, b: { table: 'b' }, c: { table: 'c', database: 'sqlite:///srv/c.db' } },
    }),
  });
  const { a, b, c } = (await loadSettings(join(folder, 'conf/a.json'))).resources;
  expect([a.file, b.database.url, c.database.url]).toEqual([
    `${folder}/a.csv`,
    `sqlite:${folder}/conf/my app.db`,
    'sqlite:/srv/c.db',
  ]);
});

describe('variables', () => {
  it.each([
    ['<${A}>', '<x: "y" $& ${B}>'],
    ['${EMPTY:-d}${UNSET_:-e}${B:-f}', 'deb'],
    ['${UNSET_:-${B}}', 'b'],
    ['${UNSET_:-http://h/{id}}', 'http://h/{id}'],
    ['$${A} $A', '${A} $A'],
  ])('expand %s', async (text, expected) => {
    expect(await expanded(text, 'A=x: "y" $& ${B}\nB=b\nEMPTY=')).toBe(expected);
  });

  it('come from the environment before .env, which is not leaked', async () => {
    vi.stubEnv('REAL', 'real');
    expect(await expanded('${REAL} ${FILE_ONLY}', 'REAL=file\nFILE_ONLY=file')).toBe('real file');
    expect(process.env.FILE_ONLY).toBeUndefined();
  });

  it('are reported once each when unset or malformed', async () => {
    await expect(yaml('database: ${UNSET_}\nresources: {}')).rejects.toThrow(/^database: UNSET_ is not set/);
    await expect(expanded('${A-b}')).rejects.toThrow('resources.a.data[0].v: expected ${NAME}');
    await expect(expanded('${constructor}')).rejects.toThrow('constructor is not set');
  });

  it('unset an optional setting when empty, but never drop a condition', async () => {
    const settings = await yaml(
      `redis: \${E:-}
auth: { apiKeys: ['\${E:-}', k], adminKeys: '\${E:-}' }
limits: { depth: '\${E:-}', calls: '\${N}' }
resources: { a: { scope: { tenant: '\${E:-}' } } }`,
      'N=7',
    );
    expect(settings).toMatchObject({
      redis: undefined,
      auth: { apiKeys: ['k'], adminKeys: [] },
      limits: { depth: 6, calls: 7 },
      resources: { a: { scope: { tenant: '' } } },
    });
  });

  it('never have their values shown', async () => {
    await expect(yaml('limits:\n  depth: ${A}\nresources: {}', 'A=hunter2')).rejects.toThrow(
      'limits.depth: expected a number, but found "${A}".',
    );
  });
});

describe('.env', () => {
  it.each([
    ['export V = a b  # note\r\n', 'a b'],
    ['# top\r\rV=a#b', 'a#b'],
    ['V= # nothing', ''],
    ['V="a # \\"b\\"\\nc" # note', 'a # "b"\nc'],
    ["V='a\\n\nb'", 'a\\n\nb'],
    [Buffer.from('\ufeffV=é\r\n', 'utf16le'), 'é'],
    [iconv.encode('V=5€', 'windows-1252'), '5€'],
  ])('reads %j', async (env, expected) => expect(await expanded('${V}', env)).toBe(expected));

  it('names a line that it cannot read', async () => {
    await expect(expanded('', 'A=1\n\nhunter2')).rejects.toThrow('.env, line 3: expected NAME=value');
    await expect(expanded('', 'A=1\nB="x\n')).rejects.toThrow('.env, line 2: the value of B starts with a quote');
  });
});

describe('YAML and JSON', () => {
  it('keep long integers, leading zeros and dates as written', async () => {
    const text =
      'resources: { a: { data: [{ id: 1000000000000000003, n: 5, zip: 01067, on: 2024-01-31, land: no }] } }';
    expect((await yaml(text)).resources.a.data).toEqual([
      { id: '1000000000000000003', n: 5, zip: '01067', on: '2024-01-31', land: 'no' },
    ]);
    const json = await load('a.json', '{"$schema":"s","resources":{"a":{"scope":{"id":1000000000000000003}}}}');
    expect(json.resources.a.scope).toEqual({ id: '1000000000000000003' });
  });

  it('read anchors, UTF-16 and old Mac line ends', async () => {
    const text = 'resources:\r  a: &a { hidden: [é] }\r  b: { <<: *a }\r';
    expect((await yaml(Buffer.from(text, 'utf16le'))).resources.b.hidden).toEqual(['é']);
  });

  it.each([
    ['resources:\n\ta: {}', 'line 2: not valid YAML: Tabs'],
    ['resources:\n  a: {}\n  a: {}', 'line 3: not valid YAML: Map keys must be unique'],
    ['auth:\n  apiKeys: [${KEY}]', 'line 2: not valid YAML: inside [ ] or { }, a variable needs quotes'],
    ['resources: {}\nredis: *hunter2', 'line 2: not valid YAML: a value that starts with *'],
    ['redis:\u00a0x\nresources: {}', 'line 1: not valid YAML: replace the no-break space'],
    ['redis: !hunter2', 'line 1: not valid YAML: a value that starts with !'],
    ['resources: &a\n  b: *a', 'line 2: not valid YAML: this alias is inside'],
  ])('name the line of the fault in %j', async (text, message) => {
    await expect(yaml(text)).rejects.toThrow(`a.yaml, ${message}`);
  });
});

describe('code', () => {
  it('loads TypeScript that imports the package and reads .env', async () => {
    vi.stubEnv('FROM_ENV_FILE', undefined);
    const code = `import { defineConfig } from 'attache-relations';
      const file: string = await Promise.resolve(process.env.FROM_ENV_FILE!);
      export default defineConfig({ resources: { a: { file, scope: () => ({ x: '\${kept}' }) } } });`;
    const { a } = (await load('a.ts', code, 'FROM_ENV_FILE=/srv/a.csv')).resources;
    expect([a.file, a.scope({})]).toEqual(['/srv/a.csv', { x: '${kept}' }]);
  });

  it.each([
    ['a.mjs', Buffer.from('\ufeffexport default { resources: { a: {} } }', 'utf16le')],
    ['a.js', 'module.exports = { resources: { a: {} } }'],
  ])('loads %s', async (name, code) => expect((await load(name, code)).resources).toHaveProperty('a'));

  it.each([
    ['const a = 1;\nexport default {,}', 'a.ts, line 2: '],
    ['\n\nthrow new Error("no luck")', 'a.ts, line 3: no luck'],
    ['export const resources = {}', 'a.ts: expected `export default'],
  ])('explains the fault in %j', async (code, message) => {
    await expect(load('a.ts', code)).rejects.toThrow(message);
  });
});
