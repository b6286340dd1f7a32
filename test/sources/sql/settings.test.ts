import { expect, it } from 'vitest';
import { fakeContext } from '../../support/context.js';
import { ask, describeDriver, driverFor, rowsOf, useDatabase } from './harness.js';
import { startRelay } from './relay.js';

const as = (tenant?: unknown) => fakeContext({ claims: tenant === undefined ? {} : { tenant } });
const NOTES = `CREATE TABLE notes (id INT, tenant TEXT); INSERT INTO notes VALUES (1, 'a'), (2, 'b')`;
const settings = { 'app.tenant': { claim: 'tenant' } };

describeDriver('postgres')('settings on PostgreSQL', () => {
  const database = useDatabase(
    'postgres',
    `${NOTES}; ALTER TABLE notes ENABLE ROW LEVEL SECURITY; GRANT SELECT ON notes TO PUBLIC;
    CREATE POLICY own ON notes USING (tenant = current_setting('app.tenant'))`,
  );
  // A built-in role, which unlike the owner is subject to policies.
  const role = 'pg_monitor';

  it('keep two tenants apart on one connection, by row-level security', async () => {
    const driver = await driverFor(database.url, { pool: 1, settings: { ...settings, role } });
    const ids = async (tenant?: string) =>
      (await rowsOf(driver, { sql: 'SELECT id FROM notes' }, as(tenant))).map(({ id }) => id);
    for (let turn = 0; turn < 4; turn++) {
      expect(await Promise.all(['a', 'b', undefined, `a' OR true --`].map(ids))).toEqual([[1], [2], [], []]);
      await expect(ask(driver, 'SELECT 1 / (id - id) FROM notes', 'integer', as('a'))).rejects.toMatchObject({
        code: 'internal',
      });
    }
  });

  it('end with the statement', async () => {
    const driver = await driverFor(database.url, { pool: 1, settings: { application_name: { claim: 'tenant' } } });
    const id = await ask(driver, 'SELECT pg_backend_pid()', 'integer', as('a'));
    expect(await ask(driver, 'SHOW application_name', 'text', as('a'))).toBe('a');
    const seen = await database.query(`SELECT application_name, state FROM pg_stat_activity WHERE pid = ${id}`);
    expect(seen).toEqual([{ application_name: 'attache', state: 'idle' }]);
  });

  it('give a list as JSON, and a missing claim as empty text', async () => {
    const driver = await driverFor(database.url, { pool: 1, settings });
    expect(await ask(driver, 'SHOW app.tenant', 'text', as(['a', 1]))).toBe('["a",1]');
    expect(await ask(driver, 'SHOW app.tenant', 'text', as())).toBe('');
  });
});

describeDriver('mysql')('settings on MySQL', () => {
  const database = useDatabase('mysql', NOTES);

  it('are user variables, null for a missing claim', async () => {
    const driver = await driverFor(database.url, { pool: 1, settings });
    const ids = async (tenant?: string) =>
      (await rowsOf(driver, { sql: 'SELECT id FROM notes WHERE tenant = @app.tenant' }, as(tenant))).map(
        ({ id }) => id,
      );
    expect(await Promise.all(['a', 'b', undefined].map(ids))).toEqual([[1], [2], []]);
  });

  it('are undone after a failure', async () => {
    const relay = await startRelay(database.url);
    const driver = await driverFor(relay.url, { pool: 1, settings });
    await expect(ask(driver, 'SELECT nonesuch', 'integer', as('a'))).rejects.toMatchObject({ code: 'schema_changed' });
    expect(relay.turns.at(-1)).toContain('SET @`app.tenant` = NULL');
  });
});

it('SQLite refuses settings', async () => {
  await expect(driverFor('sqlite:/nowhere/app.db', { settings })).rejects.toThrow(/^database\.settings: /);
});
