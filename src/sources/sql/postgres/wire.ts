import type { Socket } from 'node:net';
import type { Client, FieldDef } from 'pg';
import { serialize } from 'pg-protocol';
import { type BackendKey, sendCancel } from './cancel.js';
import { createFramer, type DataRowSink } from './frames.js';

export type Parameter = string | Buffer | null;

export interface Exchange {
  readonly messages: readonly Buffer[];
  /** How many statements come before the one whose rows are wanted. */
  readonly skip: number;
  readonly onRow?: DataRowSink;
}

export interface Description {
  fields: readonly FieldDef[];
  parameters: number;
}

export interface Wire {
  logIn(): Promise<void>;
  /** Sends messages in one write and one transaction, and settles when the server is ready for more. */
  exchange(exchange: Exchange): Promise<Description>;
  isAlive(): boolean;
  /** Whether the server process is the one that answered the login, as it is not behind a pooler. */
  isBackend(processId: number): boolean;
  cancel(signal: AbortSignal): Promise<void>;
  hold(held: boolean): void;
  close(): Promise<void>;
}

const GOODBYE_MS = 500;

/** Speaks the protocol through a `pg` client, whose own queries would parse values and take a round trip each. */
export function createWire(client: Client): Wire {
  const { connection } = client;
  const socket = (): Socket => connection.stream as Socket;
  const key = client as unknown as BackendKey;
  let current:
    | { readonly description: Description; readonly row: DataRowSink; error?: unknown; end(): void }
    | undefined;
  let abandonLogin: ((error: unknown) => void) | undefined;
  let alive = true;

  function end(): void {
    const ended = current;
    current = undefined;
    ended?.end();
  }

  function die(error: unknown = new Error('The connection was closed')): void {
    alive = false;
    abandonLogin?.(error);
    if (current) current.error ??= error;
    end();
  }

  client.on('error', die).on('end', die);
  // An error is reported only once the server is ready again or gone, since that tells which kind it was.
  connection.on('readyForQuery', () => current?.error && end());
  connection.on('parameterDescription', (message: { parameterCount: number }) => {
    if (current) current.description.parameters = message.parameterCount;
  });

  /** Steps between the socket and the client's parser, which would make a string of every value. */
  function takeOverRows(): void {
    const parsers = socket().listeners('data');
    const frame = createFramer({
      takesRows: () => current !== undefined,
      row: (chunk, start, end) => current?.row(chunk, start, end),
      others(bytes) {
        for (const parse of parsers) parse(bytes);
      },
    });
    socket().removeAllListeners('data').on('data', frame);
  }

  function logIn(): Promise<void> {
    return new Promise<unknown>((resolve, reject) => {
      abandonLogin = reject;
      client.connect().then(resolve, reject);
    }).then(takeOverRows);
  }

  function exchange({ messages, skip, onRow }: Exchange): Promise<Description> {
    return new Promise((resolve, reject) => {
      const description: Description = { fields: [], parameters: 0 };
      const state: typeof current = {
        description,
        row: (chunk, start, end) => completed === skip && onRow?.(chunk, start, end),
        end: () => (state?.error ? reject(state.error) : resolve(description)),
      };
      let completed = 0;
      current = state;
      if (!alive) return die();
      const query = {
        submit: () => void socket().write(Buffer.concat([...messages, serialize.sync()])),
        handleRowDescription(message: { fields: FieldDef[] }): void {
          description.fields = message.fields;
        },
        handleCommandComplete: () => completed++,
        handleEmptyQuery: () => completed++,
        handleError(error: unknown): void {
          state.error ??= error;
        },
        handleReadyForQuery: end,
      };
      client.query(query);
    });
  }

  async function close(): Promise<void> {
    die();
    const timer = setTimeout(() => socket().destroy(), GOODBYE_MS);
    await client.end();
    clearTimeout(timer);
    socket().destroy();
  }

  return {
    logIn,
    exchange,
    cancel: (signal) => sendCancel(client, key, signal),
    close,
    isAlive: () => alive,
    isBackend: (processId) => processId === key.processID,
    hold: (held) => void (held ? socket().ref() : socket().unref()),
  };
}
