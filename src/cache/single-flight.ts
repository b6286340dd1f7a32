import { setMaxListeners } from 'node:events';
import { AttacheError, type ErrorCode, toAttacheError } from '../model/errors.js';
import { ensure } from '../model/memo.js';
import { digest } from './digest.js';
import { createFlight, type Flight, type KeyResult } from './flight.js';
import type { CacheParts } from './parts.js';
import { failUnexpectedly, type Miss, runFlight } from './run-flight.js';
import { tagDigests } from './store.js';

/** Failures that come of the request which began a load, and say nothing of the source. */
const PERSONAL: ReadonlySet<ErrorCode> = new Set([
  'bytes_exhausted',
  'calls_exhausted',
  'limit_exceeded',
  'overloaded',
  'timeout',
]);

interface SharedFlight extends Flight {
  readonly beganBy: Miss;
  /** Its answers reflect every invalidation that resolves before this time. */
  readonly currentUntil: number;
}

/** Sees that a key is being found only once at a time, however many readers want it. */
export interface SingleFlight {
  /** An outcome for each key. It never rejects. */
  resolve(miss: Miss): Promise<ReadonlyMap<string, KeyResult>>;
  /** Aborts every flight, and waits for their writes and the release of their locks. */
  close(): Promise<void>;
}

export function createSingleFlight(parts: CacheParts): SingleFlight {
  const { log, store, logger } = parts;
  const byName = new Map<string, SharedFlight>();
  const running = new Map<Flight, Promise<unknown>>();
  const closing = new AbortController();

  /** Invalidating a key renames it, so later readers, here and on other replicas, pass by a load begun earlier. */
  function nameKeys({ space, limit }: Miss, keys: readonly string[]): Map<string, string> {
    const stem = `${digest(space.identity)} ${limit} ${log.copy.position.epoch}`;
    const nameOf = (key: string): string => `${stem} ${log.copy.lastInvalidation(tagDigests(space, key, []))} ${key}`;
    return new Map(keys.map((key) => [key, nameOf(key)]));
  }

  function begin(miss: Miss, keys: readonly string[], nameOf: (key: string) => string): SharedFlight {
    const currentUntil = miss.inTouch ? log.completeUntil() : performance.now() + log.lease;
    const flight = { ...createFlight(keys, (key) => byName.delete(nameOf(key))), beganBy: miss, currentUntil };
    for (const key of keys) byName.set(nameOf(key), flight);
    // It starts in a later tick, when its reader is watching.
    const work = Promise.resolve()
      .then(() => runFlight(parts, flight, { ...miss, keys }, nameOf))
      .catch((error: unknown) => failUnexpectedly(flight, error, logger))
      .finally(() => running.delete(flight));
    running.set(flight, work);
    return flight;
  }

  /** Whether a reader can take an outcome from a flight. Which records a list holds, and so its tags, is known only now. */
  function suits(miss: Miss, flight: SharedFlight, { result, answer, entry }: KeyResult): boolean {
    if (flight.beganBy === miss) return true;
    if (answer instanceof AttacheError) return !PERSONAL.has(answer.code);
    if (result === 'stale' && miss.context.fresh) return false;
    return miss.arrivedAt < flight.currentUntil || (miss.inTouch && entry !== undefined && store.isValid(entry));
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
    const outcomes = new Map<string, KeyResult>();
    const unanswered = (): string[] => miss.keys.filter((key) => !outcomes.has(key));
    setMaxListeners(0, signal);
    try {
      while (outcomes.size < miss.keys.length) {
        signal.throwIfAborted();
        closing.signal.throwIfAborted();
        const watches = [...assign(miss, unanswered())].map(([flight, keys]) =>
          flight.watch(keys, signal, (key, outcome) => suits(miss, flight, outcome) && outcomes.set(key, outcome)),
        );
        await Promise.all(watches);
      }
      // The caller's next request may go to another replica, which should find these.
      await Promise.all(new Set([...outcomes.values()].map((outcome) => outcome.written)));
    } catch (error) {
      if (!signal.aborted && !closing.signal.aborted) logger.error({ err: error }, 'The cache failed');
      const answer = toAttacheError(error);
      for (const key of unanswered()) outcomes.set(key, { result: 'miss', answer });
    }
    return outcomes;
  }

  async function close(): Promise<void> {
    closing.abort(new AttacheError('overloaded', 'Attaché is shutting down.'));
    for (const flight of running.keys()) flight.abort(closing.signal.reason);
    await Promise.all(running.values());
  }

  return { resolve, close };
}
