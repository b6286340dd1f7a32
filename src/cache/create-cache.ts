import type { Cache, CacheRead, CacheSpace } from '../model/cache.js';
import { AttacheError } from '../model/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../model/limits.js';
import type { Logger, Monitor } from '../model/logger.js';
import type { Answer, FetchContext } from '../model/source.js';
import type { RedisConnection } from './connect-redis.js';
import { digest } from './digest.js';
import { type Entry, freshness } from './entry.js';
import { type KeyResult, readUncached } from './flight.js';
import { createProcessLog, type InvalidationLog } from './invalidation-log.js';
import { createProcessTier } from './process-tier.js';
import { createRedisLog } from './redis-log.js';
import { createRedisTier } from './redis-tier.js';
import type { Miss } from './run-flight.js';
import { createSingleFlight } from './single-flight.js';
import { createStore, type Store } from './store.js';

/** So that a source which fails at once is not asked again by every request. */
const REFRESH_INTERVAL = 250;

export interface CacheOptions {
  /** The memory that the entries in this process may take. */
  readonly maxBytes: number;
  /** Whoever opened it closes it, after the cache. */
  readonly redis?: RedisConnection;
  /** What a background refresh may spend. */
  readonly limits?: Pick<Limits, 'calls' | 'timeout'>;
  readonly logger: Logger;
  readonly monitor: Monitor;
}

export interface CacheParts {
  readonly log: InvalidationLog;
  readonly store: Store;
  readonly redis?: RedisConnection;
  readonly logger: Logger;
}

function unavailable(): AttacheError {
  return new AttacheError('cache_unavailable', 'Redis did not take the entries; see that it is up and has room.');
}

/** Stores everything that `load` delivers, as `attache warm` does. */
async function fill(parts: CacheParts, space: CacheSpace, load: Parameters<Cache['fill']>[1]): Promise<void> {
  const { log, store } = parts;
  if (!(await log.catchUp(performance.now()))) throw unavailable();
  const { position } = log.copy;
  const writes = new Set<Promise<boolean>>();
  let writeFailed = false;

  try {
    await load((key, answer, { partial = false } = {}) => {
      // Throwing ends the load, which would otherwise go on spending calls for nothing.
      if (writeFailed) throw unavailable();
      if (answer instanceof AttacheError) return;
      const { written } = store.save(space, key, { rows: answer, partial, position });
      if (!written || writes.has(written)) return;
      writes.add(written);
      void written.then((succeeded) => {
        writeFailed ||= !succeeded;
      });
    });
  } finally {
    await Promise.all(writes);
  }
  if (writeFailed) throw unavailable();
  const caughtUp = await log.catchUp(performance.now() + log.lease);
  // In a new epoch, no replica would trust what was written.
  if (!caughtUp || log.copy.position.epoch !== position.epoch) throw unavailable();
}

export function createCache({ maxBytes, redis, limits = DEFAULT_LIMITS, logger, monitor }: CacheOptions): Cache {
  const log = redis ? createRedisLog(redis) : createProcessLog();
  const local = createProcessTier(maxBytes);
  const store = createStore(log.copy, local, redis && createRedisTier(redis));
  const parts = { log, store, redis, logger };
  const flights = createSingleFlight(parts);

  /** Reloads stale entries in the background. Each refresh has its own deadline and calls, as a request does. */
  function refresh(read: Omit<Miss, 'context' | 'keys'>, stale: readonly Entry[]): void {
    const due = [...new Set(stale)].filter((entry) => read.arrivedAt - entry.refreshedAt >= REFRESH_INTERVAL);
    if (due.length === 0) return;
    for (const entry of due) entry.refreshedAt = Infinity;

    const controller = new AbortController();
    const timeUp = (): void => controller.abort(new AttacheError('timeout', 'A refresh ran out of time.'));
    const timer = setTimeout(timeUp, limits.timeout);
    let calls = 0;
    function spendCall(): void {
      if (++calls > limits.calls) throw new AttacheError('calls_exhausted', 'A refresh has made all its calls.');
    }

    // Bytes are not counted: what is read only replaces entries that already fitted the request's limit.
    const context = { signal: controller.signal, fresh: true, spendCall, spendBytes() {} };
    void flights.resolve({ ...read, keys: due.map((entry) => entry.key), context }).then(() => {
      clearTimeout(timer);
      for (const entry of due) entry.refreshedAt = performance.now();
    });
  }

  function count({ tally }: FetchContext, hits: number, stale: number, keys: number): void {
    tally.cacheHits += hits + stale;
    tally.stale ||= stale > 0;
    if (hits > 0) monitor.cache('hit', hits);
    if (stale > 0) monitor.cache('stale', stale);
    if (keys > hits + stale) monitor.cache('miss', keys - hits - stale);
  }

  async function readCached(space: CacheSpace, read: CacheRead, context: FetchContext): Promise<readonly Answer[]> {
    const { keys, limit = Infinity } = read;
    const arrivedAt = performance.now();
    const caughtUp = log.catchUp(arrivedAt);
    const logIsCurrent = caughtUp === true || (await caughtUp);

    const now = Date.now();
    const entries = logIsCurrent ? store.getLocal(space, keys) : [];
    const stale: Entry[] = [];
    const missing: number[] = [];
    let hits = 0;
    const answers = keys.map((_, index): Answer | undefined => {
      const entry = entries[index];
      const status = entry && freshness(entry, space.policy, limit, now);
      if (status === 'hit') hits++;
      else if (entry && status === 'stale' && !context.fresh) stale.push(entry);
      else missing.push(index);
      return entry?.rows;
    });

    if (missing.length > 0) {
      const distinct = [...new Set(missing.map((index) => keys[index] as string))];
      const results = await flights.resolve({ ...read, keys: distinct, space, context, arrivedAt, logIsCurrent });
      for (const index of missing) {
        const { status, answer, entry } = results.get(keys[index] as string) as KeyResult;
        answers[index] = answer;
        if (status === 'hit') hits++;
        else if (entry && status === 'stale') stale.push(entry);
      }
    }

    count(context, hits, stale.length, keys.length);
    if (stale.length > 0) refresh({ ...read, space, arrivedAt, logIsCurrent }, stale);
    return answers as Answer[];
  }

  return {
    read: (space, read, context) => (space ? readCached(space, read, context) : readUncached(read, context, logger)),
    fill: (space, load) => fill(parts, space, load),
    invalidate: async (tags) => (tags.length > 0 ? log.record(tags.map(digest)) : undefined),
    async close() {
      await flights.close();
      local.clear();
    },
  };
}
