import type { Socket } from 'node:net';
import { getHeapStatistics } from 'node:v8';
import pg from 'pg';
import { AttacheError } from '../../../model/errors.js';
import { createPendingCalls, type Transport } from '../connections/connection.js';
import { sayGoodbye } from '../connections/establish.js';
import { asIs, type RowSink } from '../connections/rows.js';
import { type DataRowSink, interceptRows } from './frames.js';

/** Where a statement's rows go: as text that `pg` has parsed, or as bytes if the wire `readsSocket`. */
export type RowTarget = { readonly text: RowSink<string> } | { readonly bytes: DataRowSink };

export function takesBytes(target: RowTarget | undefined): target is { readonly bytes: DataRowSink } {
  return target !== undefined && 'bytes' in target;
}

export interface Exchange {
  /** Writes the messages, all but the closing Sync. */
  send(protocol: pg.Connection): void;
  /** How many rows come before those that are wanted. */
  readonly skip: number;
  readonly target?: RowTarget;
  /** Set once a row has gone to the target. */
  hasRows?: boolean;
}

export interface Wire extends Transport {
  /** Whether rows can be had as bytes. Known after the login. */
  readsSocket(): boolean;
  /** Sends messages in one write and one transaction. Gives the columns that the server described last. */
  exchange(exchange: Exchange): Promise<readonly pg.FieldDef[]>;
}

const ROWS_AS_TEXT: pg.QueryArrayConfig = { text: '', rowMode: 'array', types: { getTypeParser: () => asIs } };
/** `pg` makes strings of a whole row before it can be counted against a limit, and a larger one could end the process. */
const MAX_PARSED_ROW_BYTES = Math.min(getHeapStatistics().heap_size_limit / 4, 2 ** 28);

export function createWire(client: pg.Client): Wire {
  const socket = (): Socket => client.connection.stream as Socket;
  const calls = createPendingCalls();
  let current: Exchange | undefined;
  let rowsToSkip = 0;
  let serverError: unknown;
  let readsSocket = false;
  let bytesSinceRow = 0;

  // A server that ends the session says why just before it hangs up.
  const die = (error?: unknown): void => calls.die(serverError ?? error);
  client.on('error', die).on('end', die);

  function targetOfNextRow(): RowTarget | undefined {
    if (!current || rowsToSkip-- > 0) return undefined;
    current.hasRows = true;
    return current.target;
  }

  const onBytes: DataRowSink = (chunk, start, end) => {
    const target = targetOfNextRow();
    if (takesBytes(target)) target.bytes(chunk, start, end);
  };

  function onText(values: (string | null)[], result?: pg.QueryResult): void {
    const target = targetOfNextRow();
    if (target && 'text' in target) target.text(values, bytesSinceRow);
    bytesSinceRow = 0;
    // A query with a callback would keep every row.
    result?.rows.pop();
  }

  function countBytes({ length }: Buffer): void {
    bytesSinceRow += length;
    if (bytesSinceRow <= MAX_PARSED_ROW_BYTES) return;
    die(new AttacheError('limit_exceeded', 'A row is too large to read; ask for fewer fields.'));
    socket().destroy();
  }

  async function logIn(): Promise<void> {
    await calls.call((settle) => client.connect(settle));
    readsSocket = interceptRows(socket(), () => takesBytes(current?.target), onBytes);
    if (!readsSocket) socket().prependListener('data', countBytes);
  }

  /**
   * Replaces a query's own `submit`, which sends only one statement and never closes what it has prepared. It is made
   * once: a closure for each query would keep the statement's rows in memory until a full garbage collection.
   */
  function submit(protocol: pg.Connection): void {
    protocol.stream.cork();
    current?.send(protocol);
    protocol.sync();
    protocol.stream.uncork();
  }

  function exchange(next: Exchange): Promise<readonly pg.FieldDef[]> {
    return calls.call((settle) => {
      current = next;
      rowsToSkip = next.skip;
      bytesSinceRow = 0;
      const end = (fields?: readonly pg.FieldDef[]): void => {
        settle(serverError, fields);
        current = serverError = undefined;
      };
      // Copying a configuration costs `pg` a few microseconds, and rows taken as bytes need none.
      const query = new pg.Query<(string | null)[]>(takesBytes(next.target) ? '' : ROWS_AS_TEXT, (error, result) => {
        if (!error) return end((Array.isArray(result) ? result.at(-1) : result).fields);
        // Whether the connection outlives an error shows only once the server is ready again, or gone.
        serverError = error;
        client.once('drain', end);
      });
      query.submit = submit;
      client.query(query.on('row', onText));
    });
  }

  async function close(): Promise<void> {
    die();
    await sayGoodbye(client.end());
    socket().destroy();
  }

  return {
    logIn,
    exchange,
    close,
    readsSocket: () => readsSocket,
    isAlive: calls.isAlive,
    hold: (held) => void (held ? socket().ref() : socket().unref()),
  };
}
