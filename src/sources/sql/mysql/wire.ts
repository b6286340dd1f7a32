import type { Socket } from 'node:net';
import mysql, { type ConnectionOptions, type FieldPacket } from 'mysql2';
import { isObject } from '../../../model/field.js';
import { codeOf } from '../connections/failures.js';
import type { MysqlValue } from './values.js';

type Values = (MysqlValue | null)[];
type Parameter = MysqlValue | boolean | bigint | null;

interface Execution {
  readonly text: string;
  readonly values: readonly Parameter[];
  /** Whether it selects spatial values, which the library would turn into objects of its own. */
  readonly spatial?: boolean;
}

interface Description {
  readonly columns: readonly FieldPacket[];
  readonly parameterCount: number;
}

/** One socket to the server, with promises that all reject when it dies. */
export interface Wire {
  logIn(): Promise<void>;
  /** Sends text as it stands. */
  query(text: string): Promise<Values[]>;
  /** Runs a prepared statement, which is kept for next time. */
  execute(execution: Execution, onRow?: (row: Values) => void): Promise<void>;
  describe(text: string): Promise<Description>;
  /** Leaves incoming rows unread for a while, so that a flood of them cannot hold up the work. */
  withoutReading(work: () => Promise<void>): Promise<void>;
  isAlive(): boolean;
  hold(held: boolean): void;
  close(): Promise<void>;
}

const GOODBYE_MS = 500;
const FAREWELLS = new Set(['ER_SERVER_SHUTDOWN', 'ER_CONNECTION_KILLED', 'ER_CLIENT_INTERACTION_TIMEOUT']);
const MARIADB_CONNECTION_KILLED = 1927;

const spatialAsBytes: ConnectionOptions['typeCast'] = (field, next) =>
  field.type === 'GEOMETRY' || field.type === 'VECTOR' ? field.buffer() : next();

function isFatal(error: unknown): boolean {
  if (!isObject(error)) return false;
  return error.fatal === true || FAREWELLS.has(codeOf(error)) || error.errno === MARIADB_CONNECTION_KILLED;
}

function bindable(value: Parameter): Exclude<Parameter, bigint> | mysql.TypedParameterValue {
  if (typeof value !== 'bigint') return value;
  if (BigInt.asIntN(64, value) === value) return mysql.TypedParameter.BIGINT(value);
  return BigInt.asUintN(64, value) === value
    ? mysql.TypedParameter.BIGINT.unsigned(value)
    : mysql.TypedParameter.DECIMAL(String(value));
}

/** The library refuses a column named like `__proto__`, even for rows read as arrays. It has no use for the names. */
function hideNames(fields: readonly FieldPacket[] = []): void {
  for (const field of fields) if (field.name.startsWith('__')) field.name = '';
}

export function createWire(options: ConnectionOptions): Wire {
  const connection = mysql.createConnection(options);
  const socket = (): Socket => (connection as unknown as { stream: Socket }).stream;
  const pending = new Set<(error: unknown) => void>();
  let death: unknown;

  function die(error: unknown = new Error('The connection was closed')): void {
    death ??= error;
    for (const reject of pending) reject(death);
    pending.clear();
  }

  function ask<T>(start: (settle: (error: unknown, result: T) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (death) return reject(death);
      pending.add(reject);
      start((error, result) => {
        if (isFatal(error)) die(error);
        pending.delete(reject);
        if (error) reject(error);
        else resolve(result);
      });
    });
  }

  connection.on('error', die).on('end', () => die());

  function executeOnce({ text, values, spatial }: Execution, onRow?: (row: Values) => void): Promise<void> {
    return ask<void>((settle) => {
      const command = connection.execute(
        { sql: text, typeCast: spatial ? spatialAsBytes : true },
        values.map(bindable),
      );
      command.on('fields', hideNames);
      command.on('error', (error) => settle(error)).on('end', () => settle(undefined));
      if (onRow) command.on('result', (row) => onRow(row as unknown as Values));
    });
  }

  async function close(): Promise<void> {
    const isIdle = !death && pending.size === 0;
    die();
    if (isIdle) {
      // Without a goodbye, the server logs an aborted connection.
      await new Promise((resolve) => {
        setTimeout(resolve, GOODBYE_MS).unref();
        connection.end(resolve);
      });
    }
    connection.destroy();
    socket().destroy();
  }

  return {
    logIn: () => ask<void>((settle) => connection.connect((error) => settle(error))),
    query: (text) =>
      ask((settle) => connection.query(text, (error, rows) => settle(error, rows as Values[])).on('fields', hideNames)),
    execute: (execution, onRow) =>
      executeOnce(execution, onRow).catch((error: unknown) => {
        if (death) throw error;
        // What was prepared may be for a table that has changed since.
        connection.unprepare(execution.text);
        if (codeOf(error) !== 'ER_NEED_REPREPARE') throw error;
        return executeOnce(execution, onRow);
      }),
    describe: (text) =>
      ask((settle) =>
        connection.prepare(text, (error, statement) => {
          settle(error, statement as unknown as Description);
          statement?.close();
        }),
      ),
    async withoutReading(work) {
      socket().pause();
      await work().finally(() => socket().resume());
    },
    isAlive: () => death === undefined,
    hold: (held) => void (held ? socket().ref() : socket().unref()),
    close,
  };
}
