import { describe, expect, onTestFinished } from 'vitest';
import { startApp } from './app.js';
import { createTestDatabase, serverUrl } from './servers.js';

export const ENGINES = ['sqlite', 'postgres', 'mysql'];
export const PLACES = [...ENGINES, 'memory'];

const TYPES = {
  key: 'int primary key',
  text: 'varchar(255)',
  float: 'double precision',
  time: { sqlite: 'datetime', postgres: 'timestamp', mysql: 'datetime(6)' },
  json: { sqlite: 'json', postgres: 'jsonb', mysql: 'json' },
  bytes: { sqlite: 'blob', postgres: 'bytea', mysql: 'varbinary(16)' },
};

/** The quick loop keeps to memory. Other places are left out of it, rather than skipped. */
export function inThisRun(places) {
  return process.env.ATTACHE_TEST_MEMORY_ONLY === '1' ? places.filter((place) => place === 'memory') : places;
}

/** Runs a suite once for each place, skipping those without a server. */
export function inEach(places, suite) {
  for (const place of inThisRun(places)) {
    describe.skipIf(['postgres', 'mysql'].includes(place) && !serverUrl(place))(place, () => suite(place));
  }
}

function literal(value, engine) {
  if (Buffer.isBuffer(value))
    return engine === 'postgres' ? `'\\x${value.toString('hex')}'` : `x'${value.toString('hex')}'`;
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return String(value);
  const text = (typeof value === 'object' ? JSON.stringify(value) : String(value)).replaceAll("'", "''");
  return `'${engine === 'mysql' ? text.replaceAll('\\', '\\\\') : text}'`;
}

function statementsFor(name, [columns, ...rows], { engine, isOracle }) {
  const typeOf = (type) => {
    if (type === 'uuid' && isOracle) return 'char(36)';
    const known = TYPES[type] ?? type;
    return known[engine] ?? known;
  };
  const statements = [
    `create table ${name} (${Object.entries(columns).map(([column, type]) => `${column} ${typeOf(type)}`)})`,
  ];
  for (let start = 0; start < rows.length; start += 5000) {
    const values = rows.slice(start, start + 5000).map((row) => `(${row.map((value) => literal(value, engine))})`);
    statements.push(`insert into ${name} values ${values}`);
  }
  return statements;
}

/** Makes tables, each `[{ column: type }, ...rows]`, in a database that lasts as long as the test. */
export async function seed(engine, tables) {
  const database = await createTestDatabase(engine);
  onTestFinished(() => database.drop());
  await database.exec(
    Object.entries(tables)
      .flatMap(([name, table]) => statementsFor(name, table, database))
      .join(';\n'),
  );
  return database;
}

export function recordsOf([columns, ...rows]) {
  return rows.map((row) => Object.fromEntries(Object.keys(columns).map((name, index) => [name, row[index]])));
}

/**
 * Serves tables from a database or from memory, for one test. Each table is a resource of the same name, with the
 * settings that `resources` gives it.
 */
export async function world(place, tables, resources = {}, { before = undefined, ...settings } = {}) {
  const database = place === 'memory' ? undefined : await seed(place, tables);
  await before?.(database);
  const own = Object.entries(tables).map(([name, table]) => {
    const columns = Object.keys(table[0]);
    const hasId = columns.includes('id') || Object.values(table[0]).includes('key');
    const source = database ? { table: name, id: hasId ? undefined : columns } : { data: recordsOf(table) };
    return [name, { ...source, ...resources[name] }];
  });
  const app = await startApp({
    database: database?.url,
    ...settings,
    resources: { ...resources, ...Object.fromEntries(own) },
  });
  onTestFinished(() => app.close());

  async function body(url) {
    const response = await app.get(url);
    expect(response.status, response.text).toBe(200);
    expect(response.body.errors).toBeUndefined();
    return response.body;
  }
  const withQuery = (url, more) => `${url}${url.includes('?') ? '&' : '?'}${more}`;
  const idsIn = (value) => (Array.isArray(value) ? value.map(idsIn) : (value?.id ?? null));

  return {
    ...app,
    database,
    body,
    data: async (url) => (await body(url)).data,
    /** The ids of the root records or, for each of them, of a relation's. */
    async ids(url, relation = undefined) {
      const { data } = await body(relation && !url.includes('include=') ? withQuery(url, `include=${relation}`) : url);
      return idsIn(relation ? data.map((record) => record[relation]) : data);
    },
    counts: async (url, relation) =>
      (await body(withQuery(url, `count=${relation}`))).data.map((record) => record._count[relation]),
    steps: async (url) => (await body(withQuery(url, 'explain=true'))).meta.plan,
    async statements(url) {
      return (await this.steps(url)).reduce((sum, step) => sum + (step.statements ?? 0), 0);
    },
    /** Every id, by following the cursors. */
    async walk(url) {
      const ids = [];
      for (let after = ''; after !== null; ) {
        const page = await body(after ? withQuery(url, `after=${after}`) : url);
        ids.push(...idsIn(page.data));
        after = page.meta.next;
        expect(ids.length).toBeLessThan(10_000);
      }
      return ids;
    },
  };
}

export const range = (length, make = (n) => n) => Array.from({ length }, (_, index) => make(index + 1));
