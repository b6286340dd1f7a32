import type { Client } from 'pg';
import type { DatabaseSettings } from '../../../config/settings.js';
import { AttacheError, configError } from '../../../model/errors.js';
import type { Logger } from '../../../model/logger.js';
import { isObject } from '../../../model/record.js';
import type { Claims } from '../../../model/source.js';
import type { ErrorCodes } from '../connections/failures.js';
import {
  BAD_LOGIN,
  codeOf,
  malformedUrl,
  messageOf,
  statementFailure,
  whyLoginFailed,
} from '../connections/failures.js';
import { createPooledDriver } from '../connections/pooled-driver.js';
import { type Driver, settingValues } from '../driver.js';
import { createClient, createPostgresConnection, type PostgresConnection, type Setting } from './connection.js';
import { dataRowSink, type PostgresValue, valueDecoder } from './data-rows.js';
import { postgresIntrospector } from './introspect.js';

const CODES: ErrorCodes<string> = {
  read: codeOf,
  badLogin: ['28P01'],
  noSuchDatabase: ['3D000'],
  tooManyConnections: ['53300'],
  // An unknown column, table or schema; or an operator, type or cast that no longer fits a column.
  schemaChanged: ['42703', '42P01', '3F000', '42883', '42804', '42846'],
  timedOut: ['57014'],
  conflict: ['40001', '40P01', '55P03'],
};
const DATE_OUT_OF_RANGE = '22008';

/** Such an error's context reads like `unnamed portal parameter $1 = '…'`, but in the server's language. */
function isAboutParameter(error: unknown): boolean {
  return isObject(error) && /^[^\n$]*\$\d+( = '.*')?$/s.test(String(error.where));
}

function translate(name: string, error: unknown): AttacheError {
  if (codeOf(error) !== DATE_OUT_OF_RANGE || !isAboutParameter(error)) return statementFailure(error, CODES, name);
  return new AttacheError('invalid_request', "A date in the request is outside the database's calendar.");
}

/** A client that never connects. It tells the host, port and password that the URL and the PG variables give. */
function readUrl(url: string): Client {
  try {
    return createClient(url);
  } catch (error) {
    // An error with a path is about a certificate file that the URL names.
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
      whyUnreachable: (error) => (/^SASL:/.test(messageOf(error)) ? BAD_LOGIN : whyLoginFailed(error, CODES, password)),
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
