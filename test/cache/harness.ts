import { randomUUID } from 'node:crypto';
import { onTestFinished, vi } from 'vitest';
import { connectRedis } from '../../src/cache/connect-redis.js';
import { type CacheOptions, createCache } from '../../src/cache/create-cache.js';
import type { RedisSettings } from '../../src/config/settings.js';
import type { Cache, CacheSpace, LoadJob } from '../../src/model/cache.js';
import { AttacheError } from '../../src/model/errors.js';
import { silentLogger, silentMonitor } from '../../src/model/logger.js';
import type { Answer } from '../../src/model/source.js';
import { fakeContext } from '../support/context.js';

export const MINUTE = 60_000;
export const down = new AttacheError('source_unavailable', 'The source is down.');

export const uniquePrefix = () => `test-${randomUUID()}`;
export const keysOf = (count: number, from = 0) => Array.from({ length: count }, (_, index) => `k${from + index}`);
export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 30_000, interval: 20 });
/** For each answer, its error's code or the version of its first record. */
export const versions = (answers: readonly Answer[]) =>
  answers.map((answer) => (answer instanceof AttacheError ? answer.code : answer[0]?.version));

export const space: CacheSpace = {
  identity: 'things of sk_secret',
  policy: { ttl: 5 * MINUTE, stale: 60 * MINUTE },
  tags: (key, rows) => ['all', key, ...rows.map((row) => String(row.id))],
};

/** Moves the clock by which entries age, and no other. */
export function age(milliseconds: number) {
  const later = Date.now() + milliseconds;
  vi.spyOn(Date, 'now').mockReturnValue(later);
  onTestFinished(() => void vi.restoreAllMocks());
}

export async function connect(settings: RedisSettings, logger = silentLogger) {
  const redis = await connectRedis(settings, logger);
  onTestFinished(() => redis.close());
  return redis;
}

export async function openCache(settings?: RedisSettings, options: Partial<CacheOptions> = {}) {
  const redis = settings && (await connect(settings, options.logger));
  const cache = createCache({ maxBytes: 2 ** 26, redis, logger: silentLogger, monitor: silentMonitor, ...options });
  onTestFinished(() => cache.close());
  return cache;
}

/** A source whose loads see its version as they begin, cost a call a key, and can be held up. */
export function createThings() {
  let gate: Promise<void> | undefined;
  const things = {
    version: 1,
    loads: [] as (readonly string[])[],
    jobs: [] as LoadJob[],
    answer: (key: string, version: number): Answer => [{ id: key, version }],

    /** Holds up the next load until the returned function is called. */
    holdNext() {
      let open = () => {};
      gate = new Promise((resolve) => {
        open = resolve;
      });
      return open;
    },

    async load(keys: readonly string[], job: LoadJob) {
      const { version } = things;
      const held = gate;
      gate = undefined;
      things.loads.push(keys);
      things.jobs.push(job);
      await held;
      for (const key of keys) {
        job.spendCall();
        job.deliver(key, things.answer(key, version));
      }
    },

    read: (cache: Cache, keys: readonly string[], context = fakeContext()) =>
      cache.read(space, { keys, load: things.load }, context),
    versions: async (cache: Cache, keys: readonly string[], context = fakeContext()) =>
      versions(await things.read(cache, keys, context)),
    begun: (loads: number) =>
      eventually(() => {
        if (things.loads.length < loads) throw new Error(`Only ${things.loads.length} loads have begun.`);
      }),
  };
  return things;
}
