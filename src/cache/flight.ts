import type { CacheRead, LoadJob } from '../model/cache.js';
import { AttacheError, toAttacheError } from '../model/errors.js';
import type { Logger } from '../model/logger.js';
import type { Answer } from '../model/source.js';
import type { Kept } from './store.js';

/** How a key was answered: from an entry, or on a `miss` by the source. */
export interface KeyResult extends Partial<Kept> {
  readonly result: 'hit' | 'stale' | 'miss';
  readonly answer: Answer;
}

type Listener = (key: string, outcome: KeyResult) => void;

/** The finding of some keys' answers, which goes on for as long as any reader waits for one. */
export interface Flight {
  readonly signal: AbortSignal;
  /** Resolves when every key has its outcome. */
  readonly landed: Promise<void>;
  isPending(key: string): boolean;
  /** Only the first outcome of a key counts, and only if the key is one of the flight's. */
  settle(key: string, outcome: KeyResult): void;
  fail(keys: Iterable<string>, error: AttacheError): void;
  abort(reason: AttacheError): void;
  /** Reports the outcomes of pending keys, and resolves after the last or when `signal` aborts. */
  watch(keys: readonly string[], signal: AbortSignal, listener: Listener): Promise<void>;
}

export function createFlight(keys: readonly string[], onSettled?: (key: string) => void): Flight {
  const controller = new AbortController();
  const pending = new Map<string, Listener[]>(keys.map((key) => [key, []]));
  let watchers = 0;
  let land: () => void;
  const landed = new Promise<void>((resolve) => {
    land = resolve;
  });

  function settle(key: string, outcome: KeyResult): void {
    const listeners = pending.get(key);
    if (!listeners) return;
    pending.delete(key);
    onSettled?.(key);
    for (const listener of listeners) listener(key, outcome);
    if (pending.size === 0) land();
  }

  function fail(failed: Iterable<string>, answer: AttacheError): void {
    for (const key of failed) settle(key, { result: 'miss', answer });
  }

  function abort(reason: AttacheError): void {
    if (pending.size === 0) return;
    fail(pending.keys(), reason);
    controller.abort(reason);
  }

  function watch(watched: readonly string[], signal: AbortSignal, listener: Listener): Promise<void> {
    return new Promise((resolve) => {
      let remaining = watched.length;
      function leave(): void {
        remaining = 0;
        signal.removeEventListener('abort', leave);
        resolve();
        if (--watchers > 0 || pending.size === 0) return;
        abort(signal.aborted ? toAttacheError(signal.reason) : new AttacheError('timeout', 'Nobody waits any more.'));
      }
      function report(key: string, outcome: KeyResult): void {
        if (remaining === 0) return;
        listener(key, outcome);
        if (--remaining === 0) leave();
      }
      watchers++;
      for (const key of watched) pending.get(key)?.push(report);
      signal.addEventListener('abort', leave);
    });
  }

  return { signal: controller.signal, landed, isPending: (key) => pending.has(key), settle, fail, abort, watch };
}

/** Runs a load for some of a flight's keys, and fails those that it does not deliver. It never rejects. */
export async function runLoad(
  flight: Flight,
  read: CacheRead,
  job: Omit<LoadJob, 'signal'>,
  logger: Logger,
): Promise<void> {
  try {
    await read.load(read.keys, { ...job, signal: flight.signal });
    if (read.keys.some(flight.isPending)) throw new Error('A load ended without answering each of its keys.');
  } catch (error) {
    if (!(error instanceof AttacheError) && !flight.signal.aborted) logger.error({ err: error }, 'A load failed');
    flight.fail(read.keys, toAttacheError(error));
  }
}
