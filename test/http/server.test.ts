import { once } from 'node:events';
import { Agent, get as httpGet } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { MOST_IN_FLIGHT } from '../../src/http/endpoint.js';
import { causesOf } from '../../src/http/reporter.js';
import { startApp } from '../support/app.js';
import { canStart, startPostgres } from '../support/servers.js';
import { createHeld, createShop, recordingLogger } from './fixtures.js';

const PEOPLE = { resources: { people: { data: [{ id: 1, name: 'Zoë' }] } } };
const until = (check) => vi.waitFor(check, { timeout: 30_000 });

async function start(config) {
  const logger = recordingLogger();
  const api = await startApp(config, { logger });
  onTestFinished(api.close);
  const base = await api.app.listen({ host: '127.0.0.1', port: 0 });
  const open = () => connect(api.app.server.address().port, '127.0.0.1');
  function exchange(url, header = 'accept: */*') {
    const socket = open();
    socket.write(`GET ${url} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n${header}\r\n\r\n`);
    return text(socket);
  }
  return { ...api, base, open, exchange, lines: logger.lines };
}

describe('on a socket', () => {
  test.each([
    ['a URL just past the limit', `/people?sort=${'x'.repeat(17_000)}`, undefined, 414],
    ["a URL past Node's limit", `/people?sort=${'x'.repeat(40_000)}`, undefined, 414],
    ['a URL of many packets', `/people?sort=${'x'.repeat(1_000_000)}`, undefined, 414],
    ['headers past the limit', '/people', `cookie: ${'x'.repeat(33_000)}`, 431],
    ['a space in the URL', '/people?filter[name]=a b', undefined, 400],
  ])('%s gets a problem document', async (_case, url, header, status) => {
    const { exchange } = await start(PEOPLE);
    const [head, body] = (await exchange(url, header)).split('\r\n\r\n');
    expect(head).toMatch(new RegExp(`^HTTP/1.1 ${status} .*content-type: application/problem\\+json`, 's'));
    expect(JSON.parse(body).status).toBe(status);
  });

  test('a long URL is served beside a long token', async () => {
    const { exchange } = await start(PEOPLE);
    const url = `/people?filter[name]=${'x'.repeat(16_000)}`;
    expect(await exchange(url, `authorization: Bearer ${'x'.repeat(8000)}`)).toMatch(/^HTTP\/1.1 200/);
  });

  test('a client that leaves stops the work for it, and is no failure of the server', async () => {
    const { config, signals, release } = createHeld();
    const { open, lines } = await start(config);
    const socket = open();
    socket.write('GET /items?include=detail HTTP/1.1\r\nhost: localhost\r\n\r\n');
    await until(() => expect(signals).toHaveLength(1));
    socket.destroy();
    await until(() => expect(signals[0].aborted).toBe(true));
    await until(() => expect(lines).toContainEqual(expect.objectContaining({ level: 'info', status: 499 })));
    release();
  });
});

describe('closing', () => {
  test('finishes a request in flight, waits for no idle connection, and then closes the service', async () => {
    const { config, signals, release } = createHeld();
    const { base, open, close, service, app } = await start(config);
    const closeService = vi.spyOn(service, 'close');
    const agent = new Agent({ keepAlive: true });
    const [silent, idle, probe] = [open(), open(), open()];
    idle.write('GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n');
    await once(idle, 'data');
    const asked = once(httpGet(`${base}/items?include=detail`, { agent }), 'response');
    await until(() => expect(signals).toHaveLength(1));

    const probed = text(probe);
    const received = once(app.server, 'request');
    const closed = close();
    probe.write('GET /readyz HTTP/1.1\r\nhost: localhost\r\n\r\n');
    await Promise.all([received, once(silent, 'close'), once(idle, 'close')]);
    expect(await probed).toMatch(/^HTTP\/1.1 503 .*shutting down/s);
    expect(closeService).not.toHaveBeenCalled();

    release();
    const [response] = await asked;
    expect(response.headers.connection).toBe('close');
    expect(JSON.parse(await text(response)).data).toEqual([{ id: 1, detail: { id: 1 } }]);
    await closed;
    expect(closeService).toHaveBeenCalledOnce();
  });

  test('sends a large answer in full to a slow reader', async () => {
    const note = 'x'.repeat(30_000_000);
    const { base, close } = await start({ resources: { notes: { data: [{ id: 1, note }] } } });
    const [response] = await once(httpGet(`${base}/notes/1`), 'response');
    const closed = close();
    await sleep(300);
    expect(JSON.parse(await text(response)).data.note.length).toBe(note.length);
    await closed;
  });
});

test('past the bound on requests in flight, reads get 503 and probes are still answered', async () => {
  const { config, release } = createHeld();
  const { get } = await start(config);
  const asked = Array.from({ length: MOST_IN_FLIGHT + 1 }, () => get('/items?include=detail'));
  expect(await Promise.race(asked)).toMatchObject({
    status: 503,
    headers: { 'retry-after': '1' },
    body: { code: 'overloaded' },
  });
  expect((await get('/healthz')).status).toBe(200);
  expect((await get('/metrics')).status).toBe(200);
  release();
  expect((await Promise.all(asked)).filter(({ status }) => status === 200)).toHaveLength(MOST_IN_FLIGHT);
  expect((await get('/items')).status).toBe(200);
});

test.skipIf(!canStart('postgres'))('while the database is down, the server is alive but not ready', async () => {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  const { get } = await start({ database: postgres.url, resources: { ones: { sql: 'SELECT 1 AS id' } } });
  await postgres.kill();
  const unavailable = { status: 503, headers: { 'retry-after': '1' }, body: { code: 'database_unavailable' } };
  expect(await get('/readyz')).toMatchObject(unavailable);
  expect(await get('/ones')).toMatchObject(unavailable);
  expect((await get('/healthz')).status).toBe(200);
  await postgres.start();
  await until(async () => expect((await get('/readyz')).status).toBe(200));
});

describe('an operator', () => {
  test('sees requests, statements, calls and cache hits, under labels that callers cannot choose', async () => {
    const shop = createShop();
    onTestFinished(shop.remove);
    const { get } = await start(shop.config);
    for (const url of [
      '/users/1?include=credit',
      '/users/1?include=credit',
      '/users/1/posts',
      '/typo',
      '/users/1/typo',
    ])
      await get(url);
    const { text, headers } = await get('/metrics');
    expect(headers['content-type']).toMatch(/^text\/plain/);
    expect(text.split('\n')).toEqual(
      expect.arrayContaining([
        'attache_requests_total{route="/users/{id}",status="200"} 2',
        'attache_requests_total{route="/users/{id}/posts",status="200"} 1',
        'attache_requests_total{route="none",status="404"} 2',
        'attache_request_duration_seconds_count{route="/users/{id}"} 2',
        'attache_sql_statements_total{resource="posts"} 1',
        'attache_remote_calls_total{source="credits",outcome="ok"} 1',
        'attache_cache_keys_total{result="hit"} 1',
      ]),
    );
    expect(text).not.toContain('typo');
    expect((await get('/readyz')).body).toEqual({ status: 'ok', parts: { database: 'up' } });
  });

  test("finds a request in the log by its id, and none of the caller's values", async () => {
    const { get, lines } = await start(PEOPLE);
    const own = await get('/people/private-id?fields=private-name', { authorization: 'Bearer private-key' });
    const proxied = await get('/people?filter[name]=private-name', { 'x-request-id': 'proxy-7' });
    expect(proxied.headers['x-request-id']).toBe('proxy-7');
    expect(lines).toMatchObject([
      {
        requestId: own.headers['x-request-id'],
        method: 'GET',
        route: '/people/{id}',
        status: 400,
        code: 'unknown_name',
      },
      { requestId: 'proxy-7', route: '/people', status: 200 },
    ]);
    expect(JSON.stringify(lines)).not.toContain('private');
    expect((await get('/people', { 'x-request-id': 'two words' })).headers['x-request-id']).toMatch(/^[\da-f-]{36}$/);
  });

  test('is told the cause of a 500, which the caller is not', async () => {
    const scope = () => {
      throw new Error('The scope broke.');
    };
    const { get, lines } = await start({ resources: { people: { ...PEOPLE.resources.people, scope } } });
    const { status, text } = await get('/people');
    expect(status).toBe(500);
    expect(text).not.toContain('broke');
    expect(lines.at(-1)).toMatchObject({ level: 'error', causes: [expect.stringContaining('The scope broke.')] });
  });

  test('is shown no password or statement that a cause carries', () => {
    const inner = Object.assign(new Error('No postgres://app:secret@db.test/app?password=secret'), { sql: 'secret' });
    const causes = causesOf(new Error('Failed', { cause: new AggregateError([inner]) }));
    expect(causes[1]).toContain('postgres://…@db.test/app?…');
    expect(causes.join()).not.toContain('secret');
  });
});
