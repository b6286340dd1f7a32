import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import type { HttpSettings } from '../../../src/config/settings.js';
import { createHttpOrigin } from '../../../src/sources/http/http-origin.js';
import { type SourceOptions, sourceOf } from '../../remote/harness.js';

export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  json?: unknown;
  raw?: string | Buffer;
}

/** A loopback API for one test. A handler that returns nothing is left to answer by itself. */
export async function startApi(handle: (url: URL, response: ServerResponse) => Reply | undefined) {
  const paths: string[] = [];
  const headers: IncomingHttpHeaders[] = [];
  const server = createServer((request, response) => {
    paths.push(request.url ?? '');
    headers.push(request.headers);
    const reply = handle(new URL(`http://${request.headers.host}${request.url}`), response);
    if (reply) response.writeHead(reply.status ?? 200, reply.headers).end(reply.raw ?? JSON.stringify(reply.json));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return { base: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, paths, headers };
}

export function originAt(url: string, settings: Partial<HttpSettings> = {}, maxBytes = 100_000) {
  return createHttpOrigin('people', { url, headers: {}, timeout: 30_000, ...settings }, { id: ['id'], maxBytes });
}

export function sourceAt(url: string, settings: Partial<HttpSettings> = {}, options: SourceOptions = {}) {
  return sourceOf(originAt(url, settings), options);
}

export const failure = (code: string, text: string) => ({ code, message: expect.stringContaining(text) });
