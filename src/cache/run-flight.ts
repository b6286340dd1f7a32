import { setTimeout as sleep } from 'node:timers/promises';
import type { CacheRead, CacheSpace, LoadJob } from '../model/cache.js';
import { AttacheError, toAttacheError } from '../model/errors.js';
import type { Logger } from '../model/logger.js';
import type { FetchContext } from '../model/source.js';
import type { CacheParts } from './create-cache.js';
import { type Freshness, freshness, type StoredEntry } from './entry.js';
import { type Flight, runLoad } from './flight.js';
import { acquireLocks } from './locks.js';

const POLL_INTERVAL = 40;

/** A read of the distinct keys for which this process has no usable entry. */
export interface Miss extends CacheRead {
  readonly space: CacheSpace;
  readonly context: Pick<FetchContext, 'signal' | 'fresh' | 'spendCall' | 'spendBytes'>;
  /** By `performance.now()`. The answers must reflect every invalidation that had resolved by then. */
  readonly arrivedAt: number;
  /** Whether the log's copy is known to have those invalidations. If not, no entry can be trusted. */
  readonly logIsCurrent: boolean;
}

/**
 * Answers a flight's keys: from Redis, from the source for those that it can lock, and by waiting for those that
 * another replica has locked.
 */
export async function runFlight(
  parts: CacheParts,
  flight: Flight,
  miss: Miss,
  lockName: (key: string) => string,
): Promise<void> {
  const { log, store, redis, logger } = parts;
  const { space, context, limit = Infinity } = miss;
  const writes = new Set<unknown>();

  /** Settles the keys that have an entry, and gives the rest. */
  async function lookUp(keys: readonly string[]): Promise<string[]> {
    const now = Date.now();
    const statusOf = (entry: StoredEntry): Freshness => freshness(entry, space.policy, limit, now);
    const usable = context.fresh ? ['hit'] : ['hit', 'stale'];
    try {
      await store.find(space, keys.filter(flight.isPending), {
        accepts: (entry) => usable.includes(statusOf(entry)),
        spendBytes: (bytes) => context.spendBytes(bytes),
        onFound: (entry) => flight.settle(entry.key, { status: statusOf(entry), answer: entry.rows, entry }),
      });
    } catch (error) {
      if (!(error instanceof AttacheError)) throw error;
      // The request has reached its limit of bytes, so asking the source would only waste calls.
      flight.fail(keys, error);
    }
    return keys.filter(flight.isPending);
  }

  async function load(keys: readonly string[]): Promise<void> {
    if (keys.length === 0) return;
    const { position } = log.copy;
    const deliver: LoadJob['deliver'] = (key, answer, { partial = false } = {}) => {
      const saved = answer instanceof AttacheError ? {} : store.save(space, key, { rows: answer, partial, position });
      if ('written' in saved) writes.add(saved.written);
      flight.settle(key, { status: 'miss', answer, ...saved });
    };
    const job = { deliver, spendCall: () => context.spendCall() };
    // A load that ignores its signal must not hold its locks.
    await Promise.race([runLoad(flight, { keys, load: miss.load }, job, logger), flight.done]);
    await Promise.all(writes);
  }

  if (!miss.logIsCurrent) return load(miss.keys);
  let waiting = await lookUp(miss.keys);
  if (!redis) return load(waiting);

  const loads: Promise<void>[] = [];
  while (waiting.length > 0) {
    const { granted, release } = await acquireLocks(redis, space.identity, waiting.map(lockName));
    const mine = waiting.filter((_, index) => granted[index]);
    const theirs = waiting.filter((_, index) => !granted[index]);
    // Another replica may have stored a key and released its lock between the first look and the lock.
    const loading = lookUp(mine).then(load).finally(release);
    loads.push(loading.catch((error: unknown) => failUnexpectedly(flight, error, logger)));
    if (theirs.length > 0) await sleep(POLL_INTERVAL);
    waiting = await lookUp(theirs);
  }
  await Promise.all(loads);
}

export function failUnexpectedly(flight: Flight, error: unknown, logger: Logger): void {
  logger.error({ err: error }, 'The cache failed');
  flight.abort(toAttacheError(error));
}
