import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { fakeContext } from '../../support/context.js';
import { createTestDatabase, type TestDatabase } from '../../support/servers.js';
import { ask, described, driverFor, SLOW } from './harness.js';

describe('a SQLite file', () => {
  // Each test has its own, since some change the rows, the columns or the journal mode.
  let database: TestDatabase;
  beforeEach(async () => {
    database = await createTestDatabase('sqlite');
    await database.exec('CREATE TABLE items (id INTEGER); INSERT INTO items VALUES (1)');
    return database.drop;
  });
  const beside = (name: string) => `${database.url.slice('sqlite:'.length)}-${name}`;
  const unavailable = (reason: RegExp) => ({ code: 'database_unavailable', message: expect.stringMatching(reason) });

  it('is not created when it is missing, and is found once it is there', async () => {
    const path = beside('late #1?.db');
    const driver = await driverFor(`sqlite:${path}`);
    await expect(driver.listTables()).rejects.toMatchObject(unavailable(/late #1\?\.db .*no such file/));
    expect(existsSync(path)).toBe(false);
    await database.exec(`VACUUM INTO '${path}'`);
    expect(await driver.listTables()).toEqual(['items']);
  });

  it('must be a database', async () => {
    writeFileSync(beside('notes.txt'), 'Milk, eggs, flour and a little butter');
    await expect((await driverFor(`sqlite:${beside('notes.txt')}`)).ping()).rejects.toMatchObject(
      unavailable(/not a database/),
    );
  });

  it('may be replaced by another while it is in use', async () => {
    await database.exec(`VACUUM INTO '${beside('live')}'; UPDATE items SET id = 2; VACUUM INTO '${beside('next')}'`);
    const driver = await driverFor(`sqlite:${beside('live')}`, { pool: 1 });
    expect(await ask(driver, 'SELECT id FROM items')).toBe(1);
    renameSync(beside('next'), beside('live'));
    expect(await ask(driver, 'SELECT id FROM items')).toBe(2);
  });

  it('is unavailable for as long as a writer locks it', async () => {
    const driver = await driverFor(database.url);
    await driver.ping();
    await database.exec('BEGIN EXCLUSIVE');
    const failure = await ask(driver, 'SELECT count(*) FROM items').catch((error) => error);
    await database.exec('COMMIT');
    expect(failure).toMatchObject(unavailable(/locked/));
    expect(await ask(driver, 'SELECT count(*) FROM items')).toBe(1);
  });

  it('is described as it is now, and read beside a writer in WAL mode', async () => {
    await database.exec('PRAGMA journal_mode = WAL');
    const driver = await driverFor(database.url, { pool: 1 });
    await described(driver, 'items');
    await database.exec('ALTER TABLE items ADD COLUMN name TEXT; BEGIN IMMEDIATE');
    const { columns } = await described(driver, 'items').finally(() => database.exec('COMMIT'));
    expect([...columns.keys()]).toEqual(['id', 'name']);
  });

  it('answers one statement while another is slow', async () => {
    const driver = await driverFor(database.url);
    const context = fakeContext();
    const slow = ask(driver, SLOW.sqlite, 'integer', context);
    expect(await ask(driver, 'SELECT 7')).toBe(7);
    context.abort();
    await expect(slow).rejects.toMatchObject({ code: 'timeout' });
  });
});
