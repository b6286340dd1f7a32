import { setMaxListeners } from 'node:events';
import { AttacheError, type ErrorCode, toAttacheError } from '../model/errors.js';
import { ensure } from '../model/memo.js';
import type { CacheParts } from './create-cache.js';
import { digest } from './digest.js';
import { createFlight, type Flight, type KeyResult } from './flight.js';
import { failUnexpectedly, type Miss, runFlight } from './run-flight.js';
import { tagDigests } from './store.js';

/** Errors caused by the request that started a load, not by the source. Other readers try again for themselves. */
const REQUEST_ERRORS: ReadonlySet<ErrorCode> = new Set([
  'bytes_exhausted',
  'calls_exhausted',
  'limit_exceeded',
  'overloaded',
  'timeout',
]);

interface SharedFlight extends Flight {
  readonly startedBy: Miss;
  /** Its answers reflect every invalidation that resolves before this time. */
  readonly currentUntil: number;
}

/** Loads each key only once at a time, however many readers ask for it. */
export interface SingleFlight {
  /** A result for each key. It never rejects. */
  resolve(miss: Miss): Promise<ReadonlyMap<string, KeyResult>>;
  /** Aborts every flight, and waits for their writes and the release of their locks. */
  close(): Promise<void>;
}

export function createSingleFlight(parts: CacheParts): SingleFlight {
  const { log, store, logger } = parts;
  const byName = new Map<string, SharedFlight>();
  const running = new Map<Flight, Promise<unknown>>();
  const closing = new AbortController();

  /**
   * The name under which each key's flight and lock are shared. It includes the key's last invalidation, so that a
   * reader who comes after one, on any replica, does not join a load that began before it.
   */
  function nameKeys({ space, limit }: Miss, keys: readonly string[]): Map<string, string> {
    const stem = `${digest(space.identity)} ${limit} ${log.copy.position.epoch}`;
    const nameOf = (key: string): string => `${stem} ${log.copy.lastInvalidation(tagDigests(space, key, []))} ${key}`;
    return new Map(keys.map((key) => [key, nameOf(key)]));
  }

  function begin(miss: Miss, keys: readonly string[], nameOf: (key: string) => string): SharedFlight {
    const currentUntil = miss.logIsCurrent ? log.completeUntil() : performance.now() + log.lease;
    const flight = { ...createFlight(keys, (key) => byName.delete(nameOf(key))), startedBy: miss, currentUntil };
    for (const key of keys) byName.set(nameOf(key), flight);
    // It starts in a later tick, when its reader is watching.
    const work = Promise.resolve()
      .then(() => runFlight(parts, flight, { ...miss, keys }, nameOf))
      .catch((error: unknown) => failUnexpectedly(flight, error, logger))
      .finally(() => running.delete(flight));
    running.set(flight, work);
    return flight;
  }

  /** Whether a reader may use a flight's result. Only the result can tell: a list's tags depend on its records. */
  function canShare(miss: Miss, flight: SharedFlight, { status, answer, entry }: KeyResult): boolean {
    if (flight.startedBy === miss) return true;
    if (answer instanceof AttacheError) return !REQUEST_ERRORS.has(answer.code);
    if (status === 'stale' && miss.context.fresh) return false;
    return miss.arrivedAt < flight.currentUntil || (miss.logIsCurrent && entry !== undefined && store.isValid(entry));
  }

  function assign(miss: Miss, keys: readonly string[]): Map<SharedFlight, string[]> {
    const names = nameKeys(miss, keys);
    const nameOf = (key: string): string => names.get(key) as string;
    const assigned = new Map<SharedFlight, string[]>();
    const unassigned: string[] = [];
    for (const key of keys) {
      const flight = byName.get(nameOf(key));
      if (flight) ensure(assigned, flight, () => []).push(key);
      else unassigned.push(key);
    }
    if (unassigned.length > 0) assigned.set(begin(miss, unassigned, nameOf), unassigned);
    return assigned;
  }

  async function resolve(miss: Miss): Promise<ReadonlyMap<string, KeyResult>> {
    const { signal } = miss.context;
    const results = new Map<string, KeyResult>();
    const unanswered = (): string[] => miss.keys.filter((key) => !results.has(key));
    setMaxListeners(0, signal);
    try {
      while (results.size < miss.keys.length) {
        signal.throwIfAborted();
        closing.signal.throwIfAborted();
        const watches = [...assign(miss, unanswered())].map(([flight, keys]) =>
          flight.watch(keys, signal, (key, result) => {
            if (canShare(miss, flight, result)) results.set(key, result);
          }),
        );
        await Promise.all(watches);
      }
      // Wait for the writes to Redis: the caller's next request may go to another replica.
      await Promise.all(new Set([...results.values()].map((result) => result.written)));
    } catch (error) {
      if (!signal.aborted && !closing.signal.aborted) logger.error({ err: error }, 'The cache failed');
      const answer = toAttacheError(error);
      for (const key of unanswered()) results.set(key, { status: 'miss', answer });
    }
    return results;
  }

  async function close(): Promise<void> {
    closing.abort(new AttacheError('overloaded', 'Attaché is shutting down.'));
    for (const flight of running.keys()) flight.abort(closing.signal.reason);
    await Promise.all(running.values());
  }

  return { resolve, close };
}
