import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { folderWith } from './folder.js';

async function demo(options) {
  const running = await startCli(['demo'], options);
  onTestFinished(async () => void (await running.stop()));
  return running;
}

describe('attache demo', () => {
  it("prints URLs that work and its configuration's path, whatever the environment names", async () => {
    const cwd = folderWith();
    const env = { DATABASE_URL: `sqlite:${cwd}/mine.db`, REDIS_URL: 'not a URL', STRIPE_SECRET_KEY: 'sk_test_mine' };
    const { url, get, output } = await demo({ cwd, env });
    expect((await get('/users/1?include=stripe')).body.data.stripe.email).toBe('ada.sample@example.com');

    const paths = output.stdout.split('\n').flatMap((line) => line.split(`    ${url}`).slice(1));
    expect(paths).toContain('/users?include=stripe');
    for (const path of paths) {
      const { status, body } = await get(path);
      expect({ path, status, errors: body?.errors }).toEqual({ path, status: 200, errors: undefined });
    }
    expect(output.stdout).toContain('stand-in');
    const [, configPath] = /copy: (.+)/.exec(output.stdout);
    expect(readFileSync(configPath, 'utf8')).toBe(readFileSync('demo/attache.config.yaml', 'utf8'));
    expect(existsSync(`${cwd}/mine.db`)).toBe(false);
  });

  it.each(['SIGINT', 'SIGTERM', 'SIGHUP'] as const)('leaves no file behind after %s', async (signal) => {
    const folder = folderWith();
    const { stop } = await demo({ cwd: folder, env: { TMPDIR: folder } });
    expect(readdirSync(folder)).toHaveLength(1);
    expect((await stop(signal)).code).toBe(0);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('stops when `npm start` is stopped', async () => {
    const folder = folderWith();
    const npm = spawn('npm', ['start', '--silent', '--', '--port', '0'], { env: { ...process.env, TMPDIR: folder } });
    const demoFolders = () => readdirSync(folder).filter((name) => name.startsWith('attache-demo-'));
    await once(npm.stdout, 'data');
    expect(demoFolders()).toHaveLength(1);
    npm.kill('SIGTERM');
    // The output closes only when the demo itself has exited.
    await once(npm, 'close');
    expect(demoFolders()).toEqual([]);
  });

  it('leaves no file behind when it cannot start', async () => {
    const { port } = new URL((await demo({})).url);
    const folder = folderWith();
    const { code, stderr } = await runCli(['demo', '--port', port], { env: { TMPDIR: folder } });
    expect(code).toBe(1);
    expect(stderr).toContain('is in use');
    expect(readdirSync(folder)).toEqual([]);
  });

  it('fills no SQLite file of yours', async () => {
    const cwd = folderWith();
    const { code, stderr } = await runCli(['demo', '--database', 'sqlite:./mine.db'], { cwd });
    expect(code).toBe(1);
    expect(stderr).toContain('must be a postgres:// URL');
    expect(readdirSync(cwd)).toEqual([]);
  });
});
