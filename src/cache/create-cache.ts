import type { Cache, CacheRead, CacheSpace } from '../model/cache.js';
import { DEFAULT_LIMITS, type Limits } from '../model/limits.js';
import type { Logger } from '../model/logger.js';
import type { Monitor } from '../model/monitor.js';
import type { Answer, FetchContext } from '../model/source.js';
import type { RedisConnection } from './connect-redis.js';
import { digest } from './digest.js';
import { type Entry, worth } from './entry.js';
import { fill } from './fill.js';
import type { KeyResult } from './flight.js';
import { createProcessLog } from './invalidation-log.js';
import { createProcessTier } from './process-tier.js';
import { readUncached } from './read-uncached.js';
import { createRedisLog } from './redis-log.js';
import { createRedisTier } from './redis-tier.js';
import { createRefresh } from './refresh.js';
import { createSingleFlight } from './single-flight.js';
import { createStore } from './store.js';

export interface CacheOptions {
  /** For the entries in this process. */
  readonly maxBytes: number;
  /** Whoever opened it closes it, after the cache. */
  readonly redis?: RedisConnection;
  /** What a refresh behind a request may spend. */
  readonly limits?: Pick<Limits, 'calls' | 'timeout'>;
  readonly logger: Logger;
  readonly monitor: Monitor;
}

export function createCache({ maxBytes, redis, limits = DEFAULT_LIMITS, logger, monitor }: CacheOptions): Cache {
  const log = redis ? createRedisLog(redis) : createProcessLog();
  const local = createProcessTier(maxBytes);
  const store = createStore(log.copy, local, redis && createRedisTier(redis));
  const parts = { log, store, redis, logger };
  const flights = createSingleFlight(parts);
  const refresh = createRefresh(flights, limits);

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
    const inTouch = caughtUp === true || (await caughtUp);

    const now = Date.now();
    const entries = inTouch ? store.recall(space, keys) : [];
    const stale: Entry[] = [];
    const missing: number[] = [];
    let hits = 0;
    const answers = keys.map((_, index): Answer | undefined => {
      const entry = entries[index];
      const result = entry && worth(entry, space.policy, limit, now);
      if (result === 'hit') hits++;
      else if (entry && result === 'stale' && !context.fresh) stale.push(entry);
      else missing.push(index);
      return entry?.rows;
    });

    if (missing.length > 0) {
      const distinct = [...new Set(missing.map((index) => keys[index] as string))];
      const outcomes = await flights.resolve({ ...read, keys: distinct, space, context, arrivedAt, inTouch });
      for (const index of missing) {
        const { result, answer, entry } = outcomes.get(keys[index] as string) as KeyResult;
        answers[index] = answer;
        if (result === 'hit') hits++;
        else if (entry && result === 'stale') stale.push(entry);
      }
    }

    count(context, hits, stale.length, keys.length);
    if (stale.length > 0) refresh({ ...read, space, arrivedAt, inTouch }, stale);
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
