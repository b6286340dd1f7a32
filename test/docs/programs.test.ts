import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { type Demo, startDemo } from '../../src/demo/start-demo.js';
import { compile } from '../library/compile.js';
import { blocks, ROOT } from './pages.js';

// Inside the package, where its name resolves.
const folder = mkdtempSync(join(ROOT, 'test/docs/.programs-'));
const programs = blocks('ts').map((block, index) => ({ ...block, file: join(folder, `${index}.ts`) }));
let demo: Demo;

beforeAll(async () => {
  for (const { file, code } of programs) writeFileSync(file, code);
  demo = await startDemo();
});

afterAll(async () => {
  rmSync(folder, { recursive: true });
  await demo.close();
});

it('compiles every program strictly', { timeout: 240_000 }, () => {
  expect(compile(programs.map(({ file }) => file)).errors).toEqual([]);
});

it.each(programs)('the program at $place prints what its comments say', async ({ file, code }) => {
  const jiti = join(ROOT, 'node_modules/jiti/lib/jiti-cli.mjs');
  const { stdout } = await promisify(execFile)(process.execPath, [jiti, file], { cwd: dirname(demo.configPath) });
  expect(stdout.trimEnd().split('\n')).toEqual(
    [...code.matchAll(/^console\.log.*; \/\/ (.*)/gm)].map(([, printed]) => printed),
  );
});
