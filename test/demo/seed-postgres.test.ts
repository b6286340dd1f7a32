import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { seedPostgres } from '../../src/demo/seed.js';
import { createTestDatabase, serverUrl, type TestDatabase } from '../support/servers.js';

const users = (...ids) => [
  { name: 'users', columns: 'id integer PRIMARY KEY', indexes: [], rows: ids.map((id) => ({ id })) },
];

describe.skipIf(!serverUrl('postgres'))('seeding PostgreSQL for the demo', () => {
  let database: TestDatabase;
  beforeEach(async () => {
    database = await createTestDatabase('postgres');
  });
  afterEach(() => database.drop());

  const tableNames = async () =>
    (await database.query("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).map((row) => row.tablename);
  const userIds = async () => (await database.query('SELECT id FROM users ORDER BY id')).map(({ id }) => id);

  it('happens once, also when replicas start together', async () => {
    await Promise.all([1, 2, 3].map(() => seedPostgres(database.url, users(1, 2))));
    expect(await userIds()).toEqual([1, 2]);
  });

  it('keeps what was changed or added since', async () => {
    await seedPostgres(database.url, users(1));
    await database.exec('INSERT INTO users VALUES (9); CREATE TABLE mine (id integer)');
    await seedPostgres(database.url, users(1));
    expect(await userIds()).toEqual([1, 9]);
  });

  it('replaces the tables of another version', async () => {
    await seedPostgres(database.url, users(1));
    await seedPostgres(database.url, users(2));
    expect(await userIds()).toEqual([2]);
  });

  it.each(['users', 'invoices'])('refuses a database that has %s of its own, and changes nothing', async (name) => {
    await database.exec(`CREATE TABLE ${name} (id integer); INSERT INTO ${name} VALUES (42)`);
    await expect(seedPostgres(database.url, users(1))).rejects.toThrow(`holds ${name}, which the demo did not make`);
    expect(await tableNames()).toEqual([name]);
    expect(await database.query(`SELECT id FROM ${name}`)).toEqual([{ id: 42 }]);
  });

  it('leaves nothing when it fails midway', async () => {
    await expect(seedPostgres(database.url, users(1, 1))).rejects.toThrow('as it was');
    expect(await tableNames()).toEqual([]);
  });
});
