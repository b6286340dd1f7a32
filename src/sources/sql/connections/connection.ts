import type { AttacheError } from '../../../model/errors.js';

/** What the pool needs of a connection, whatever the engine. */
export interface Connection {
  /** Reaches the server and proves who we are. */
  logIn(): Promise<void>;
  /** Makes the session read-only and exact, and runs `onConnect`. */
  setUp(): Promise<void>;
  isAlive(): boolean;
  /** Whether the connection keeps the process from exiting. */
  hold(held: boolean): void;
  /** Asks the server to stop the running statement, and gives up when the signal aborts. */
  interrupt(signal: AbortSignal): Promise<void>;
  /** Ends at once, even if the server is frozen. Whatever is running rejects. */
  close(): Promise<void>;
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
export interface Lease {
  /** Whether the caller has had its answer, so that nothing more should be started or kept. */
  readonly stopped: boolean;
  /** Rows that were counted against the request must not be read again by a retry. */
  hasRows: boolean;
  /** Rejects the caller now, and stops the statement behind it. */
  stop(reason: unknown): void;
}
