import type { CacheSpace } from '../model/cache.js';
import { isObject } from '../model/field.js';
import type { RedisConnection } from './connect-redis.js';
import { digest } from './digest.js';
import { type Entry, lifetime, type StoredEntry } from './entry.js';
import { isCluster, type RedisClient } from './redis-client.js';
import { redisKey } from './redis-key.js';

/** Keys in one round trip: as many as the largest page by default, and few enough to fit the command timeout. */
const BATCH = 1000;

export interface Fetched {
  readonly stored: StoredEntry;
  readonly json: string;
}

/** The entries that replicas share. Nothing here rejects: what Redis cannot give is missing. */
export interface RedisTier {
  get(space: CacheSpace, keys: readonly string[]): Promise<(Fetched | undefined)[]>;
  /** Whether Redis took it. Entries set in one tick go together, and share the promise. */
  set(space: CacheSpace, entry: Entry, json: string): Promise<boolean>;
}

type Write = readonly [key: string, value: string, lifetime: number];

/** A line about the entry, then its rows. */
function encode({ position, loadedAt, partial }: StoredEntry, json: string): string {
  return `${position.epoch} ${position.sequence} ${loadedAt} ${partial ? 'partial' : 'whole'}\n${json}`;
}

function decode(value: string | null): Fetched | undefined {
  const header = value && /^(\S+) (\d+) (\d+) (partial|whole)\n/.exec(value);
  if (!header) return undefined;
  const [line, epoch = '', sequence, loadedAt, extent] = header;
  const json = value.slice(line.length);
  try {
    const rows: unknown = JSON.parse(json);
    if (!Array.isArray(rows) || !rows.every(isObject)) return undefined;
    const position = { epoch, sequence: Number(sequence) };
    return { stored: { rows, partial: extent === 'partial', loadedAt: Number(loadedAt), position }, json };
  } catch {
    return undefined;
  }
}

async function getMany(client: RedisClient, keys: string[]): Promise<(string | null)[]> {
  if (!isCluster(client)) return client.mget(keys);
  // Entries are spread over the nodes, and one command may not span slots. These are all sent before any reply is read.
  return (await Promise.all(keys.map((key) => client.mget(key)))).flat();
}

function* batches<T>(items: readonly T[]): Iterable<T[]> {
  for (let start = 0; start < items.length; start += BATCH) yield items.slice(start, start + BATCH);
}

export function createRedisTier(redis: RedisConnection): RedisTier {
  let queue: { readonly writes: Write[]; readonly done: Promise<boolean> } | undefined;

  function nameOf({ identity }: CacheSpace, key: string): string {
    return redisKey(redis, `entry:${digest(JSON.stringify([identity, key]))}`);
  }

  async function flush(writes: readonly Write[]): Promise<boolean> {
    queue = undefined;
    try {
      for (const batch of batches(writes)) {
        await redis.run((client) => Promise.all(batch.map(([key, value, ttl]) => client.set(key, value, 'PX', ttl))));
      }
      return true;
    } catch {
      return false;
    }
  }

  return {
    async get(space, keys) {
      const found: (Fetched | undefined)[] = [];
      for (const batch of batches(keys.map((key) => nameOf(space, key)))) {
        const values = await redis.run((client) => getMany(client, batch)).catch(() => batch.map(() => null));
        found.push(...values.map(decode));
      }
      return found;
    },
    set(space, entry, json) {
      if (!queue) {
        const writes: Write[] = [];
        queue = { writes, done: Promise.resolve(writes).then(flush) };
      }
      const ttl = Math.max(1, Math.ceil(lifetime(entry, space.policy)));
      queue.writes.push([nameOf(space, entry.key), encode(entry, json), ttl]);
      return queue.done;
    },
  };
}
