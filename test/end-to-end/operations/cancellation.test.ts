import { describe, expect, test } from 'vitest';
import { databaseWith, dataOf, describeEach, ENGINES, idsOf, outcome, range, serving } from '../safety/stores.js';
import { itemsWithDetails, PATIENTLY, startApi } from './support.js';

const ENDLESS = {
  sqlite: 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) AS id FROM n',
  postgres: 'SELECT 1 AS id FROM pg_sleep(600)',
  mysql: 'SELECT SLEEP(600) + id AS id FROM items',
};

const RUNNING = {
  postgres: "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'",
  mysql: "SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND state = 'User sleep'",
};

async function leavingClient({ app }, path) {
  const address = await app.listen({ host: '127.0.0.1', port: 0 });
  const controller = new AbortController();
  fetch(address + path, { signal: controller.signal }).catch(() => {});
  return () => controller.abort();
}

describeEach(ENGINES, 'a statement that would never end', (engine) => {
  async function start(timeout) {
    const database = await databaseWith(
      engine,
      'CREATE TABLE items (id INT PRIMARY KEY); INSERT INTO items VALUES (1)',
    );
    const app = await serving({
      database: { url: database.url, pool: 1 },
      limits: { timeout },
      resources: { items: { table: 'items' }, endless: { sql: ENDLESS[engine] } },
    });
    // SQLite cannot be asked what it runs, but its one connection serves nobody else until the statement stops.
    const expectRunning = (count) =>
      RUNNING[engine] && expect.poll(() => database.query(RUNNING[engine]), PATIENTLY).toHaveLength(count);
    return { app, expectRunning };
  }

  test('is stopped at the deadline, with 504', async () => {
    const { app, expectRunning } = await start('1s');
    expect(outcome(await app.get('/endless'))).toEqual([504, 'timeout']);
    await expectRunning(0);
    await expect.poll(async () => (await app.get('/items')).body.data, PATIENTLY).toEqual([{ id: 1 }]);
  });

  test('is stopped when its client leaves', async () => {
    const { app, expectRunning } = await start('10m');
    const leave = await leavingClient(app, '/endless');
    await expect.poll(async () => (await app.get('/metrics')).text, PATIENTLY).toContain('resource="endless"');
    await expectRunning(1);
    leave();
    await expectRunning(0);
    expect(idsOf(await app.get('/items'))).toEqual([1]);
  });
});

describe('calls that get no answer', () => {
  const expectAllDropped = (calls) => expect.poll(() => calls.filter((call) => !call.dropped), PATIENTLY).toEqual([]);

  test('are dropped when the client leaves, and those still waiting are never made', async () => {
    const api = await startApi();
    const app = await serving({ limits: { timeout: '10m' }, resources: itemsWithDetails(api, 200) });
    const leave = await leavingClient(app, '/items?include=detail&limit=200');
    await expect.poll(() => api.calls.length, PATIENTLY).toBeGreaterThan(0);
    leave();
    await expectAllDropped(api.calls);
    expect(api.calls.length).toBeLessThan(100);
  });

  test('go on for a client that waits for the same record', async () => {
    const api = await startApi();
    const app = await serving({ limits: { timeout: '10m' }, resources: itemsWithDetails(api, 1) });
    const leave = await leavingClient(app, '/items?include=detail');
    await expect.poll(() => api.calls.length, PATIENTLY).toBe(1);
    const staying = app.get('/items?include=detail');
    await app.get('/items');
    leave();
    await expect.poll(async () => (await app.get('/metrics')).text, PATIENTLY).toContain('status="499"');
    api.calls[0].answer();
    expect(dataOf(await staying)).toEqual([{ id: 1, detail: { id: 1 } }]);
  });

  test('are dropped at the deadline, and fail only their own parents', async () => {
    const api = await startApi((call) => call.id === 1 && call.answer());
    const app = await serving({ limits: { timeout: '3s' }, resources: itemsWithDetails(api, 2) });
    await expect.poll(async () => (await app.get('/items/1/detail')).status, PATIENTLY).toBe(200);
    const [included, filtered] = await Promise.all(
      ['include=detail', 'filter[detail.id]=2'].map((query) => app.get(`/items?${query}`)),
    );
    expect(included.body).toMatchObject({
      data: [{ detail: { id: 1 } }, { detail: null }],
      errors: [{ path: 'detail', code: 'timeout', retryable: true, ids: [2] }],
    });
    expect(outcome(filtered)).toEqual([504, 'timeout']);
    await expectAllDropped(api.calls.filter(({ id }) => id === 2));
  });
});

test('a scope that never decides ends in 504, and is told to stop', async () => {
  let signal: AbortSignal;
  function scope(context) {
    signal = context.signal;
    return new Promise(() => {});
  }
  const app = await serving({ limits: { timeout: '200ms' }, resources: { items: { data: [{ id: 1 }], scope } } });
  expect(outcome(await app.get('/items'))).toEqual([504, 'timeout']);
  expect(signal.aborted).toBe(true);
});

describe('limits on remote sources', () => {
  test('an include that runs out of calls gives what it has, and asking again gets further', async () => {
    const api = await startApi((call) => call.answer());
    const app = await serving({ limits: { calls: 2 }, resources: itemsWithDetails(api, 5) });
    for (const left of [3, 1]) {
      const { body } = await app.get('/items?include=detail');
      expect(body.errors).toMatchObject([{ code: 'calls_exhausted', retryable: true, ids: { length: left } }]);
    }
    expect(dataOf(await app.get('/items?include=detail')).map(({ detail }) => detail.id)).toEqual(range(5));
    expect(api.calls).toHaveLength(5);
  });

  test('a filter that runs out of calls fails, rather than leave records out', async () => {
    const api = await startApi((call) => call.answer());
    const app = await serving({ limits: { calls: 2 }, resources: itemsWithDetails(api, 5) });
    expect(outcome(await app.get('/items?filter[detail][exists]=true'))).toEqual([422, 'calls_exhausted']);
    expect(api.calls).toHaveLength(2);
  });

  test('a reply past upstreamBytes fails only its own parent', async () => {
    const api = await startApi(({ id, answer }) => answer({ id, text: 'x'.repeat(id === 1 ? 10 : 2000) }));
    const app = await serving({ limits: { upstreamBytes: 1000 }, resources: itemsWithDetails(api, 2) });
    expect((await app.get('/items?include=detail')).body).toMatchObject({
      data: [{ detail: { id: 1 } }, { detail: null }],
      errors: [{ ids: [2], message: expect.stringContaining('upstreamBytes') }],
    });
  });
});
