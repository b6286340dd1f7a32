import { AttacheError, configError } from '../../../model/errors.js';
import { isObject } from '../../../model/field.js';

export const NO_ANSWER = 'it did not answer in time';
export const BAD_LOGIN = 'it refused the login; check the user and password in the URL';
export const NO_SUCH_DATABASE = 'it has no database of the name in the URL, or this user may not open it';
export const TOO_MANY_CONNECTIONS = 'it has too many connections; lower `database.pool` or raise its limit';

const NETWORK_REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'it refused the connection; check that it is running, and the host and port in the URL',
  ECONNRESET: 'it closed the connection',
  ENOENT: 'there is no socket at that path',
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name could not be looked up',
  EHOSTUNREACH: 'there is no route to the host',
  ENETUNREACH: 'there is no route to the host',
  ETIMEDOUT: NO_ANSWER,
};

export function codeOf(error: unknown): string {
  return isObject(error) && typeof error.code === 'string' ? error.code : '';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function networkReason(error: unknown, password: string | undefined): string {
  const reason = NETWORK_REASONS[codeOf(error)] ?? messageOf(error).replace(/\.$/, '');
  return password ? reason.replaceAll(password, '***') : reason;
}

export function unavailable(name: string, reason: string, cause?: unknown): AttacheError {
  return new AttacheError('database_unavailable', `${name} is unavailable: ${reason}.`, { cause });
}

// The database's own words stay in `cause`, for they can name a column that is hidden.

export function schemaChanged(cause: unknown): AttacheError {
  return new AttacheError('schema_changed', 'A table or column has gone from the database, or has changed.', { cause });
}

export function statementTimedOut(cause: unknown): AttacheError {
  return new AttacheError('timeout', 'The database stopped a statement before it had finished.', { cause });
}

/** The parser's own error is left out, because it quotes the URL. */
export function malformedUrl(): AttacheError {
  return configError('database', 'the URL is malformed; percent-encode characters such as # / ? @ in the password');
}

export function onConnectFailed(index: number, error: unknown): AttacheError {
  return configError(`database.onConnect.${index}`, `the database refused the statement: ${messageOf(error)}`);
}

/** Runs each `onConnect` statement, telling a mistake in it from a lost connection. */
export async function runOnConnect(
  statements: readonly string[],
  send: (sql: string) => Promise<unknown>,
  isAlive: () => boolean,
): Promise<void> {
  for (const [index, sql] of statements.entries()) {
    await send(sql).catch((error: unknown) => {
      throw isAlive() ? onConnectFailed(index, error) : error;
    });
  }
}
