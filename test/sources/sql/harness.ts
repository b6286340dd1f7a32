import type { Socket } from 'node:net';
import pg from 'pg';
import { afterAll, beforeAll, describe, onTestFinished, vi } from 'vitest';
import type { DatabaseSettings } from '../../../src/config/settings.js';
import { silentLogger } from '../../../src/model/logger.js';
import type { FieldType } from '../../../src/model/record.js';
import type { Driver, Statement, Table } from '../../../src/sources/sql/driver.js';
import { openDriver } from '../../../src/sources/sql/sql-database.js';
import { fakeContext } from '../../support/context.js';
import { createTestDatabase, type Engine, serverUrl, type TestDatabase } from '../../support/servers.js';

export const VENDORS = ['sqlite', 'postgres', 'mysql'] as const;
export const SERVERS = ['postgres', 'mysql'] as const;

export const lacks = (vendor: Engine) => vendor !== 'sqlite' && !serverUrl(vendor);

/** Changes each `pg` client just after its login, as another version of `pg` might differ. Returns the undoing. */
export function alterPgClients(alter: (client: pg.Client) => void) {
  const { connect } = pg.Client.prototype;
  const spy = vi.spyOn(pg.Client.prototype, 'connect').mockImplementation(function (this: pg.Client, done) {
    // The tests' own clients take a promise.
    if (!done) return connect.call(this);
    connect.call(this, (error) => {
      if (!error) alter(this);
      done(error);
    });
  });
  return () => spy.mockRestore();
}

/** Leaves the socket with no `data` listener, and feeds the parser by `read`. */
export function parseWithoutDataListener(client: pg.Client) {
  const socket = client.connection.stream as Socket;
  const [parse] = socket.listeners('data');
  socket.removeAllListeners('data').on('readable', () => {
    for (let chunk = socket.read(); chunk; chunk = socket.read()) parse(chunk);
  });
}

/** Like `describe`, for one vendor. PostgreSQL's tests run twice: with rows taken off the socket, and parsed by `pg`. */
export function describeDriver(vendor: Engine, skip = lacks(vendor)) {
  return (title: string, body: () => void) => {
    describe.skipIf(skip)(title, body);
    if (vendor !== 'postgres') return;
    describe.skipIf(skip)(`${title}, with rows parsed by pg`, () => {
      beforeAll(() => alterPgClients(parseWithoutDataListener));
      body();
    });
  };
}

/** A driver that is closed when the test ends. */
export async function driverFor(url: string, settings: Partial<DatabaseSettings> = {}) {
  const driver = await openDriver(
    { url, pool: 2, timezone: 'UTC', onConnect: [], settings: {}, ...settings },
    silentLogger,
  );
  onTestFinished(() => driver.close());
  return driver;
}

/** A database for the tests of the enclosing `describe`. */
export function useDatabase(vendor: Engine, schema = '') {
  const database = {} as TestDatabase;
  beforeAll(async () => {
    Object.assign(database, await createTestDatabase(vendor));
    if (schema) await database.exec(schema);
  });
  afterAll(() => database.drop());
  return database;
}

export function statement(text: string, types: Record<string, FieldType>, values: Statement['values'] = []): Statement {
  const outputs = Object.entries(types).map(([name, type]) => ({
    name,
    as: { name, type, nullable: true, sqlType: '' },
  }));
  return { text, values, outputs, reusable: true };
}

/** The first column of the first row. */
export async function ask(driver: Driver, text: string, type: FieldType = 'integer', context = fakeContext()) {
  return (await driver.run(statement(text, { value: type }), context))[0]?.value;
}

export function selectAll(table: Table): Statement {
  const outputs = [...table.columns.values()].map((column) => ({ name: column.name, as: column }));
  return { text: `SELECT * FROM ${table.from} t`, values: [], outputs, reusable: true };
}

export async function described(driver: Driver, what: string | { sql: string }) {
  const table = await driver.describe(typeof what === 'string' ? { table: what } : what);
  if (!table) throw new Error(`There is no table ${what}`);
  return table;
}

export async function rowsOf(driver: Driver, what: string | { sql: string }, context = fakeContext()) {
  return driver.run(selectAll(await described(driver, what)), context);
}

export const columnsOf = (table: Table) => Object.fromEntries(table.columns);

/** A statement that runs for minutes and gives nothing meanwhile. */
export const SLOW = {
  postgres: 'SELECT 1 FROM pg_sleep(300)',
  mysql: 'SELECT SLEEP(300)',
  sqlite: 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n',
};

/** How many slow statements the server is running in the database. */
export async function countSlow(database: TestDatabase) {
  const rows = await database.query(
    database.engine === 'postgres'
      ? `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`
      : `SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND state = 'User sleep'`,
  );
  return rows.length;
}

export const PATIENTLY = { timeout: 30_000 };
