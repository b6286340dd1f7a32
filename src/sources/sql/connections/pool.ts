import { AttacheError } from '../../../model/errors.js';
import type { Logger } from '../../../model/logger.js';
import { Queue } from '../../../model/queue.js';
import type { Connection, Connector } from './connection.js';
import { establish, wasIgnored } from './establish.js';
import { unavailable } from './failures.js';

export const MAX_WAITING = 4096;
/** How long to make do with the connections there are, after the server refused another. */
const GROWTH_PAUSE_MS = 1000;

export interface Waiter<C> {
  grant(connection: C): void;
  stop(reason: unknown): void;
}

export interface Pool<C> {
  request(waiter: Waiter<C>): void;
  withdraw(waiter: Waiter<C>): void;
  /** Takes a connection back, alive or not. */
  release(connection: C): void;
  /** Closes the connections that have been unused for so many milliseconds. */
  closeIdle(milliseconds: number): void;
  /** Whether a new statement would wait for other statements, and not only for a login. */
  isBusy(): boolean;
  close(): Promise<void>;
}

/** Lends up to `size` connections, first come first served, and opens them as they are needed. */
export function createPool<C extends Connection>(connector: Connector<C>, logger: Logger): Pool<C> {
  const waiting = new Queue<Waiter<C>>();
  const opening = new Set<C>();
  const open = new Set<C>();
  const closing = new Set<Promise<void>>();
  let idle: { readonly connection: C; readonly since: number }[] = [];
  let growsAgainAt = 0;

  function discard(connection: C): void {
    open.delete(connection);
    connection.hold(true);
    const closed = connection.close().finally(() => closing.delete(closed));
    closing.add(closed);
  }

  function grow(): void {
    if (open.size + opening.size > 0 && performance.now() < growsAgainAt) return;
    try {
      while (opening.size < waiting.size && open.size + opening.size < connector.size) void add(connector.create());
    } catch (error) {
      failedToAdd(unavailable(connector.name, connector.whyUnreachable(error), error));
    }
  }

  async function add(connection: C): Promise<void> {
    opening.add(connection);
    try {
      await establish(connection, connector);
    } catch (error) {
      discard(connection);
      if (opening.delete(connection)) failedToAdd(error);
      return;
    }
    if (!opening.delete(connection)) return;
    open.add(connection);
    release(connection);
  }

  function failedToAdd(error: unknown): void {
    growsAgainAt = performance.now() + GROWTH_PAUSE_MS;
    if (open.size > 0) logger.warn({ err: error }, 'Could not add a connection to the pool');
    // A server that refuses one login may take another, but one that ignores it will ignore them all.
    else if (opening.size === 0 || wasIgnored(error)) for (const waiter of waiting.all()) waiter.stop(error);
  }

  function release(connection: C): void {
    if (!connection.isAlive()) {
      discard(connection);
      grow();
      return;
    }
    const waiter = waiting.takeFirst();
    if (waiter) waiter.grant(connection);
    else {
      connection.hold(false);
      idle.push({ connection, since: performance.now() });
    }
  }

  function request(waiter: Waiter<C>): void {
    // The most recently used comes first: it has the most statements prepared, and the others can then expire.
    for (let entry = idle.pop(); entry; entry = idle.pop()) {
      if (entry.connection.isAlive()) {
        entry.connection.hold(true);
        waiter.grant(entry.connection);
        return;
      }
      discard(entry.connection);
    }
    if (waiting.size >= MAX_WAITING) {
      waiter.stop(new AttacheError('overloaded', 'Too many statements are waiting for the database; try again soon.'));
      return;
    }
    waiting.add(waiter);
    grow();
  }

  function closeIdle(milliseconds: number): void {
    const cutoff = performance.now() - milliseconds;
    for (const { connection, since } of idle) if (since <= cutoff) discard(connection);
    idle = idle.filter(({ since }) => since > cutoff);
  }

  return {
    request,
    release,
    closeIdle,
    withdraw: (waiter) => waiting.delete(waiter),
    isBusy: () => idle.length === 0 && (open.size >= connector.size || (open.size > 0 && waiting.size > 0)),
    async close() {
      for (const connection of [...opening, ...open]) discard(connection);
      opening.clear();
      idle = [];
      await Promise.all(closing);
    },
  };
}
