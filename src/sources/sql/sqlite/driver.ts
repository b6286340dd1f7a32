import { existsSync } from 'node:fs';
import type { DatabaseSettings } from '../../../config/settings.js';
import { type AttacheError, configError, toAttacheError } from '../../../model/errors.js';
import type { Logger } from '../../../model/logger.js';
import { codeOf, messageOf, schemaChanged, unavailable } from '../connections/failures.js';
import { createPooledDriver } from '../connections/pooled-driver.js';
import type { Driver, Statement } from '../driver.js';
import { createSqliteConnection, type SqliteConnection } from './connection.js';
import { sqliteIntrospector } from './introspect.js';
import { type SqliteValue, sqliteDecoder } from './values.js';

/** Each is a Node process, and more would only compete for the same cores. */
const MAX_WORKERS = 4;
const FILE_FAILURE = /^SQLITE_(?:BUSY|LOCKED|CANTOPEN|IOERR|CORRUPT|NOTADB|PROTOCOL|READONLY_)/;

function toSqliteValue(value: Statement['values'][number]): SqliteValue | null {
  return typeof value === 'boolean' ? BigInt(value) : value;
}

export function createSqliteDriver(database: DatabaseSettings, logger: Logger): Driver {
  if (Object.keys(database.settings).length > 0) {
    throw configError('database.settings', 'SQLite has no settings for a request; use a `scope` with a claim instead');
  }
  const { timezone, onConnect } = database;
  const path = database.url.replace(/^sqlite:(?:\/\/(?=\/))?/i, '');
  if (path === '' || path === ':memory:') throw configError('database', 'SQLite needs a file, as in sqlite:./app.db');
  const name = `The SQLite database ${path}`;

  function whyUnreachable(error: unknown): string {
    if (!existsSync(path)) return 'there is no such file';
    return codeOf(error).startsWith('SQLITE_BUSY') ? 'a writer has locked it' : messageOf(error);
  }

  function translate(error: unknown): AttacheError {
    if (/^no such (?:column|table):/.test(messageOf(error))) return schemaChanged(error);
    if (FILE_FAILURE.test(codeOf(error)) || !existsSync(path)) return unavailable(name, whyUnreachable(error), error);
    return toAttacheError(error);
  }

  return createPooledDriver<SqliteConnection, SqliteValue>(
    {
      vendor: 'sqlite',
      name,
      timezone,
      size: Math.min(database.pool, MAX_WORKERS),
      hasServer: false,
      create: () => createSqliteConnection({ path, onConnect }),
      whyUnreachable,
      translate,
      decoderFor: sqliteDecoder,
      introspector: (connection) => sqliteIntrospector(connection, timezone),
      read: (connection, { text, values, reusable }, _claims, sink, checkout) =>
        connection.run({ text, values: values.map(toSqliteValue), reusable }, sink, checkout),
      ping: (connection) => connection.run({ text: 'PRAGMA schema_version', values: [], reusable: true }, () => {}),
    },
    logger,
  );
}
