import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { lacks, PATIENTLY, SLOW, useDatabase, VENDORS } from './harness.js';

/** Starts a script, in a process group of its own, that has `driver` open and `run` to use it with. */
function startScript(url: string, body: string) {
  const source = `
    import { openDriver } from '${new URL('../../../dist/sources/sql/sql-database.js', import.meta.url)}';
    const driver = await openDriver({ url: process.argv[1], pool: 1, timezone: 'UTC', onConnect: [], settings: {} }, console);
    const outputs = [{ name: 'value', as: { type: 'integer', sqlType: '' } }];
    const context = { claims: {}, onAbort: () => () => {}, spendRow() {} };
    const run = async (text) => (await driver.run({ text, values: [], outputs }, context))[0].value;
    ${body}`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', source, url], { detached: true });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  return { child, ready: once(child.stdout, 'data'), ended: once(child, 'close').then(([code]) => ({ code, output })) };
}

const printed = (command: string, ...args: string[]) => spawnSync(command, args, { encoding: 'utf8' }).stdout.trim();
const workerOf = (parent?: number) => printed('pgrep', '-P', String(parent));

for (const vendor of VENDORS) {
  describe.skipIf(lacks(vendor))(`a script that uses ${vendor}`, () => {
    const database = useDatabase(vendor);

    it.each(['', 'await driver.close();'])('runs to its end and exits, with %j', async (close) => {
      const { ended } = startScript(
        database.url,
        `await run('SELECT 1'); const two = await run('SELECT 2'); ${close} console.log(String(two))`,
      );
      expect(await ended).toEqual({ code: 0, output: '2\n' });
    });
  });
}

describe('SQLite workers', () => {
  const database = useDatabase('sqlite');

  it('die with their parent, even in the middle of a statement', async () => {
    const { child, ready } = startScript(
      database.url,
      `await run('SELECT 1'); run('${SLOW.sqlite}'); console.log('running')`,
    );
    await ready;
    const worker = workerOf(child.pid);
    const isRunning = () => /^[^Z]/.test(printed('ps', '-o', 'stat=', '-p', worker));
    expect(isRunning()).toBe(true);
    child.kill('SIGKILL');
    await expect.poll(isRunning, PATIENTLY).toBe(false);
  });

  it.each(['SIGINT', 'SIGTERM'] as const)('outlive a %s that is meant for the whole service', async (signal) => {
    const { child, ready, ended } = startScript(
      database.url,
      `await run('SELECT 1');
      process.on('${signal}', async () => console.log(String(await run('SELECT 2'))));
      process.stdin.on('end', driver.close).resume();
      console.log('ready')`,
    );
    await ready;
    const worker = workerOf(child.pid);
    expect(worker).toMatch(/^\d+$/);
    process.kill(Number(worker), signal);
    process.kill(-Number(child.pid), signal);
    await once(child.stdout, 'data');
    expect(workerOf(child.pid)).toBe(worker);
    child.stdin.end();
    expect(await ended).toEqual({ code: 0, output: 'ready\n2\n' });
  });
});
