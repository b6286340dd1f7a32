import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { compile, ROOT } from '../library/compile.js';

const FOLDER = join(ROOT, 'examples');
const commandFor = (name: string) => [join(ROOT, 'node_modules/jiti/lib/jiti-cli.mjs'), join(FOLDER, name)];

async function linesOf(name: string) {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, commandFor(name));
  expect(stderr).toBe('');
  return stdout.trimEnd().split('\n');
}

it('compiles every example strictly', { timeout: 240_000 }, () => {
  const names = readdirSync(FOLDER, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ts'));
  expect(names).toHaveLength(6);
  expect(compile(names.map((name) => join(FOLDER, name))).errors).toEqual([]);
});

it("attaches a list to an ORM's rows", async () => {
  expect(await linesOf('orm-rows.ts')).toEqual([
    'Over the Alps: France, Switzerland, Italy',
    'Lakes: Italy, Switzerland',
  ]);
});

it('gives each parent a placeholder of its own, the same in any batch and process', async () => {
  const [lines, again] = await Promise.all([linesOf('placeholder-records.ts'), linesOf('placeholder-records.ts')]);
  expect(again).toEqual(lines);
  expect(lines[3]).toBe(lines[1]);
  expect(new Set(lines.map((line) => line.split(': ')[1])).size).toBe(3);
  expect(lines.join()).not.toContain('undefined');
});

it('links each member to what that member may read', async () => {
  expect(await linesOf('link-for-each-parent.ts')).toEqual([
    'The editor may read 3, newest first: Budget, Tides',
    'The writer may read 2, newest first: Tides, Welcome',
    'The reader may read 1, newest first: Welcome',
  ]);
});

it("serves the URL that it prints, behind the application's hook and beside its route", async () => {
  const env = { ...process.env, PORT: '0' };
  const server = spawn(process.execPath, commandFor('fastify-plugin.ts'), {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void server.kill());
  const [line] = await once(createInterface(server.stdout), 'line');
  const url = line.replace('Try ', '');

  const response = await fetch(url);
  expect(response.headers.get('x-kitchen')).toBe('open');
  expect((await response.json()).data).toMatchObject([{ ingredients: [{ name: 'Flour' }, { name: 'Water' }] }]);
  expect(await (await fetch(new URL('/', url))).text()).toBe('A route of your own');
});
