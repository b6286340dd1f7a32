import { resolve } from 'node:path';
import { z } from 'zod';
import { block, listOf, mapOf, name, positiveInteger, text, url } from '../../config/values.js';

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

export type DatabaseSettings = z.output<typeof database>;

export const keys = {
  table: name.describe('A table or a view, as name or schema.name.'),
  sql: name.describe('A SELECT to use as a table.'),
};
export const options = {
  database: database.describe('The database of this table or query, if not the top-level one.'),
};
export const topLevel = { database: database.describe('The SQL database of `table` and `sql` resources.') };

/** Makes the path of a SQLite file absolute. */
export function resolveDatabase(folder: string, settings: DatabaseSettings): DatabaseSettings {
  const file = /^sqlite:(?:\/\/)?(.*)/s.exec(settings.url)?.[1];
  return !file || file === ':memory:' ? settings : { ...settings, url: `sqlite:${resolve(folder, file)}` };
}
