import { expect, it } from 'vitest';
import { AttacheError } from '../../../src/model/errors.js';
import { MAX_WAITING } from '../../../src/sources/sql/connections/pool.js';
import { fakeContext } from '../../support/context.js';
import {
  ask,
  countSlow,
  describeDriver,
  driverFor,
  PATIENTLY,
  SLOW,
  statement,
  useDatabase,
  VENDORS,
} from './harness.js';

const ENDLESS = {
  postgres: 'SELECT generate_series(1, 2000000000)',
  // Without the hint, MySQL builds hash tables for ever before it sends a row.
  mysql: `SELECT /*+ NO_BNL() */ a.id FROM ${[...'abcdefghijklmnopqrst'].map((alias) => `items ${alias}`)}`,
  sqlite: 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n',
};
const COUNT_SET_UPS = {
  postgres: [`SELECT set_config('my.runs', concat(current_setting('my.runs', true), '1'), false)`, 'SHOW my.runs'],
  mysql: ['SET @runs = COALESCE(@runs, 0) + 1', 'SELECT @runs'],
  sqlite: ['CREATE TEMP TABLE runs AS SELECT 1', 'SELECT count(*) FROM runs'],
} as const;

for (const vendor of VENDORS) {
  describeDriver(vendor)(`statements on ${vendor}`, () => {
    const binary = vendor === 'postgres' ? 'BYTEA' : 'BLOB';
    const database = useDatabase(
      vendor,
      `CREATE TABLE items (id BIGINT, name TEXT, ok BOOLEAN, bytes ${binary});
      INSERT INTO items VALUES (1000000000000000002, 'it''s', true, ${vendor === 'postgres' ? `'\\x90'` : `x'90'`}),
        (1000000000000000003, 'other', false, NULL), (3, 'third', NULL, NULL)`,
    );
    const mark = vendor === 'postgres' ? '$1' : '?';

    it.each([
      ['id', 1000000000000000002n],
      ['name', "it's"],
      ['ok', true],
      ['bytes', Buffer.from([0x90])],
    ])('binds a value for %s', async (column, value) => {
      const driver = await driverFor(database.url);
      const find = statement(`SELECT id FROM items WHERE ${column} = ${mark}`, { id: 'integer' }, [value]);
      expect(await driver.run(find, fakeContext())).toEqual([{ id: '1000000000000000002' }]);
    });

    it('reads computed outputs by their type alone, and counts each row', async () => {
      const driver = await driverFor(database.url);
      const context = fakeContext();
      const text = `SELECT count(*), sum(id), avg(id) / 2, 1 = 1, max(name) FROM items WHERE id = 3`;
      const rows = await driver.run(
        statement(text, { n: 'integer', sum: 'integer', half: 'float', yes: 'boolean', name: 'text' }),
        context,
      );
      expect(rows).toEqual([{ n: 1, sum: 3, half: 1.5, yes: true, name: 'third' }]);
      expect(context.spent.rows).toBe(1);
      expect(context.spent.bytes).toBeGreaterThan('third'.length);
    });

    it('writes nothing', async () => {
      const driver = await driverFor(database.url);
      const failure = await ask(driver, `DELETE FROM items${database.isOracle ? '' : ' RETURNING id'}`).catch(
        (error) => error,
      );
      expect(failure).toMatchObject({ code: 'internal', cause: { message: expect.stringMatching(/read.?only/i) } });
      expect(await ask(driver, 'SELECT count(*) FROM items')).toBe(3);
    });

    it('runs onConnect once for a connection, and names a statement of it that fails', async () => {
      const [setUp, count] = COUNT_SET_UPS[vendor];
      const driver = await driverFor(database.url, { pool: 1, onConnect: [setUp] });
      expect([await ask(driver, count), await ask(driver, count)]).toEqual([1, 1]);
      const broken = await driverFor(database.url, { onConnect: [setUp, 'DELETE FROM items'] });
      await expect(broken.ping()).rejects.toThrow(/^database\.onConnect\.1: .*read.?only/i);
    });

    it('outlives a change of type, and says without names that a column or table has gone', async () => {
      const driver = await driverFor(database.url, { pool: 1 });
      const read = () => ask(driver, 'SELECT hidden FROM shifting');
      await database.exec('CREATE TABLE shifting (id INT, hidden INT); INSERT INTO shifting VALUES (1, 5)');
      expect(await read()).toBe(5);
      await database.exec(
        'DROP TABLE shifting; CREATE TABLE shifting (id INT, hidden BIGINT); INSERT INTO shifting VALUES (1, 6)',
      );
      expect(await read()).toBe(6);
      for (const change of ['ALTER TABLE shifting DROP COLUMN hidden', 'DROP TABLE shifting']) {
        await database.exec(change);
        await expect(read()).rejects.toMatchObject({
          code: 'schema_changed',
          message: expect.not.stringMatching(/hidden|shifting/),
        });
      }
    });

    it('gives each of hundreds of statements at once its own answer', async () => {
      const driver = await driverFor(database.url);
      const numbers = Array.from({ length: 600 }, (_, at) => at);
      expect(await Promise.all(numbers.map((number) => ask(driver, `SELECT ${number}`)))).toEqual(numbers);
    });

    it('returns a long result whole', async () => {
      const driver = await driverFor(database.url);
      const text = `SELECT a.id FROM ${[...'abcdefgh'].map((alias) => `items ${alias}`)}`;
      expect(await driver.run(statement(text, { id: 'integer' }), fakeContext())).toHaveLength(3 ** 8);
    });

    it('stops an endless result at the limit, and serves the next statement', async () => {
      const driver = await driverFor(database.url, { pool: 1 });
      const context = fakeContext({ rows: 5000 });
      await expect(ask(driver, ENDLESS[vendor], 'integer', context)).rejects.toMatchObject({ code: 'limit_exceeded' });
      expect(await ask(driver, 'SELECT 7')).toBe(7);
      expect(context.spent.rows).toBe(5001);
    });

    it('stops an aborted statement, and not the one that waits behind it', async () => {
      const driver = await driverFor(database.url, { pool: 1 });
      await driver.ping();
      const context = fakeContext();
      const slow = ask(driver, SLOW[vendor], 'integer', context);
      const next = ask(driver, 'SELECT 7');
      if (vendor !== 'sqlite') await expect.poll(() => countSlow(database), PATIENTLY).toBe(1);
      const reason = new AttacheError('timeout', 'Too late.');
      context.abort(reason);
      await expect(slow).rejects.toBe(reason);
      expect(await next).toBe(7);
      if (vendor !== 'sqlite') await expect.poll(() => countSlow(database), { timeout: 3000 }).toBe(0);
    });

    it('lets a waiting statement be aborted, turns away a flood, and stays ready while busy', async () => {
      const driver = await driverFor(database.url, { pool: 1 });
      await driver.ping();
      const errorCode = (context = fakeContext()) =>
        ask(driver, SLOW[vendor], 'integer', context).catch((error) => error.code);
      const running = errorCode();
      const impatient = fakeContext();
      const aborted = errorCode(impatient);
      const waiting = Array.from({ length: MAX_WAITING - 1 }, () => errorCode());
      expect(await errorCode()).toBe('overloaded');
      impatient.abort();
      expect(await aborted).toBe('timeout');
      expect(await errorCode(impatient)).toBe('timeout');
      await driver.ping();
      await driver.close();
      expect(new Set(await Promise.all([running, ...waiting, errorCode()]))).toEqual(new Set(['database_unavailable']));
    });
  });
}
