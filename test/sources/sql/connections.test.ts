import { randomBytes } from 'node:crypto';
import { expect, it, onTestFinished } from 'vitest';
import { fakeContext } from '../../support/context.js';
import { ask, describeDriver, driverFor, SERVERS, statement, useDatabase } from './harness.js';
import { startRelay } from './relay.js';

const COUNT_PREPARED = {
  postgres: 'SELECT count(*) FROM pg_prepared_statements',
  mysql: `SELECT sum(IF(variable_name LIKE '%CLOSE', -1, 1) * variable_value) FROM information_schema.session_status
    WHERE variable_name IN ('COM_STMT_PREPARE', 'COM_STMT_CLOSE')`,
  oracle: `SELECT count(*) FROM performance_schema.prepared_statements_instances
    WHERE owner_thread_id = PS_CURRENT_THREAD_ID()`,
};
const TWENTY = [...'abcdefghijklmnopqrst'];

for (const vendor of SERVERS) {
  describeDriver(vendor)(`connections to ${vendor}`, () => {
    const database = useDatabase(vendor);

    it('open when first needed, and then take one round trip for a statement, without its text', async () => {
      const relay = await startRelay(database.url);
      const driver = await driverFor(relay.url);
      expect(relay.turns).toEqual([]);
      await ask(driver, 'SELECT 41');
      relay.turns.length = 0;
      expect(await ask(driver, 'SELECT 41')).toBe(41);
      expect(relay.turns).toEqual([expect.not.stringContaining('SELECT')]);
    });

    it('keep a bounded number of statements prepared', async () => {
      const driver = await driverFor(database.url, { pool: 1 });
      for (let number = 0; number < 300; number++) await ask(driver, `SELECT ${number}`);
      const text = COUNT_PREPARED[database.isOracle ? 'oracle' : vendor];
      expect(await ask(driver, text)).toBeLessThanOrEqual(202);
    });

    it('are replaced unnoticed when they turn out to be dead', async () => {
      const relay = await startRelay(database.url);
      const driver = await driverFor(relay.url, { pool: 3 });
      await Promise.all(Array.from({ length: 50 }, () => ask(driver, 'SELECT 1')));
      relay.forgetConnections();
      expect(await ask(driver, 'SELECT 2')).toBe(2);
    });

    it.each([
      [{ username: 'nonesuch', password: 'hunter2' }, /refused the login|"nonesuch" does not exist/],
      [{ pathname: '/nonesuch' }, /no database of the name/],
    ])('say what is wrong with %j', async (change, reason) => {
      const driver = await driverFor(Object.assign(new URL(database.url), change).href);
      const error = await driver.ping().catch((failure) => failure);
      expect(error).toMatchObject({ code: 'database_unavailable', message: expect.stringMatching(reason) });
      expect(error.message).not.toContain('hunter2');
    });

    it('make do with fewer than the pool allows, when the server takes no more', async () => {
      const username = `limited_${randomBytes(5).toString('hex')}`;
      await database.exec(
        vendor === 'postgres'
          ? `CREATE USER ${username} PASSWORD 'pw' CONNECTION LIMIT 2`
          : `CREATE USER ${username} IDENTIFIED BY 'pw' WITH MAX_USER_CONNECTIONS 2; GRANT SELECT ON * TO ${username}`,
      );
      onTestFinished(() => database.exec(`DROP USER ${username}`));
      const driver = await driverFor(Object.assign(new URL(database.url), { username, password: 'pw' }).href, {
        pool: 6,
      });
      await driver.ping();
      const numbers = Array.from({ length: 300 }, (_, at) => at);
      expect(await Promise.all(numbers.map((number) => ask(driver, `SELECT ${number}`)))).toEqual(numbers);
    });

    it('do not quote a malformed URL', async () => {
      const error = await driverFor(`${vendor}://me:hunter#2@127.0.0.1:x/app`).catch((failure) => failure);
      expect(error).toMatchObject({ code: 'invalid_configuration', message: expect.not.stringContaining('hunter') });
      expect(error.cause).toBeUndefined();
    });

    it("report the server's own time limit as a timeout", async () => {
      const [limit, slow] =
        vendor === 'postgres'
          ? ['SET statement_timeout = 1000', 'SELECT 1 FROM pg_sleep(300)']
          : [
              database.isOracle ? 'SET max_execution_time = 1000' : 'SET max_statement_time = 1',
              `WITH n(v) AS (SELECT 1 UNION SELECT 2 UNION SELECT 3 UNION SELECT 4)
                SELECT sum(${TWENTY.map((alias) => `${alias}.v`).join('+')}) FROM ${TWENTY.map((alias) => `n ${alias}`)}`,
            ];
      await expect(ask(await driverFor(database.url, { onConnect: [limit] }), slow)).rejects.toMatchObject({
        code: 'timeout',
      });
    });

    if (vendor === 'postgres') {
      it("report a failure although the URL sets pg's own time limit", async () => {
        const url = new URL(database.url);
        url.searchParams.set('query_timeout', '30000');
        const driver = await driverFor(url.href);
        await expect(ask(driver, 'SELECT nonesuch')).rejects.toMatchObject({ code: 'schema_changed' });
        expect(await ask(driver, 'SELECT 7')).toBe(7);
      });

      it('take one round trip for a new statement with settings, too', async () => {
        const relay = await startRelay(database.url);
        const driver = await driverFor(relay.url, { settings: { 'app.plan': 'pro' } });
        await driver.ping();
        relay.turns.length = 0;
        const once = { ...statement('SHOW app.plan', { plan: 'text' }), reusable: false };
        expect(await driver.run(once, fakeContext())).toEqual([{ plan: 'pro' }]);
        expect(relay.turns).toHaveLength(1);
      });
    }
  });
}

it('refuses a URL of an unknown kind', async () => {
  await expect(driverFor('oracle://me:hunter2@db/app')).rejects.toThrow(/^database: the URL must start with postgres/);
});
