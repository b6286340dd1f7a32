import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startStripeStandIn } from '../../src/demo/stripe/stand-in.js';
import { scratch } from '../sources/file/scratch.js';
import { runCli } from '../support/cli.js';
import { canStart, createTestDatabase, serverUrl, startRedis } from '../support/servers.js';

async function check(config) {
  const result = await runCli(['check', '--config', 'other.json'], {
    cwd: scratch({ 'other.json': JSON.stringify(config) }),
  });
  const lines = (verdict) => [...result.stdout.matchAll(new RegExp(`^${verdict} +(.*)`, 'gm'))].map(([, text]) => text);
  return { ...result, lines, statements: result.stdout.match(/CREATE INDEX .*/g) ?? [] };
}

async function databaseWith(engine, schema) {
  const database = await createTestDatabase(engine);
  onTestFinished(database.drop);
  await database.exec(schema);
  return database;
}

/** Answers every request with one status. */
async function startApi(status) {
  const server = createServer((_, response) => response.writeHead(status).end('{}')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** `posts (user_id)`, whatever the engine's quotes and the index's name. */
const gist = (statement) => statement.replace(/["`]/g, '').replace(/.* ON (\w+\.)?|;$/g, '');

describe.for(['sqlite', 'postgres', 'mysql'] as const)('check on %s', (engine) => {
  const it = test.skipIf(engine !== 'sqlite' && !serverUrl(engine));

  it('names the indexes that links, pivots, `near` and orders lack, until its statements are run', async () => {
    const database = await databaseWith(
      engine,
      `CREATE TABLE users (id int PRIMARY KEY, email text, lat float, lng float);
       CREATE TABLE posts (id int PRIMARY KEY, user_id int, score int);
       CREATE TABLE roles (id int PRIMARY KEY, name varchar(20) NOT NULL);
       CREATE TABLE role_user (user_id int, role_id int, PRIMARY KEY (user_id, role_id));
       CREATE TABLE shops (id int PRIMARY KEY, lat float, lng float, owner_email text);
       CREATE TABLE prices (id int PRIMARY KEY, low int, high int);`,
    );
    const config = {
      database: database.url,
      resources: {
        users: {
          table: 'users',
          relations: {
            posts: { many: 'posts', match: { id: 'user_id' } },
            best: { many: 'posts', match: { id: 'user_id' }, sort: '-score', limit: 3 },
            roles: { many: 'roles', pivot: { table: 'role_user', from: 'user_id', to: 'role_id' } },
            owned: { many: 'shops', match: { email: 'owner_email' } },
            nearby: {
              many: 'shops',
              near: { from: { lat: 'lat', lng: 'lng' }, to: { lat: 'lat', lng: 'lng' }, within: '1km' },
            },
          },
        },
        posts: {
          table: 'posts',
          relations: {
            user: { one: 'users', match: { user_id: 'id' } },
            price: { one: 'prices', during: { at: 'score', from: 'low', to: 'high' } },
          },
        },
        roles: {
          table: 'roles',
          sort: 'name',
          relations: { users: { many: 'users', pivot: { table: 'role_user', from: 'role_id', to: 'user_id' } } },
        },
        shops: { table: 'shops' },
        prices: { table: 'prices' },
      },
    };

    const { code, stdout, statements } = await check(config);
    expect(statements.map(gist).sort()).toEqual([
      engine === 'postgres' ? 'posts (user_id, score DESC NULLS LAST, id)' : 'posts (user_id)',
      'prices (low)',
      'role_user (role_id)',
      'roles (name, id)',
      'shops (lat, lng)',
      engine === 'mysql' ? 'shops (owner_email(191))' : 'shops (owner_email)',
    ]);
    expect(stdout).toContain('would serve users.posts, users.best.');
    expect(code).toBe(0);

    await database.exec(statements.join('\n'));
    expect(await check(config)).toMatchObject({ code: 0, statements: [] });
  });

  it('is content with an index that starts with what a filter fixes, and wants none on a view or a list', async () => {
    const database = await databaseWith(
      engine,
      `CREATE TABLE posts (id int PRIMARY KEY);
       CREATE TABLE notes (id int PRIMARY KEY, kind varchar(20), subject_id int, post_ids text);
       CREATE INDEX notes_subject ON notes (kind, subject_id);
       CREATE VIEW all_notes AS SELECT * FROM notes;`,
    );
    const notes = { many: 'notes', match: { id: 'subject_id' } };
    const configWith = (relations) => ({
      database: database.url,
      resources: { posts: { table: 'posts', relations }, notes: { table: 'notes' }, viewed: { table: 'all_notes' } },
    });
    const served = await check(
      configWith({
        notes: { ...notes, filter: { kind: 'post' } },
        viewed: { ...notes, many: 'viewed' },
        mentions: { many: 'notes', listedIn: { id: 'post_ids' } },
      }),
    );
    expect(served).toMatchObject({ code: 0, statements: [] });
    expect((await check(configWith({ notes }))).statements.map(gist)).toEqual(['notes (subject_id)']);
  });

  it('warns of an id that repeats in a view, a query or a table, without failing', async () => {
    const database = await databaseWith(
      engine,
      `CREATE TABLE users (id int PRIMARY KEY, city varchar(20), name varchar(20), code int UNIQUE);
       CREATE VIEW pairs AS SELECT a.id, b.id AS other FROM users a, users b;
       INSERT INTO users VALUES (1, 'Oslo', 'Ada', NULL), (2, 'Oslo', 'Bo', NULL);`,
    );
    const { code, stdout, lines, statements } = await check({
      database: database.url,
      resources: {
        users: { table: 'users' },
        view: { table: 'pairs' },
        query: { sql: 'SELECT city AS id FROM users' },
        nulls: { table: 'users', id: 'code' },
        whole: { table: 'pairs', id: ['id', 'other'] },
        named: { table: 'users', id: 'name' },
      },
    });
    expect(lines('warning').map((line) => line.split(', so paging')[0])).toEqual([
      'resources.view.id: (id) is not unique',
      'resources.query.id: (id) is not unique',
      'resources.nulls.id: (code) is not unique',
    ]);
    expect(lines('ok').filter((line) => line.includes('.id:'))).toEqual([
      'resources.whole.id: no two rows share (id, other).',
      'resources.named.id: no two rows share (name).',
    ]);
    expect(statements.map(gist)).toEqual(['users (name)']);
    expect(stdout).not.toContain('Oslo');
    expect(code).toBe(0);
  });

  it('gives up on an id that takes longer to examine than a request may', async () => {
    const numbers = Array.from({ length: 100 }, (_, number) => `(${number})`);
    const database = await databaseWith(engine, `CREATE TABLE n (v int); INSERT INTO n VALUES ${numbers}`);
    const { code, lines } = await check({
      database: database.url,
      limits: { timeout: '100ms' },
      resources: {
        vast: { sql: 'SELECT SUM(a.v + b.v + c.v + d.v + e.v + f.v) AS id FROM n a, n b, n c, n d, n e, n f' },
      },
    });
    expect(lines('warning')).toEqual([expect.stringMatching(/could not tell .* took over 0\.1 s/)]);
    expect(code).toBe(0);
  });
});

describe('check', () => {
  test('fails on a mistake that only the real schema shows', async () => {
    const { url } = await databaseWith('sqlite', 'CREATE TABLE users (id int PRIMARY KEY)');
    const { code, stderr } = await check({ database: url, resources: { users: { table: 'user' } } });
    expect(stderr).toMatch(/resources\.users\.table: .*"users"/);
    expect(code).toBe(1);
  });

  test('names each database that does not answer', async () => {
    const { url } = await databaseWith('sqlite', 'CREATE TABLE users (id int PRIMARY KEY)');
    const away = (name) => ({ table: 'users', database: `sqlite:${name}.db` });
    const { code, lines } = await check({
      database: url,
      resources: { a: away('one'), b: away('one'), c: away('two') },
    });
    expect(lines('ok')).toEqual(['database: SQLite answers.']);
    expect(lines('failed')).toEqual([
      expect.stringMatching(/^resources\.a\.database: .*one\.db/),
      expect.stringMatching(/^resources\.c\.database: .*two\.db/),
    ]);
    expect(code).toBe(1);
  });

  test.skipIf(!canStart('redis'))('reaches Redis, and fails once it has stopped', async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const config = { redis: redis.url, resources: { rows: { data: [{ id: 1 }] } } };
    const up = await check(config);
    expect([up.code, up.lines('ok')[0]]).toEqual([0, 'redis: Redis answers.']);

    await redis.stop();
    const down = await check(config);
    expect([down.code, down.lines('failed')]).toEqual([1, [expect.stringMatching(/^redis: .*ECONNREFUSED/)]]);
  });

  test('makes one call to each remote resource, and names all that refuse it', async () => {
    const stripe = await startStripeStandIn({ restrictedKeys: { rk_test_narrow: ['customers'] } });
    onTestFinished(stripe.close);
    const { code, stdout, stderr, lines } = await check({
      stripe: { apiKey: 'rk_test_narrow', baseUrl: stripe.url },
      resources: {
        customers: { stripe: 'customers' },
        invoices: { stripe: 'invoices' },
        open: { http: { url: `${await startApi(404)}/things/{id}` } },
        locked: { http: { url: `${await startApi(401)}/things/{id}`, headers: { authorization: 'Bearer hunter2' } } },
      },
    });
    expect(lines('ok').slice(1)).toEqual(['resources.customers: Stripe answers.', 'resources.open: the API answers.']);
    expect(lines('failed').map((line) => line.split(':')[0])).toEqual(['resources.invoices', 'resources.locked']);
    expect(stripe.calls).toHaveLength(2);
    expect(stdout).not.toMatch(/hunter2|rk_test_narrow/);
    expect([code, stderr]).toEqual([1, 'attache: 2 checks failed.\n']);
  });
});
