import type { RedisConnection } from './connect-redis.js';
import { digest } from './digest.js';

/** The longest that a replica which died while loading can hold up the others. */
const LOCK_TTL = 2000;
const RENEW_INTERVAL = 500;

// A space's locks are one sorted set, scored by expiry. Being one key, it is atomic on a cluster too.
const ACQUIRE = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
local added = {}
for index = 2, #ARGV do
  added[index - 1] = redis.call('ZADD', KEYS[1], ARGV[1], now + ${LOCK_TTL}, ARGV[index])
end
redis.call('PEXPIRE', KEYS[1], ${LOCK_TTL})
return added`;

interface Locks {
  /** For each name, whether it is this replica's to load. */
  readonly granted: readonly boolean[];
  release(): Promise<void>;
}

/**
 * Atomically locks each name that no replica has locked, and renews those locks until they are released. Locks only
 * save calls to the source, so if Redis fails, all are granted.
 */
export async function acquireLocks(redis: RedisConnection, identity: string, names: readonly string[]): Promise<Locks> {
  const key = redis.key(`locks:${digest(identity)}`);
  const send = (mode: 'NX' | 'XX', members: readonly string[]): Promise<unknown> =>
    redis.run((client) => client.call('eval', [ACQUIRE, 1, key, mode, ...members])).catch(() => undefined);

  const members = names.map(digest);
  const added = (await send('NX', members)) as number[] | undefined;
  const granted = members.map((_, index) => added?.[index] !== 0);
  const held = members.filter((_, index) => granted[index]);
  if (held.length === 0) return { granted, release: async () => {} };

  const renewal = setInterval(send, RENEW_INTERVAL, 'XX', held).unref();
  return {
    granted,
    async release() {
      clearInterval(renewal);
      await redis.run((client) => client.zrem(key, held)).catch(() => {});
    },
  };
}
