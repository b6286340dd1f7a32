import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';
import { ALL_KINDS } from '../../src/sources/kinds.js';

const database = 'postgres://app:hunter2@db/app';
const stripe = { apiKey: 'sk_test_hunter2' };
const source = { fetch: () => [] };
const resource = (a: unknown) => ({ database, stripe, resources: { a } });
const top = (settings: object) => ({ resources: {}, ...settings });
const messageFor = (config: object) =>
  loadSettings(config).then(
    () => 'accepted',
    (error) => error.message,
  );

it('fills in defaults', async () => {
  const settings = await loadSettings({
    database,
    stripe,
    redis: 'redis://cache',
    cors: ['https://App.example/'],
    limits: { timeout: '2s', fileBytes: '1MiB' },
    resources: {
      a: { table: 'a', id: 'x, y' },
      b: { http: { url: 'https://api.example/{id}' } },
      c: { file: 'c.csv' },
    },
  });
  expect(settings).toMatchObject({
    database: { url: database, pool: 10, timezone: 'UTC', onConnect: [], settings: {} },
    redis: { url: 'redis://cache', prefix: 'attache' },
    stripe: { rate: 20, timeout: 5000 },
    cors: ['https://app.example'],
    limits: { ...DEFAULT_LIMITS, timeout: 2000, fileBytes: 2 ** 20 },
    resources: {
      a: { database: { url: database }, id: ['x', 'y'], hidden: [], types: {}, relations: {} },
      b: { database: undefined, http: { headers: {}, timeout: 5000 } },
      c: { file: resolve('c.csv') },
    },
  });
});

it.each([
  [{ stripe: 'customers' }, { ttl: 300_000, stale: 3_600_000 }],
  [
    { source, cache: { ttl: '1s' } },
    { ttl: 1000, stale: 3_600_000 },
  ],
  [{ source, cache: false }, undefined],
  [{ table: 't' }, undefined],
  [
    { table: 't', cache: { ttl: '1s' } },
    { ttl: 1000, stale: 0 },
  ],
])('caches %j as %j', async (settings, policy) => {
  expect((await loadSettings(resource(settings))).resources.a.cache).toEqual(policy);
});

it('has no Redis without an address', async () => {
  expect((await loadSettings(top({ redis: { url: undefined, cluster: [''], prefix: 'p' } }))).redis).toBeUndefined();
});

it("neither changes the caller's object nor copies its records and code", async () => {
  const data = JSON.parse('[{"__proto__":1}]');
  const config = { redis: '', resources: { a: { data, hidden: ['x', ''] }, b: { source } } };
  const before = JSON.stringify(config);
  const { a, b } = (await loadSettings(config)).resources;
  expect(a.data).toBe(data);
  expect(b.source).toBe(source);
  expect(JSON.stringify(config)).toBe(before);
});

it.each([
  [{}, 'resources: expected a map, but found nothing.'],
  [[], 'configuration: expected a map, but found an empty list.'],
  [top({ databse: database }), 'databse: unknown key "databse". Did you mean "database"?'],
  [top({ database: { url: database, pol: 1 } }), 'database.pol: unknown key "pol". Did you mean "pool"?'],
  [top({ database: { url: database, pool: 0 } }), 'database.pool: expected a whole number above 0, but found 0.'],
  [top({ database: { url: database, timezone: 'Berlin' } }), 'database.timezone: expected a zone'],
  [top({ database: { pool: 1 } }), 'database.url: expected a URL'],
  [top({ database: 'mongodb://u:hunter2@h' }), 'or sqlite:, but found mongodb://…'],
  [top({ database: 'postgres://u:hunter2/x@h/db' }), 'percent-encoded'],
  [top({ database: 'hunter2' }), 'but found other text.'],
  [top({ redis: { sentinels: ['h:1'] } }), 'redis.name: the Sentinels need'],
  [top({ stripe: 'hunter2' }), 'stripe: expected a map'],
  [top({ stripe: { apiKey: '' } }), 'stripe.apiKey: expected text, but found nothing.'],
  [top({ auth: '' }), 'auth: expected { apiKeys, adminKeys, jwt } or none, but found nothing.'],
  [top({ auth: null }), 'auth: expected'],
  [top({ auth: 'hunter2' }), 'auth: expected'],
  [top({ auth: { apiKeys: ['', undefined] } }), 'auth: has no credential'],
  [top({ auth: { apiKeys: [123] } }), 'auth.apiKeys[0]: expected text, but found a number'],
  [top({ auth: { jwt: { secret: '' } } }), 'auth.jwt: expected either secret or jwksUrl, but found neither.'],
  [top({ auth: { jwt: { secret: 'hunter2', jwksUrl: 'https://id.example' } } }), 'but found both.'],
  [top({ cors: ['https://a.example/app'] }), 'cors[0]: expected * or an origin'],
  [top({ limits: { timeout: 10 } }), 'limits.timeout: expected a duration such as'],
  [top({ limits: { timeout: '30d' } }), 'limits.timeout: expected between 1ms and 24d, but found "30d".'],
  [resource({ stripe: 'customer' }), 'resources.a.stripe: unknown value "customer". Did you mean "customers"?'],
  [resource({ stripe: 'sk_test_hunter2' }), 'resources.a.stripe: expected one of customers'],
  [resource({ table: '' }), 'resources.a.table: expected a value, but found nothing.'],
  [resource({ table: 't', file: 'f' }), 'resources.a: a resource has one source, but found table and file.'],
  [resource({ table: 't', expand: ['x'] }), 'resources.a.expand: applies only beside `stripe`.'],
  [resource({ source, expose: true }), 'resources.a.expose: Stripe, HTTP and custom sources have no routes'],
  [resource({ data: [{}, 1] }), 'resources.a.data[1]: expected a record, but found 1.'],
  [resource({ data: 'x' }), 'resources.a.data: expected a list of records'],
  [resource({ scope: 'x = 1' }), 'resources.a.scope: expected a filter'],
  [resource({ cache: { tll: '1s' } }), 'resources.a.cache.tll: unknown key'],
  [resource({ http: { url: 'https://h', headers: { a: 'hunter2\n' } } }), 'http.headers.a: expected one line'],
  [resource({ relations: { r: { one: 'a', mach: {} } } }), 'Did you mean "match"?'],
  [resource({ relations: { r: { one: 'a', match: null } } }), 'relations.r.match: expected a map'],
  [resource({ scope: JSON.parse('{"or":[{"__proto__":1}]}') }), 'scope.or[0].__proto__: this cannot be a key'],
  [{ resources: { a: { sql: 'select 1' } } }, 'resources.a.sql: needs a `database`'],
  [{ resources: { a: { stripe: 'prices' } } }, 'resources.a.stripe: needs `stripe: { apiKey }`'],
])('refuses %j', async (config, expected) => {
  const message = await messageFor(config);
  expect(message).toContain(expected);
  expect(message).not.toContain('hunter2');
});

it.each(['docs', 'openapi.json', '_cache', 'a/b', 'a b', '..'])('refuses a resource named %s', async (name) => {
  expect(await messageFor({ resources: { [name]: {} } })).toContain(`resources.${name}: `);
});

it.each(['a.b', 'a,b', 'a[0]', '_a', 'or'])('refuses a relation named %s', async (name) => {
  expect(await messageFor(resource({ relations: { [name]: { through: ['x'] } } }))).toContain(`relations.${name}: `);
});

it('reports every mistake at once', async () => {
  const message = await messageFor({ limit: {}, resources: { docs: { table: 't', sort: 1 } } });
  expect(message.split('\n').map((line) => line.split(':')[0].trim())).toEqual([
    'The configuration has 4 mistakes',
    'resources.docs.sort',
    'limit',
    'resources.docs',
    'resources.docs.table',
  ]);
});

it.each(
  ALL_KINDS.flatMap(({ keys, options, quotable = [] }) =>
    Object.keys({ ...keys, ...options }).filter((key) => !quotable.includes(key)),
  ),
)('keeps the value of %s out of messages, since its kind does not call it quotable', async (key) =>
  expect(await messageFor(resource({ [key]: 123456 }))).not.toContain('123456'),
);
