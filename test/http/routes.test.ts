import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startApp } from '../support/app.js';
import { createShop, LONG_SLUG, serveLocally } from './fixtures.js';

const shop = createShop();
const api = await startApp(shop.config);
afterAll(async () => {
  await api.close();
  shop.remove();
});

const dataOf = async (url) => (await api.get(url)).body.data;

describe('reading', () => {
  test('a page takes parameters for itself and for each include', async () => {
    const { status, headers, body } = await api.get(
      '/users?fields=name&filter[id][in]=1,2&sort=-id&total=true&count=posts' +
        '&include=posts.author&posts.fields=title&posts.sort=-id&posts.limit=1&posts.author.fields=id',
    );
    expect(status).toBe(200);
    expect(headers['content-type']).toBe('application/json; charset=utf-8');
    expect(headers['server-timing']).toMatch(/^sqlite;dur=[\d.]+, total;dur=[\d.]+$/);
    expect(body).toEqual({
      data: [
        { name: 'Smith, Jo', posts: [{ title: 'Third', author: { id: 2 } }], _count: { posts: 1 } },
        { name: 'Ada', posts: [{ title: 'Second', author: { id: 1 } }], _count: { posts: 2 } },
      ],
      meta: { next: null, total: 2 },
    });
  });

  test('a relation is paged by its cursor', async () => {
    const { body } = await api.get('/users/1/posts?limit=1&fields=id');
    expect(body.data).toEqual([{ id: 1 }]);
    expect(await dataOf(`/users/1/posts?limit=1&fields=id&after=${body.meta.next}`)).toEqual([{ id: 2 }]);
  });

  test('a slash at the end changes nothing', async () => {
    for (const path of ['/posts', '/posts/1', '/posts/1/author']) {
      expect((await api.get(`${path}/`)).text).toBe((await api.get(path)).text);
    }
  });

  test.each(['a/b#1?x', 'a,b', '100%', 'lookup', LONG_SLUG])('an id is taken whole (%#)', async (slug) => {
    expect(await dataOf(`/pages/${encodeURIComponent(slug)}`)).toEqual({ slug });
  });

  test('only a composite id is split, and only at commas that are not escaped', async () => {
    expect(await dataOf('/pages/a,b')).toEqual({ slug: 'a,b' });
    expect((await dataOf('/stock/a%2Cb,c')).units).toBe(1);
    expect((await dataOf('/stock/a,b%2Cc')).units).toBe(2);
    expect((await api.get('/stock/a,b,c')).status).toBe(400);
  });

  test.each(['application/json', 'application/x-www-form-urlencoded'])('a lookup sent as %s is exact', async (type) => {
    const ids = '{"ids":[1000000000000000003,1000000000000000002,1]}';
    const { body } = await api.post('/users/lookup?fields=name', ids, { 'content-type': type });
    expect(body.data).toEqual([{ name: 'Zoë' }, null, { name: 'Ada' }]);
  });

  test('a query string is planned once for each route, and run every time', async () => {
    const prepare = vi.spyOn(api.service, 'prepare');
    onTestFinished(() => prepare.mockRestore());
    expect(await dataOf('/posts/1?fields=user_id')).toEqual({ user_id: 1 });
    expect(await dataOf('/posts/3?fields=user_id')).toEqual({ user_id: 2 });
    expect(await dataOf('/posts?fields=user_id')).toHaveLength(3);
    expect(prepare).toHaveBeenCalledTimes(2);
  });

  test('a URL of nearly 16 kB is served', async () => {
    expect(await dataOf(`/posts?filter[title]=${'x'.repeat(16_000)}`)).toEqual([]);
  });

  test('the index lists the exposed resources', async () => {
    const { body } = await api.get('/');
    expect(body.resources.map(({ name }) => name)).toEqual(['users', 'posts', 'shops', 'likes', 'pages', 'stock']);
    expect(body.resources[1]).toEqual({ name: 'posts', url: '/posts', relations: ['author', 'nearby'] });
  });
});

describe('a failure is a problem document', () => {
  test.each([
    ['GET', '/usres', 404, 'not_found', 'Did you mean "users"?'],
    ['GET', '/roles', 404, 'not_found', 'unknown resource "roles"'],
    ['GET', '/users/1/psts', 404, 'not_found', 'Did you mean "posts"?'],
    ['GET', '/users/1/posts/2', 404, 'not_found', 'include'],
    ['GET', '/users/99', 404, 'not_found', 'users'],
    ['GET', '/users/%zz', 400, 'invalid_request', '%25'],
    ['GET', '/users?limt=1', 400, 'unknown_name', 'Did you mean "limit"?'],
    ['GET', '/users?include=psts', 400, 'unknown_name', 'Did you mean "posts"?'],
    ['GET', '/users?filter[__proto__][x]=1', 400, 'unknown_name', '__proto__'],
    ['GET', '/users?limit=1001', 422, 'limit_exceeded', 'pageSize'],
    ['GET', '/users?include=credit&strict=true', 502, 'include_failed', 'credit'],
    ['GET', `/users?filter[name]=${'x'.repeat(17_000)}`, 414, 'url_too_long', 'lookup'],
    ['POST', '/users', 405, 'method_not_allowed', 'GET, HEAD'],
    ['GET', '/_cache/users', 405, 'method_not_allowed', 'DELETE'],
    ['POST', '/users/lookup', 400, 'invalid_request', '"ids"'],
    ['POST', '/webhooks/stripe', 404, 'not_found', 'webhookSecret'],
    ['DELETE', '/_cache/credit', 404, 'not_found', 'Did you mean "credits"?'],
  ])('case %#', async (method, url, status, code, advice) => {
    const response = await api.send(method, url);
    expect(response.body).toMatchObject({ status, code, detail: expect.stringContaining(advice) });
    expect(response.status).toBe(status);
    expect(response.headers['content-type']).toMatch(/^application\/problem\+json/);
    expect(response.headers['x-request-id']).toBeTruthy();
  });

  test('a wrong method is told the right ones', async () => {
    expect((await api.send('PUT', '/users/lookup', { payload: {} })).headers.allow).toBe('GET, HEAD, POST');
  });

  test('a body is refused when it is too large, or its type malformed', async () => {
    const large = await api.post('/users/lookup', { ids: ['x'.repeat(1024 * 1024)] });
    expect(large).toMatchObject({ status: 413, body: { code: 'body_too_large' } });
    const mistyped = await api.post('/users/lookup', '{}', { 'content-type': 'json' });
    expect(mistyped).toMatchObject({ status: 400, body: { code: 'invalid_request' } });
  });
});

test('random requests are answered or refused, and none is a failure of the server', async () => {
  const one = fc.constantFrom;
  const name = one(
    'id',
    'name',
    'born',
    'prefs.theme',
    'posts',
    'posts.title',
    'shops',
    '_count.posts',
    '__proto__',
    'constructor',
  );
  const value = fc.oneof(
    name,
    one('', '0', '1', '-1', '1,2', 'true', '1e999', "'; --", '\0', '2024-02-30'),
    fc.string(),
  );
  const word = one(
    'some',
    'none',
    'exists',
    'count',
    'not',
    'or][0',
    'eq',
    'ne',
    'gt',
    'in',
    'nin',
    'contains',
    'isNull',
    'claim',
  );
  const keys = fc.tuple(name, fc.array(fc.oneof(word, word, name), { maxLength: 2 }));
  const parameter = fc.oneof(
    keys.map(([first, rest]) => `filter[${[first, ...rest].join('][')}]`),
    one('fields', 'sort', 'count', 'limit', 'after', 'offset', 'include'),
  );
  const pairs = fc.array(fc.tuple(one('', '', 'posts.', 'shops.'), parameter, value), { minLength: 1, maxLength: 2 });
  const statuses = new Set();
  const property = fc.asyncProperty(
    one('/users', '/users', '/users/1', '/posts/1/author', "/users/'"),
    pairs,
    async (path, given) => {
      const query = new URLSearchParams(given.map(([prefix, key, text]) => [prefix + key, text]));
      const { status } = await api.get(`${path}?include=posts,shops&${query}`);
      expect([200, 400, 404, 422]).toContain(status);
      statuses.add(status);
    },
  );
  await fc.assert(property, { seed: 11, numRuns: 1500 });
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
  expect(Object.keys(Object.prototype)).toEqual([]);
});

describe('invalidation', () => {
  test('clears one record or all, of a resource that has no routes', async () => {
    const asked = [];
    const fetch = async (keys) => {
      asked.push(keys.map(({ id }) => id));
      return keys;
    };
    const items = {
      data: [{ id: 'a/1' }, { id: 'b' }],
      relations: { detail: { one: 'details', match: { id: 'id' } } },
    };
    const { get, send, close } = await startApp({ resources: { items, details: { source: { fetch } } } });
    onTestFinished(close);
    await get('/items?include=detail');
    for (const path of ['/_cache/details/a%2F1', '/_cache/details']) {
      expect(await send('DELETE', path)).toMatchObject({ status: 204, text: '' });
      await get('/items?include=detail');
    }
    expect(asked).toEqual([['a/1', 'b'], ['a/1'], ['a/1', 'b']]);
  });

  test("checks a webhook's signature against the very bytes that were sent, and needs no other credential", async () => {
    const { post, close } = await startApp({
      auth: { apiKeys: ['a-key-for-reading'] },
      stripe: {
        apiKey: 'sk_test_unused',
        webhookSecret: 'whsec_test',
        baseUrl: await serveLocally((_request, response) => response.writeHead(500).end()),
      },
      resources: { customers: { stripe: 'customers' } },
    });
    onTestFinished(close);
    const event = '{ "type": "customer.updated",\n "data": { "object": { "object": "customer", "id": "cus_é" } } }';
    const time = Math.floor(Date.now() / 1000);
    const signature = createHmac('sha256', 'whsec_test').update(`${time}.${event}`).digest('hex');
    const headers = { 'content-type': 'application/json', 'stripe-signature': `t=${time},v1=${signature}` };
    expect(await post('/webhooks/stripe', event, headers)).toMatchObject({ status: 200, body: { received: true } });
    expect((await post('/webhooks/stripe', `${event} `, headers)).status).toBe(400);
    expect((await post('/webhooks/stripe')).status).toBe(400);
  });
});
