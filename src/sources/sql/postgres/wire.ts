import { connect, type Socket } from 'node:net';
import type { Client, FieldDef } from 'pg';
import type { RowSink } from '../connections/rows.js';

export type Parameter = string | Buffer | null;

/** The messages of the extended protocol, as `pg` sends them for a custom query. */
export interface Messages {
  parse(message: { name: string; text: string }): void;
  bind(message: { statement: string; values: readonly Parameter[] }): void;
  describe(message: { type: 'S'; name: string }): void;
  execute(): void;
  close(message: { type: 'S'; name: string }): void;
  sync(): void;
}

export interface Exchange {
  write(messages: Messages): void;
  /** How many statements come before the one whose rows are wanted. */
  readonly skip: number;
  readonly onRow?: RowSink<string>;
}

export interface Description {
  fields: readonly FieldDef[];
  parameters: number;
}

export interface Wire {
  /** Sends messages in one write and one transaction, and settles when the server is ready for more. */
  exchange(exchange: Exchange): Promise<Description>;
  isAlive(): boolean;
  /** Whether the server process is the one that answered the login, as it is not behind a pooler. */
  isBackend(processId: number): boolean;
  cancel(signal: AbortSignal): Promise<void>;
  hold(held: boolean): void;
  close(): Promise<void>;
}

const CANCEL_REQUEST = 80_877_102;
const GOODBYE_MS = 500;

/** Speaks the protocol through a `pg` client, whose own queries would parse values and take a round trip each. */
export function createWire(client: Client): Wire {
  const { connection } = client;
  const socket = (): Socket => connection.stream as Socket;
  const key = client as unknown as { readonly processID: number; readonly secretKey: number };
  let current: { readonly description: Description; error?: unknown; end(): void } | undefined;
  let alive = true;

  function end(): void {
    const ended = current;
    current = undefined;
    ended?.end();
  }

  function die(error: unknown = new Error('The connection was closed')): void {
    alive = false;
    if (current) current.error ??= error;
    end();
  }

  client.on('error', die).on('end', die);
  // An error is reported only once the server is ready again or gone, since that tells which kind it was.
  connection.on('readyForQuery', () => current?.error && end());
  connection.on('parameterDescription', (message: { parameterCount: number }) => {
    if (current) current.description.parameters = message.parameterCount;
  });

  function exchange({ write, skip, onRow }: Exchange): Promise<Description> {
    return new Promise((resolve, reject) => {
      const description: Description = { fields: [], parameters: 0 };
      const state: typeof current = {
        description,
        end: () => (state?.error ? reject(state.error) : resolve(description)),
      };
      let completed = 0;
      current = state;
      if (!alive) return die();
      const query = {
        submit(): void {
          const messages = connection as unknown as Messages;
          socket().cork();
          write(messages);
          messages.sync();
          socket().uncork();
        },
        handleDataRow(row: { fields: (string | null)[]; length: number }): void {
          if (completed === skip) onRow?.(row.fields, row.length);
        },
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

  function cancel(signal: AbortSignal): Promise<void> {
    const request = Buffer.alloc(16);
    for (const [at, word] of [16, CANCEL_REQUEST, key.processID, key.secretKey].entries())
      request.writeInt32BE(word, at * 4);
    // By address, since the host's name may stand for several servers.
    const server = client.host.startsWith('/')
      ? { path: `${client.host}/.s.PGSQL.${client.port}` }
      : { host: socket().remoteAddress ?? client.host, port: client.port };
    return new Promise((resolve, reject) => {
      const messenger = connect(server).on('error', reject).resume();
      const giveUp = (): void => void messenger.destroy();
      signal.addEventListener('abort', giveUp);
      messenger.write(request);
      messenger.on('close', () => resolve(signal.removeEventListener('abort', giveUp)));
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
    exchange,
    cancel,
    close,
    isAlive: () => alive,
    isBackend: (processId) => processId === key.processID,
    hold: (held) => void (held ? socket().ref() : socket().unref()),
  };
}
