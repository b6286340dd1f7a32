import { once } from 'node:events';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { retryAfterMs } from '../../../src/sources/http/headers.js';
import { codes, ids, POLICY, recordingLogger } from '../../remote/harness.js';
import { fakeContext } from '../../support/context.js';
import { failure, type Reply, sourceAt, startApi } from './api.js';

const bomb = gzipSync(JSON.stringify({ text: 'x'.repeat(5_000_000) }));

it.each<[string, Reply | undefined, string, string]>([
  ['401', { status: 401, json: { error: 'bad key hunter2' } }, 'source_refused', 'credentials in http.headers'],
  ['403', { status: 403 }, 'source_refused', 'denied access (HTTP 403)'],
  ['400', { status: 400 }, 'source_refused', 'HTTP 400'],
  ['429', { status: 429 }, 'source_unavailable', 'http.rate'],
  ['403 with Retry-After', { status: 403, headers: { 'retry-after': '0' } }, 'source_unavailable', 'http.rate'],
  ['502 in HTML', { status: 502, raw: '<h1>hunter2</h1>' }, 'source_unavailable', 'HTTP 502'],
  ['200 in HTML', { raw: '\n<h1>hunter2</h1>' }, 'source_invalid_reply', 'HTML'],
  ['broken JSON', { raw: '{"key": hunter2' }, 'source_invalid_reply', 'does not parse'],
  ['an empty body', { raw: '' }, 'source_invalid_reply', 'an empty body'],
  ['bare text', { json: 'hunter2' }, 'source_invalid_reply', 'an array of objects'],
  [
    'too much, gzipped',
    { raw: bomb, headers: { 'content-encoding': 'gzip' } },
    'source_invalid_reply',
    'upstreamBytes',
  ],
  ['a dropped connection', undefined, 'source_unavailable', 'connection to the API failed'],
])('on %s, fails that key alone, caches nothing and shows no secret', async (_, reply, code, text) => {
  let healthy = false;
  const api = await startApi((url, response) => {
    if (healthy || url.pathname === '/1') return { json: {} };
    if (!reply) response.destroy();
    return reply;
  });
  const logger = recordingLogger();
  const settings = { headers: { authorization: 'Bearer hunter2' } };
  const { ask } = sourceAt(`${api.base}/{id}?key=hunter2`, settings, { policy: POLICY, guard: { logger } });
  const answers = await ask(ids(1, 2));
  expect(answers).toMatchObject([[{}], failure(code, text)]);
  expect(logger.text()).toContain(text);
  expect(inspect(answers, { depth: null }) + logger.text()).not.toContain('hunter2');
  healthy = true;
  expect(await ask(ids(2))).toEqual([[{}]]);
});

it('retries a 429, a 500 and a reply that breaks off', async () => {
  const replies = [{ status: 429 }, { status: 500 }, undefined, { json: { id: 1 } }];
  const api = await startApi((_, response) => {
    const reply = replies.shift();
    if (!reply) response.write('{"id"', () => response.destroy());
    return reply;
  });
  expect(await sourceAt(`${api.base}/{id}`, {}, { guard: { retries: 3 } }).ask(ids(1))).toEqual([ids(1)]);
});

it('calls no more while a long Retry-After lasts', async () => {
  const api = await startApi(() => ({ status: 429, headers: { 'retry-after': '600' } }));
  const { ask } = sourceAt(`${api.base}/{id}`, {}, { guard: { retries: 3 } });
  const answers = [...(await ask(ids(1))), ...(await ask(ids(2)))];
  expect(answers).toMatchObject(Array(2).fill(failure('source_unavailable', 'asked not to be called')));
  expect(api.paths).toEqual(['/1']);
});

it.each([
  ['2', 2000],
  ['0.5', 500],
  ['Wed, 01 Jan 2020 00:00:03 GMT', 3000],
  ['Tue, 31 Dec 2019 00:00:00 GMT', 0],
  ['-1', undefined],
  ['soon', undefined],
])('reads Retry-After: %s', (value, wait) => {
  expect(retryAfterMs(new Headers({ 'retry-after': value, date: 'Wed, 01 Jan 2020 00:00:00 GMT' }))).toBe(wait);
});

it('times out on a body that stalls', async () => {
  const api = await startApi((_, response) => void response.write('['));
  const answers = await sourceAt(`${api.base}/{id}`, {}, { guard: { timeout: 100 } }).ask(ids(1));
  expect(answers).toMatchObject([failure('source_unavailable', 'within 100 ms')]);
});

it('hangs up when the caller leaves', async () => {
  const context = fakeContext();
  let closed: Promise<unknown> | undefined;
  const api = await startApi((_, response) => {
    closed = once(response, 'close');
    return void context.abort();
  });
  expect(codes(await sourceAt(`${api.base}/{id}`).ask(ids(1), context))).toEqual(['timeout']);
  await expect(closed).resolves.toEqual([]);
});

it.each([
  [200, 'reached'],
  [404, 'reached'],
  [422, 'reached'],
  [401, 'source_refused'],
  [500, 'source_unavailable'],
])('probes an API that answers %i: %s', async (status, outcome) => {
  const api = await startApi(() => ({ status, json: {} }));
  const probed = sourceAt(`${api.base}/{id}`).source.probe?.();
  expect(await probed?.then(() => 'reached').catch((error) => error.code)).toBe(outcome);
  expect(api.paths).toEqual(['/0']);
});
