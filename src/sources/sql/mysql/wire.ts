import { connect, type Socket } from 'node:net';
import mysql, { type ConnectionOptions, type FieldPacket } from 'mysql2';
import { isObject } from '../../../model/record.js';
import { createPendingCalls, type PendingCalls, type Transport } from '../connections/connection.js';
import { sayGoodbye } from '../connections/establish.js';
import { codeOf } from '../connections/failures.js';
import type { MysqlValue } from './values.js';

type Values = (MysqlValue | null)[];
type BoundValue = MysqlValue | boolean | bigint | null;

interface Execution {
  readonly text: string;
  readonly values: readonly BoundValue[];
  /** Whether it selects spatial values, which the library would turn into objects of its own. */
  readonly spatial?: boolean;
}

/** The members of a prepared statement that mysql2's manual describes; its types leave them out. */
interface Description {
  readonly columns: readonly FieldPacket[];
  readonly parameters: readonly FieldPacket[];
}

export interface Wire extends Transport {
  /** Sends text as it stands. */
  query(text: string): Promise<Values[]>;
  /** Runs a prepared statement, which is kept for next time. */
  execute(execution: Execution, onRow?: (row: Values) => void): Promise<void>;
  describe(text: string): Promise<Description>;
  /** Leaves incoming rows unread for a while, so that a flood of them cannot delay `work`. */
  withoutReading(work: () => Promise<void>): Promise<void>;
}

const KEEP_ALIVE_MS = 30_000;
const SESSION_ENDED = new Set(['ER_SERVER_SHUTDOWN', 'ER_CONNECTION_KILLED', 'ER_CLIENT_INTERACTION_TIMEOUT']);
const MARIADB_CONNECTION_KILLED = 1927;

const spatialAsBytes: ConnectionOptions['typeCast'] = (field, next) =>
  field.type === 'GEOMETRY' || field.type === 'VECTOR' ? field.buffer() : next();

function isFatal(error: unknown): boolean {
  if (!isObject(error)) return false;
  return error.fatal === true || SESSION_ENDED.has(codeOf(error)) || error.errno === MARIADB_CONNECTION_KILLED;
}

function bindable(value: BoundValue): Exclude<BoundValue, bigint> | mysql.TypedParameterValue {
  if (typeof value !== 'bigint') return value;
  if (BigInt.asIntN(64, value) === value) return mysql.TypedParameter.BIGINT(value);
  return BigInt.asUintN(64, value) === value
    ? mysql.TypedParameter.BIGINT.unsigned(value)
    : mysql.TypedParameter.DECIMAL(String(value));
}

/** mysql2 refuses a column named like `__proto__`, even though rows that are read as arrays need no names. */
function hideNames(fields: readonly FieldPacket[] = []): void {
  for (const field of fields) if (field.name.startsWith('__')) field.name = '';
}

/** mysql2 has no way to unref or destroy a socket that it opened, so it is given one. */
function openSocket({ socketPath, host, port = 3306 }: ConnectionOptions): Socket {
  if (socketPath) return connect(socketPath);
  return connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
}

export function createWire(options: ConnectionOptions): Wire {
  const socket = openSocket(options);
  const connection = mysql.createConnection({ ...options, stream: socket });
  const calls = createPendingCalls();
  connection.on('error', calls.die).on('end', () => calls.die());

  const ask: PendingCalls['call'] = (start) =>
    calls.call((settle) =>
      start((error, result) => {
        if (isFatal(error)) calls.die(error);
        settle(error, result);
      }),
    );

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
    const isIdle = calls.isIdle();
    calls.die();
    // Without a goodbye, the server logs an aborted connection.
    if (isIdle) await sayGoodbye(new Promise((resolve) => connection.end(resolve)));
    connection.destroy();
    socket.destroy();
  }

  return {
    logIn: () => ask<void>((settle) => connection.connect((error) => settle(error))),
    query: (text) =>
      ask((settle) => connection.query(text, (error, rows) => settle(error, rows as Values[])).on('fields', hideNames)),
    execute: (execution, onRow) =>
      executeOnce(execution, onRow).catch((error: unknown) => {
        if (!calls.isAlive()) throw error;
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
      connection.pause();
      await work().finally(() => connection.resume());
    },
    isAlive: calls.isAlive,
    hold: (held) => void (held ? socket.ref() : socket.unref()),
    close,
  };
}
