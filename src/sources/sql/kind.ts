import { resolve } from 'node:path';
import { z } from 'zod';
import { block, isBlank, listOf, mapOf, name, positiveInteger, text, url } from '../../config/values.js';
import { silentLogger } from '../../model/logger.js';
import { ensure } from '../../model/memo.js';
import { type Ping, type SourceContext, sourceKind } from '../source-kind.js';
import { openDriver } from './sql-database.js';
import { openTables } from './tables.js';

const databaseUrl = url(
  /^((postgres|postgresql|mysql|mariadb):\/\/|sqlite:\/*[^/])/,
  'postgres://, postgresql://, mysql://, mariadb:// or sqlite:',
);

function isTimeZone(zone: string): boolean {
  if (/^[+-]/.test(zone)) return /^[+-](0\d|1[0-4]):[0-5]\d$/.test(zone);
  try {
    return Boolean(new Intl.DateTimeFormat('en-US', { timeZone: zone }));
  } catch {
    return false;
  }
}

const requestSetting = z.union([z.string(), z.number(), z.boolean(), z.strictObject({ claim: name })], {
  error: 'expected a value or { claim: name }',
});

const databaseBlock = block({
  url: databaseUrl.describe('postgres://…, mysql://… or sqlite:./app.db'),
  pool: positiveInteger.default(10).describe('The most connections open at once; 10 by default.'),
  timezone: text
    .refine(isTimeZone, { error: 'expected a zone such as UTC, Europe/Berlin or +05:30' })
    .default('UTC')
    .describe('The zone of timestamps that are stored without one.'),
  onConnect: listOf(name).default([]).describe('Statements that run once on each new connection.'),
  settings: mapOf(name, requestSetting)
    .default({})
    .describe("Settings that hold for one request's statements, as row-level security reads them."),
});

const database = z.union([databaseUrl.transform((url) => databaseBlock.parse({ url })), databaseBlock], {
  error: 'expected a URL or { url, … }',
});

type DatabaseSettings = z.output<typeof database>;

const keys = {
  table: name.describe('A table or a view, as name or schema.name.'),
  sql: name.describe('A SELECT to use as a table.'),
};
const options = {
  database: database.describe('The database of this table or query, if not the top-level one.'),
};
const topLevel = { database: database.describe('The SQL database of `table` and `sql` resources.') };

export type SqlKindContext = SourceContext<typeof keys & typeof options, typeof topLevel>;

/** Makes the path of a SQLite file absolute. */
function resolveDatabase(folder: string, settings: DatabaseSettings): DatabaseSettings {
  const file = /^sqlite:(?:\/\/)?(.*)/s.exec(settings.url)?.[1];
  return !file || file === ':memory:' ? settings : { ...settings, url: `sqlite:${resolve(folder, file)}` };
}

const PRODUCTS = { postgres: 'PostgreSQL', mysql: 'MySQL', sqlite: 'SQLite' };

async function ping(settings: DatabaseSettings): Promise<string> {
  const driver = await openDriver(settings, silentLogger);
  await driver.ping().finally(driver.close);
  return PRODUCTS[driver.vendor];
}

export const sql = sourceKind({
  keys,
  options,
  topLevel,
  quotable: ['table', 'sql', 'pool', 'timezone'],
  paths: { database: resolveDatabase },
  *check(resource, config) {
    if (!isBlank(resource.database) || !isBlank(config.database)) return;
    const key = isBlank(resource.table) ? 'sql' : 'table';
    yield { key, problem: 'needs a `database`, at the top level or on this resource.' };
  },
  /** Each database once, under the first key that names it. */
  pings({ database, resources }) {
    const own = Object.entries(resources).map(([name, each]) => [`resources.${name}.database`, each.database] as const);
    const pings = new Map<string, Ping>();
    for (const [key, settings] of [['database', database] as const, ...own]) {
      if (settings) ensure(pings, JSON.stringify(settings), () => ({ key, ping: () => ping(settings) }));
    }
    return pings.values();
  },
  start: openTables,
  open: ({ name }, _context, tables) => tables.sourceOf(name),
});
