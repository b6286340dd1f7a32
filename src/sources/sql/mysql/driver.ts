import type { DatabaseSettings } from '../../../config/settings.js';
import type { Logger } from '../../../model/logger.js';
import { isObject } from '../../../model/record.js';
import type { Claims } from '../../../model/source.js';
import type { Checkout } from '../connections/connection.js';
import { codeOf, type ErrorCodes, statementFailure, whyLoginFailed } from '../connections/failures.js';
import { createPooledDriver } from '../connections/pooled-driver.js';
import { type RowSink, sizeOf } from '../connections/rows.js';
import { type Driver, type Statement, settingValues } from '../driver.js';
import { createMysqlConnection, type MysqlConnection } from './connection.js';
import { backquoted, mysqlIntrospector } from './introspect.js';
import { connectionOptions } from './options.js';
import { SPATIAL } from './types.js';
import { type MysqlValue, mysqlDecoder } from './values.js';

// By number, because the library's names for errors are MySQL's, and some of MariaDB's differ.
const CODES: ErrorCodes<number> = {
  read: (error) => (isObject(error) ? Number(error.errno) : 0),
  badLogin: [1045, 1698],
  noSuchDatabase: [1044, 1049],
  tooManyConnections: [1040, 1203, 1226],
  // An unknown database, column or table, or a view that refers to one.
  schemaChanged: [1049, 1054, 1146, 1356],
  timedOut: [1969, 3024],
  conflict: [1205, 1213],
};
const NO_SAFE_LOGIN =
  'the password needs TLS, so add ssl-mode=VERIFY_IDENTITY to the URL, or on a trusted network allowPublicKeyRetrieval=true';

export function createMysqlDriver(database: DatabaseSettings, logger: Logger): Driver {
  const options = connectionOptions(database.url);
  const product = /^mariadb/i.test(database.url) ? 'MariaDB' : 'MySQL';
  const name = `${product} at ${options.socketPath ?? `${options.host}:${options.port}`}`;
  const variables = Object.keys(database.settings).map((setting) => `@${backquoted(setting.replace(/^@/, ''))}`);
  const assign = `SET ${variables.map((variable) => `${variable} = ?`)}`;
  const clear = `SET ${variables.map((variable) => `${variable} = NULL`)}`;

  async function read(
    connection: MysqlConnection,
    statement: Statement,
    claims: Claims,
    sink: RowSink<MysqlValue>,
    checkout: Checkout,
  ): Promise<void> {
    const { text, values, outputs } = statement;
    const spatial = outputs.some(({ as }) => as.type === 'binary' && SPATIAL.test(as.sqlType));
    const execute = (): Promise<void> => connection.execute({ text, values, spatial }, (row) => sink(row, sizeOf(row)));
    if (variables.length === 0) return execute();
    try {
      await connection.execute({ text: assign, values: settingValues(database.settings, claims) });
      if (!checkout.stopped) await execute();
    } finally {
      // A connection that may still hold this caller's values must serve no other.
      await connection.query(clear).catch(connection.close);
    }
  }

  return createPooledDriver<MysqlConnection, MysqlValue>(
    {
      vendor: 'mysql',
      name,
      timezone: database.timezone,
      size: database.pool,
      hasServer: true,
      create: () => createMysqlConnection(options, database),
      whyUnreachable: (error) =>
        codeOf(error) === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED'
          ? NO_SAFE_LOGIN
          : whyLoginFailed(error, CODES, options.password),
      translate: (error) => statementFailure(error, CODES, name),
      decoderFor: mysqlDecoder,
      introspector: (connection) => mysqlIntrospector(connection, database.timezone),
      read,
      ping: (connection) => connection.query('SELECT 1'),
    },
    logger,
  );
}
