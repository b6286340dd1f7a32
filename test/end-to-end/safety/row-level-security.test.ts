import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createTestDatabase } from '../../support/servers.js';
import { ADMIN, AUTH, signedIn } from './callers.js';
import { dataOf, describeEach, ids, idsOf, outcome, range, serving } from './stores.js';

describeEach(['postgres'], 'row-level security with a pool of one', () => {
  const role = `attache_test_${randomBytes(6).toString('hex')}`;
  let [database, a, b] = [];

  beforeAll(async () => {
    [a, b] = [await signedIn({ tenant: 'a' }), await signedIn({ tenant: 'b' })];
    database = await createTestDatabase('postgres');
    await database.exec(`
      CREATE TABLE folders (id int PRIMARY KEY);
      CREATE TABLE notes (id int PRIMARY KEY, tenant text, folder_id int);
      INSERT INTO folders VALUES (1);
      INSERT INTO notes VALUES (1, 'a', 1), (2, 'b', 1), (3, 'a', 1);
      ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
      CREATE POLICY own ON notes USING (tenant = current_setting('app.tenant', true));
      CREATE ROLE ${role};
      GRANT SELECT ON folders, notes TO ${role};`);
  });
  afterAll(async () => {
    await database.exec(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
    await database.drop();
  });

  const start = ({ cache, limits, claim = 'tenant' } = {}) =>
    serving({
      auth: AUTH,
      limits,
      database: {
        url: database.url,
        pool: 1,
        onConnect: [`SET ROLE ${role}`],
        settings: { 'app.tenant': { claim } },
      },
      resources: {
        folders: { table: 'folders', relations: { notes: { many: 'notes', match: { id: 'folder_id' } } } },
        notes: { table: 'notes', cache },
        broken: { sql: 'SELECT id, 1 / (id - id) AS ratio FROM notes' },
        sessions: { sql: "SELECT pg_backend_pid() AS id, current_setting('app.tenant', true) AS tenant" },
      },
    });

  async function expectOnly(app, headers, own) {
    expect(idsOf(await app.get('/notes', headers))).toEqual(own);
    const folder = dataOf(await app.get('/folders/1?include=notes&count=notes', headers));
    expect([ids(folder.notes), folder._count.notes]).toEqual([own, own.length]);
    const found = idsOf(await app.post('/notes/lookup', { ids: [1, 2, 3] }, headers));
    expect(found).toEqual(range(3, (id) => (own.includes(id) ? id : null)));
  }

  test.each([
    ['uncached', undefined],
    ['cached', { ttl: '1h' }],
  ])('keeps two tenants apart, in turns and at once, %s', async (_, cache) => {
    const app = await start({ cache });
    const turns = [
      [a, [1, 3]],
      [b, [2]],
      [ADMIN, []],
    ];
    for (const turn of [...turns, ...turns]) await expectOnly(app, ...turn);
    await Promise.all(range(30, (at) => expectOnly(app, ...turns[at % 3])));
  });

  test('leaves no tenant on the connection, after a failed statement either', async () => {
    const app = await start();
    const [first] = dataOf(await app.get('/sessions', a));
    expect(first.tenant).toBe('a');
    expect(dataOf(await app.get('/sessions', ADMIN))).toEqual([{ id: first.id, tenant: '' }]);
    expect(outcome(await app.get('/broken', a))).toEqual([500, 'internal']);
    await expectOnly(app, ADMIN, []);
    await expectOnly(app, b, [2]);
  });

  test('leaves no tenant behind a request that was refused halfway', async () => {
    const app = await start({ limits: { records: 2 } });
    expect(outcome(await app.get('/folders?include=notes', a))).toEqual([422, 'limit_exceeded']);
    await expectOnly(app, ADMIN, []);
  });

  test('takes a claim as text', async () => {
    const app = await start();
    for (const tenant of ["a' OR '1'='1", "x'; RESET ROLE; --", ['a'], { a: 1 }, 'a\ud800', 'a\0b']) {
      await expectOnly(app, await signedIn({ tenant }), []);
    }
  });

  test('finds a claim by its path, as a scope does', async () => {
    await expectOnly(await start({ claim: 'org.tenant' }), await signedIn({ org: { tenant: 'b' } }), [2]);
  });
});
