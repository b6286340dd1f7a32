import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { folderWith, NOTES } from './folder.js';

async function serve(args, options) {
  const server = await startCli(['serve', ...args], options);
  onTestFinished(async () => void (await server.stop('SIGKILL')));
  return server;
}

async function listen() {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return { server, port: server.address().port };
}

describe('attache serve', () => {
  it("serves the folder's configuration at the URL that it logs, in JSON lines to the last", async () => {
    const server = await serve(['--port', '0'], { cwd: folderWith({ 'attache.config.json': NOTES }) });
    expect((await server.get('/notes')).body.data).toEqual([{ id: 1, text: 'hello' }]);
    const { code, stdout, stderr } = await server.stop();
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    const lines = stdout.trim().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { url: server.url },
      { route: '/notes', status: 200 },
      { signal: 'SIGTERM' },
      { msg: 'Stopped.' },
    ]);
  });

  it('reads HOST and PORT from the .env beside --config', async () => {
    const folder = folderWith({ 'other.json': NOTES, '.env': 'HOST=localhost\nPORT=0\n' });
    const server = await serve(['--config', join(folder, 'other.json')], { env: { PORT: undefined } });
    expect(server.url).toMatch(/^http:\/\/localhost:(?!3000$)\d+$/);
    expect((await server.get('/notes/1')).status).toBe(200);
  });

  it('refuses an open host without auth', async () => {
    const cwd = folderWith({ 'attache.config.json': NOTES });
    const { code, stderr } = await runCli(['serve', '--host', '0.0.0.0', '--port', '0'], { cwd });
    expect(code).toBe(1);
    expect(stderr).toMatch(/^attache: auth: is not set/);
  });

  it('explains a port that is in use', async () => {
    const { port } = await listen();
    const cwd = folderWith({ 'attache.config.json': NOTES });
    const { code, stderr } = await runCli(['serve', '--port', String(port)], { cwd });
    expect(code).toBe(1);
    expect(stderr).toContain(`Port ${port} on 127.0.0.1 is in use by another program. Choose another with --port`);
  });

  it.each(['SIGTERM', 'SIGINT'] as const)('answers the request in flight, even if %s comes twice', async (signal) => {
    const api = await listen();
    const resources = {
      notes: { ...NOTES.resources.notes, relations: { score: { one: 'scores', match: { id: 'id' } } } },
      scores: { http: { url: `http://127.0.0.1:${api.port}/{id}`, timeout: '50s' } },
    };
    const cwd = folderWith({ 'attache.config.json': { resources, limits: { timeout: '50s' } } });
    const server = await serve([], { cwd });
    const answer = server.get('/notes/1?include=score');
    const [, held] = await once(api.server, 'request');

    server.stop(signal);
    await vi.waitFor(() => expect(server.output.stdout).toContain(signal), 30_000);
    server.stop(signal);
    held.end('{"id":1,"stars":5}');
    expect((await answer).body.data.score).toEqual({ id: 1, stars: 5 });
    expect((await server.ended).code).toBe(0);
  });

  it('runs a TypeScript configuration, and exits although that holds a handle', async () => {
    const config = `import { defineConfig } from 'attache-relations';
      const id: number = 7;
      setInterval(() => {}, 1000);
      export default defineConfig({ resources: { notes: { data: [{ id }] } } });`;
    const server = await serve([], { cwd: folderWith({ 'attache.config.ts': config }) });
    expect((await server.get('/notes')).body.data).toEqual([{ id: 7 }]);
    expect((await server.stop()).code).toBe(0);
  });
});
