import { AttacheError, configError, toAttacheError } from '../../../model/errors.js';
import { isObject } from '../../../model/record.js';

export const NO_ANSWER = 'it did not answer in time';
export const BAD_LOGIN = 'it refused the login; check the user and password in the URL';
const NO_SUCH_DATABASE = 'it has no database of the name in the URL, or this user may not open it';
const TOO_MANY_CONNECTIONS = 'it has too many connections; lower `database.pool` or raise its limit';

/** A server's error codes, by what they mean. */
export interface ErrorCodes<Code> {
  read(error: unknown): Code;
  readonly badLogin: readonly Code[];
  readonly noSuchDatabase: readonly Code[];
  readonly tooManyConnections: readonly Code[];
  readonly schemaChanged: readonly Code[];
  readonly timedOut: readonly Code[];
  readonly conflict: readonly Code[];
}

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

export function whyLoginFailed<Code>(error: unknown, codes: ErrorCodes<Code>, password: string | undefined): string {
  const code = codes.read(error);
  if (codes.badLogin.includes(code)) return BAD_LOGIN;
  if (codes.noSuchDatabase.includes(code)) return NO_SUCH_DATABASE;
  if (codes.tooManyConnections.includes(code)) return TOO_MANY_CONNECTIONS;
  const reason = NETWORK_REASONS[codeOf(error)] ?? messageOf(error).replace(/\.$/, '');
  return password ? reason.replaceAll(password, '***') : reason;
}

export function unavailable(name: string, reason: string, cause?: unknown): AttacheError {
  return new AttacheError('database_unavailable', `${name} is unavailable: ${reason}.`, { cause });
}

// The database's own message stays in `cause`, because it can name a hidden column.

export function schemaChanged(cause: unknown): AttacheError {
  return new AttacheError('schema_changed', 'A table or column has gone from the database, or has changed.', { cause });
}

export function statementFailure<Code>(cause: unknown, codes: ErrorCodes<Code>, name: string): AttacheError {
  const code = codes.read(cause);
  if (codes.schemaChanged.includes(code)) return schemaChanged(cause);
  if (codes.conflict.includes(code)) return unavailable(name, 'the statement conflicted with other work', cause);
  if (!codes.timedOut.includes(code)) return toAttacheError(cause);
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
