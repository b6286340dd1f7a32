import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { startApp } from '../../support/app.js';
import { createTestDatabase, serverUrl, type TestDatabase } from '../../support/servers.js';

export type App = Awaited<ReturnType<typeof startApp>>;

export const ENGINES = ['sqlite', 'postgres', 'mysql'];
/** In `mixed`, every other table is in memory and the rest are in SQLite, so that relations cross sources. */
export const STORES = [...ENGINES, 'memory', 'mixed'];

export function describeEach(stores, title, body) {
  for (const store of stores) {
    const isMissing = ['postgres', 'mysql'].includes(store) && !serverUrl(store);
    describe.skipIf(isMissing)(`${title}, on ${store}`, () => body(store));
  }
}

export function quoteName(engine, name) {
  const mark = engine === 'mysql' ? '`' : '"';
  return mark + name.replaceAll(mark, mark + mark) + mark;
}

export function literal(engine, value) {
  if (value === null || value === undefined) return 'NULL';
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  const text = (typeof value === 'string' ? value : JSON.stringify(value)).replaceAll("'", "''");
  return `'${engine === 'mysql' ? text.replaceAll('\\', '\\\\') : text}'`;
}

function columnType(engine, values) {
  const sample = values.find((value) => value !== null);
  if (typeof sample === 'number') return values.every((value) => value % 1 === 0) ? 'INTEGER' : 'DOUBLE PRECISION';
  if (typeof sample === 'boolean') return 'BOOLEAN';
  if (typeof sample === 'object') return engine === 'postgres' ? 'JSONB' : 'JSON';
  // The default of newer servers takes a NUL for nothing.
  return engine === 'mysql' ? 'VARCHAR(200) COLLATE utf8mb4_general_ci' : 'VARCHAR(200)';
}

function createTable(engine, name, rows) {
  const columns = Object.keys(rows[0]);
  const definitions = columns.map((column) => {
    const values = rows.map((row) => row[column]);
    return `${quoteName(engine, column)} ${columnType(engine, values)}${column === 'id' ? ' PRIMARY KEY' : ''}`;
  });
  const tuples = rows.map((row) => `(${columns.map((column) => literal(engine, row[column]))})`);
  const table = quoteName(engine, name);
  return `CREATE TABLE ${table} (${definitions}); INSERT INTO ${table} VALUES ${tuples};`;
}

/** Records from a line of names and lines of values. */
export function rows(names, ...lines) {
  const columns = names.split(' ');
  return lines.map((line) => Object.fromEntries(columns.map((column, at) => [column, line[at]])));
}

/** Keeps `tables` in a store for the enclosing suite. A resource says `from: 'table'` in place of its source. */
export function useStore(store, tables) {
  const engine = store === 'mixed' ? 'sqlite' : store;
  const isInMemory = (name) => store === 'memory' || (store === 'mixed' && Object.keys(tables).indexOf(name) % 2 === 1);
  const apps = [];
  let database: TestDatabase;

  beforeAll(async () => {
    if (store === 'memory') return;
    database = await createTestDatabase(engine);
    for (const [name, records] of Object.entries(tables)) await database.exec(createTable(engine, name, records));
  });
  afterAll(async () => {
    for (const app of apps) await app.close();
    await database?.drop();
  });

  function configure({ resources, ...rest }) {
    const placed = Object.entries(resources).map(([name, { from = name, ...own }]) => {
      if (!Object.hasOwn(tables, from)) return [name, own];
      return [name, { ...(isInMemory(from) ? { data: tables[from] } : { table: from }), ...own }];
    });
    return { database: database?.url, ...rest, resources: Object.fromEntries(placed) };
  }

  /** Serves until the suite ends. */
  async function start(config) {
    const app = await startApp(configure(config));
    apps.push(app);
    return app;
  }
  return { start, exec: (sql) => database.exec(sql) };
}

/** A database that lasts until the test ends. */
export async function databaseWith(engine, sql) {
  const database = await createTestDatabase(engine);
  onTestFinished(() => database.drop());
  await database.exec(sql);
  return database;
}

/** Serves until the test ends. */
export async function serving(config, options) {
  const app = await startApp(config, options);
  onTestFinished(() => app.close());
  return app;
}

/** The data of an answer that must be whole. */
export function dataOf({ status, body, text }) {
  expect(status, text).toBe(200);
  expect(body.errors).toBeUndefined();
  return body.data;
}

export const ids = (records) => records.map((record) => record?.id ?? null);
export const idsOf = (response) => ids(dataOf(response));
export const outcome = ({ status, body }) => [status, body.code];
export const range = (length, make = (id) => id) => Array.from({ length }, (_, index) => make(index + 1));

/** Follows `meta.next` to the end. */
export async function pagesOf(app, url, headers) {
  const [records, cursors] = [[], []];
  for (let after = ''; after !== null; ) {
    const response = await app.get(`${url}${after && `&after=${after}`}`, headers);
    records.push(...dataOf(response));
    after = response.body.meta.next;
    expect(cursors, url).not.toContain(after);
    if (after) cursors.push(after);
  }
  return { records, cursors };
}
