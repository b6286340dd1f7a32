import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startCli } from '../../support/cli.js';

export const PATIENTLY = { timeout: 40_000, interval: 25 };

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'attache-operations-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** `attache serve` on a configuration, until the test ends. */
export async function serveProcess(config) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'attache.config.json'), JSON.stringify(config));
  const server = await startCli(['serve'], { cwd });
  onTestFinished(() => server.stop('SIGKILL'));
  return server;
}

export const logLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** A JSON API on loopback, whose handler may leave a call unanswered. `calls` says what became of each. */
export async function startApi(handler = () => {}) {
  const calls = [];
  const server = createServer((request, response) => {
    const id = Number(/\d+/.exec(request.url)?.[0]);
    const answer = (body = { id }, status = 200) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    const call = { id, answer, dropped: false };
    response.on('close', () => {
      call.dropped = !response.writableFinished;
    });
    calls.push(call);
    handler(call);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, calls };
}

/** Items whose `detail` comes from an API. */
export const itemsWithDetails = (api, count, http = {}) => ({
  items: {
    data: Array.from({ length: count }, (_, index) => ({ id: index + 1 })),
    relations: { detail: { one: 'details', match: { id: 'id' }, filterable: true } },
  },
  details: { http: { url: `${api.url}/details/{id}`, timeout: '50s', ...http } },
});
