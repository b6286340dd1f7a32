import type { Client } from 'pg';
import type { DatabaseSettings } from '../../../config/settings.js';
import { AttacheError, configError, toAttacheError } from '../../../model/errors.js';
import { isObject } from '../../../model/field.js';
import type { Logger } from '../../../model/logger.js';
import type { Claims } from '../../../model/source.js';
import {
  BAD_LOGIN,
  codeOf,
  malformedUrl,
  messageOf,
  NO_SUCH_DATABASE,
  networkReason,
  schemaChanged,
  statementTimedOut,
  TOO_MANY_CONNECTIONS,
  unavailable,
} from '../connections/failures.js';
import { createPooledDriver } from '../connections/pooled-driver.js';
import { settingValues } from '../connections/request-settings.js';
import type { Driver } from '../driver.js';
import { createClient, createPostgresConnection, type PostgresConnection, type Setting } from './connection.js';
import { dataRowSink, type PostgresValue, valueDecoder } from './data-rows.js';
import { postgresIntrospector } from './introspect.js';

const LOGIN_FAILURES: Readonly<Record<string, string>> = {
  '28P01': BAD_LOGIN,
  '3D000': NO_SUCH_DATABASE,
  '53300': TOO_MANY_CONNECTIONS,
};

/** The context of such an error is the parameter's number alone, in the server's language. */
function isAboutParameter(error: unknown): boolean {
  return isObject(error) && /^[^\n$]*\$\d+( = '.*')?$/s.test(String(error.where));
}

function translate(name: string, error: unknown): AttacheError {
  switch (codeOf(error)) {
    case '42703':
    case '42P01':
    case '3F000':
    // A column's new type can leave a statement without its operator, its cast or its collation.
    case '42883':
    case '42804':
    case '42846':
      return schemaChanged(error);
    case '22008':
      if (!isAboutParameter(error)) return toAttacheError(error);
      return new AttacheError('invalid_request', "A date in the request is outside the database's calendar.");
    case '57014':
      return statementTimedOut(error);
    case '40001':
    case '40P01':
    case '55P03':
      return unavailable(name, 'the statement conflicted with other work', error);
    default:
      return toAttacheError(error);
  }
}

/** A client that never connects, for what the URL and the PG variables say between them. */
function readUrl(url: string): Client {
  try {
    return createClient(url);
  } catch (error) {
    // The certificates that a URL names are read with it.
    throw error instanceof Error && 'path' in error ? configError('database', messageOf(error)) : malformedUrl();
  }
}

export function createPostgresDriver(database: DatabaseSettings, logger: Logger): Driver {
  const { host, port, password } = readUrl(database.url);
  const name = `PostgreSQL at ${host}:${port}`;
  const settingNames = Object.keys(database.settings);

  function settingsFor(claims: Claims): Setting[] {
    if (settingNames.length === 0) return [];
    const values = settingValues(database.settings, claims);
    return settingNames.map((setting, at) => [setting, String(values[at] ?? '')]);
  }

  return createPooledDriver<PostgresConnection, PostgresValue>(
    {
      vendor: 'postgres',
      name,
      timezone: database.timezone,
      size: database.pool,
      hasServer: true,
      create: () => createPostgresConnection(database, logger),
      whyUnreachable: (error) =>
        /^SASL:/.test(messageOf(error)) ? BAD_LOGIN : (LOGIN_FAILURES[codeOf(error)] ?? networkReason(error, password)),
      translate: (error) => translate(name, error),
      decoderFor: valueDecoder,
      introspector: (connection) => postgresIntrospector(connection, database),
      givesVerbatim: (connection) => connection.readsSocket(),
      read(connection, statement, claims, sink) {
        const values = statement.values.map((value) => (value === null || Buffer.isBuffer(value) ? value : `${value}`));
        const target = connection.readsSocket() ? { bytes: dataRowSink(statement, sink) } : { text: sink };
        return connection.run({ text: statement.text, values, keep: statement.reusable }, settingsFor(claims), target);
      },
      ping: (connection) => connection.run({ text: 'SELECT 1', values: [] }, []),
    },
    logger,
  );
}
