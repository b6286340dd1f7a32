import type { CacheRead, LoadJob } from '../model/cache.js';
import { AttacheError, toAttacheError } from '../model/errors.js';
import type { Logger } from '../model/logger.js';
import type { Answer, FetchContext } from '../model/source.js';
import type { Freshness } from './entry.js';
import type { SavedEntry } from './store.js';

/** How a key was answered: from an entry, or on a `miss` by the source. */
export interface KeyResult extends Partial<SavedEntry> {
  readonly status: Freshness;
  readonly answer: Answer;
}

type Listener = (key: string, result: KeyResult) => void;

/** The work in progress to answer some keys. Readers share it, and it is aborted when the last of them leaves. */
export interface Flight {
  readonly signal: AbortSignal;
  /** Resolves when every key has its result. */
  readonly done: Promise<void>;
  isPending(key: string): boolean;
  /** Only the first result of a key counts, and only if the key is one of the flight's. */
  settle(key: string, result: KeyResult): void;
  fail(keys: Iterable<string>, error: AttacheError): void;
  abort(reason: AttacheError): void;
  /** Reports the results of pending keys, and resolves after the last or when `signal` aborts. */
  watch(keys: readonly string[], signal: AbortSignal, listener: Listener): Promise<void>;
}

export function createFlight(keys: readonly string[], onSettled?: (key: string) => void): Flight {
  const controller = new AbortController();
  const pending = new Map<string, Listener[]>(keys.map((key) => [key, []]));
  let watchers = 0;
  let resolveDone: () => void;
  const done = new Promise<void>((resolve) => {
    resolveDone = resolve;
  });

  function settle(key: string, result: KeyResult): void {
    const listeners = pending.get(key);
    if (!listeners) return;
    pending.delete(key);
    onSettled?.(key);
    for (const listener of listeners) listener(key, result);
    if (pending.size === 0) resolveDone();
  }

  function fail(failed: Iterable<string>, answer: AttacheError): void {
    for (const key of failed) settle(key, { status: 'miss', answer });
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
        watchers--;
        if (watchers > 0 || pending.size === 0) return;
        abort(signal.aborted ? toAttacheError(signal.reason) : new AttacheError('timeout', 'Nobody waits any more.'));
      }
      function report(key: string, result: KeyResult): void {
        if (remaining === 0) return;
        listener(key, result);
        remaining--;
        if (remaining === 0) leave();
      }
      watchers++;
      for (const key of watched) pending.get(key)?.push(report);
      signal.addEventListener('abort', leave);
    });
  }

  return { signal: controller.signal, done, isPending: (key) => pending.has(key), settle, fail, abort, watch };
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

/** Runs a flight for one reader alone, and caches nothing. */
export async function readUncached(read: CacheRead, context: FetchContext, logger: Logger): Promise<Answer[]> {
  const { signal } = context;
  const keys = [...new Set(read.keys)];
  const answers = new Map<string, Answer>();
  if (keys.length > 0 && !signal.aborted) {
    const flight = createFlight(keys);
    const watching = flight.watch(keys, signal, (key, { answer }) => answers.set(key, answer));
    const deliver: LoadJob['deliver'] = (key, answer) => flight.settle(key, { status: 'miss', answer });
    void runLoad(flight, { keys, load: read.load }, { deliver, spendCall: () => context.spendCall() }, logger);
    await watching;
  }
  return read.keys.map((key) => answers.get(key) ?? toAttacheError(signal.reason));
}
