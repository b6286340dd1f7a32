import { fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { type Checkout, type Connection, createPendingCalls } from '../connections/connection.js';
import { onConnectFailed } from '../connections/failures.js';
import { type RowSink, sizeOf } from '../connections/rows.js';
import type { Command, Failure, OpenOptions, Reply, Values } from './messages.js';
import type { SqliteValue } from './values.js';

export interface SqliteConnection extends Connection {
  run(
    statement: { readonly text: string; readonly values: Readonly<Values>; readonly reusable: boolean },
    onRow: RowSink<SqliteValue>,
    checkout?: Checkout,
  ): Promise<void>;
  /** The name and declared type of each column that a query would return. */
  describe(text: string): Promise<{ name: string; declared: string }[]>;
}

function toError({ message, code, onConnect }: Failure): Error {
  const error = Object.assign(new Error(message), { code });
  return onConnect === undefined ? error : onConnectFailed(onConnect, error);
}

/** A child process with the database open. */
export function createSqliteConnection(options: OpenOptions): SqliteConnection {
  const child = fork(createRequire(import.meta.url).resolve('#sqlite-worker'), [String(process.pid)], {
    serialization: 'advanced',
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    // Out of reach of Ctrl-C even while it starts, before it can ignore the signal.
    detached: process.platform !== 'win32',
  });
  const calls = createPendingCalls();
  let onReply: ((reply: Reply) => void) | undefined;

  const gone = new Promise<void>((resolve) => {
    child.on('exit', (code, signal) => {
      calls.die(new Error(`its process ended with ${signal ?? `code ${code}`}`));
      resolve();
    });
    child.on('error', (error) => {
      calls.die(error);
      if (child.pid === undefined) resolve();
    });
  });
  child.on('message', (reply: Reply) => onReply?.(reply));

  function ask(command: Command): Promise<Reply> {
    return calls.call((settle) => {
      onReply = (reply) => settle(reply.failure && toError(reply.failure), reply);
      child.send(command);
    });
  }

  function close(): Promise<void> {
    calls.die(new Error('its process was stopped'));
    child.kill('SIGKILL');
    return gone;
  }

  return {
    logIn: async () => {},
    setUp: async () => void (await ask({ kind: 'open', ...options })),
    async run(statement, onRow, checkout) {
      let reply = await ask({ kind: 'run', ...statement });
      for (;;) {
        for (const row of reply.rows) onRow(row, sizeOf(row));
        if (!reply.more) return;
        reply = await ask({ kind: checkout?.stopped ? 'stop' : 'more' });
      }
    },
    async describe(text) {
      const { rows } = await ask({ kind: 'describe', text });
      return rows.map(([name, declared]) => ({ name: String(name), declared: String(declared ?? '') }));
    },
    isAlive: calls.isAlive,
    hold(held) {
      child[held ? 'ref' : 'unref']();
      child.channel?.[held ? 'ref' : 'unref']();
    },
    interrupt: close,
    close,
  };
}
