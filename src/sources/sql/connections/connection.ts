import type { AttacheError } from '../../../model/errors.js';
import { Queue } from '../../../model/queue.js';

/** A socket to a server, or a channel to a worker process. */
export interface Transport {
  /** Connects and authenticates. */
  logIn(): Promise<void>;
  isAlive(): boolean;
  /** Sets whether it keeps the process from exiting. */
  hold(held: boolean): void;
  /** Ends at once, even if the server is frozen. Whatever is running rejects. */
  close(): Promise<void>;
}

/** What the pool needs of a connection, whatever the vendor. */
export interface Connection extends Transport {
  /** Makes the session read-only, fixes how it prints values, and runs `onConnect`. */
  setUp(): Promise<void>;
  /** Asks the server to stop the running statement, and gives up when the signal aborts. */
  interrupt(signal: AbortSignal): Promise<void>;
}

export interface Connector<C extends Connection> {
  /** For messages: `PostgreSQL at db:5432`. */
  readonly name: string;
  readonly size: number;
  /** Whether there is a server, which can freeze. */
  readonly hasServer: boolean;
  create(): C;
  /** Why a connection could not be made, as the end of a sentence with no secret in it. */
  whyUnreachable(error: unknown): string;
  /** What a statement's failure on a living connection means. */
  translate(error: unknown): AttacheError;
}

/** One use of a connection. */
export interface Checkout {
  /** When it was given a connection; infinite while it waits for one. */
  readonly startedAt: number;
  /** Whether the caller has had its answer, so that nothing more should be started or kept. */
  readonly stopped: boolean;
  /** Once rows have been counted against the request, the statement is not retried. */
  hasRows: boolean;
  /** Rejects the caller now, and stops the statement behind it. */
  stop(reason: unknown): void;
}

/** The calls that await a reply on one connection. When it dies they all reject, and so does any later one. */
export interface PendingCalls {
  call<T>(start: (settle: (error: unknown, result?: T) => void) => void): Promise<T>;
  die(error?: unknown): void;
  isAlive(): boolean;
  isIdle(): boolean;
}

export function createPendingCalls(): PendingCalls {
  const pending = new Queue<(error: unknown) => void>();
  let causeOfDeath: unknown;

  return {
    call: <T>(start: (settle: (error: unknown, result?: T) => void) => void) =>
      new Promise<T>((resolve, reject) => {
        if (causeOfDeath) return reject(causeOfDeath);
        pending.add(reject);
        start((error, result) => {
          pending.delete(reject);
          if (error) reject(error);
          else resolve(result as T);
        });
      }),
    die(error = new Error('The connection was closed')) {
      causeOfDeath ??= error;
      for (let reject = pending.takeFirst(); reject; reject = pending.takeFirst()) reject(causeOfDeath);
    },
    isAlive: () => causeOfDeath === undefined,
    isIdle: () => causeOfDeath === undefined && pending.size === 0,
  };
}
