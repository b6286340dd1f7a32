import type { CacheSpace } from '../model/cache.js';
import type { RedisConnection } from './connect-redis.js';
import { digest } from './digest.js';
import { type Entry, lifetime } from './entry.js';
import { decode, encode, type Fetched } from './entry-text.js';
import { isCluster, type RedisClient } from './redis-client.js';
import { redisKey } from './redis-key.js';

/** Keys in one round trip: as many as the largest page by default, and few enough to fit the command timeout. */
const BATCH = 1000;
/**
 * A value of more bytes is kept under a second name, and its size stands under the first. So the size of a reply is
 * bounded before it is asked for.
 */
const LARGE = 16 * 1024;
const SIZE_NOTE = /^large (\d+)$/;

type Take = (key: string, fetched: Fetched) => void;

/** The entries that replicas share. No failure of Redis shows here: what it cannot give is missing. */
export interface RedisTier {
  /** Hands each entry that there is to `take`, which can end the reading by throwing. */
  get(space: CacheSpace, keys: readonly string[], take: Take): Promise<void>;
  /** Whether Redis took it. Entries set in one tick go together, and share the promise. */
  set(space: CacheSpace, entry: Entry, json: string): Promise<boolean>;
}

interface Item {
  readonly name: string;
  /** Of the value, if it is large. */
  readonly bytes?: number;
}

type Read = Item & { readonly key: string };
type Write = Item & { readonly value: string; readonly ttl: number };

async function getMany(client: RedisClient, keys: string[]): Promise<(string | null)[]> {
  if (!isCluster(client)) return client.mget(keys);
  // Entries are spread over the nodes, and one command may not span slots. These are all sent before any reply is read.
  return (await Promise.all(keys.map((key) => client.mget(key)))).flat();
}

/** A large value takes the room of as many small ones as would fill it. */
function* batches<T extends Item>(items: readonly T[]): Iterable<T[]> {
  let batch: T[] = [];
  let bytes = 0;
  for (const item of items) {
    const size = item.bytes ?? LARGE;
    if (batch.length > 0 && bytes + size > BATCH * LARGE) {
      yield batch;
      batch = [];
      bytes = 0;
    }
    batch.push(item);
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}

function secondName(name: string): string {
  return `${name}:large`;
}

function writesOf(name: string, value: string, ttl: number): Write[] {
  const bytes = Buffer.byteLength(value);
  if (bytes <= LARGE) return [{ name, value, ttl }];
  return [
    { name: secondName(name), value, ttl, bytes },
    { name, value: `large ${bytes}`, ttl },
  ];
}

export function createRedisTier(redis: RedisConnection): RedisTier {
  let queue: { readonly writes: Write[]; readonly done: Promise<boolean> } | undefined;

  function nameOf({ identity }: CacheSpace, key: string): string {
    return redisKey(redis, `entry:${digest(JSON.stringify([identity, key]))}`);
  }

  /** Gives the reads of the large values that it was pointed to. */
  async function read(reads: readonly Read[], take: Take): Promise<Read[]> {
    const large: Read[] = [];
    for (const batch of batches(reads)) {
      const names = batch.map(({ name }) => name);
      const values = await redis.run((client) => getMany(client, names)).catch(() => []);
      for (const [index, { key, name }] of batch.entries()) {
        const value = values[index] ?? '';
        const note = SIZE_NOTE.exec(value);
        const fetched = decode(value);
        if (note) large.push({ key, name: secondName(name), bytes: Number(note[1]) });
        else if (fetched) take(key, fetched);
      }
    }
    return large;
  }

  async function flush(writes: readonly Write[]): Promise<boolean> {
    queue = undefined;
    try {
      for (const batch of batches(writes)) {
        await redis.run((client) =>
          Promise.all(batch.map(({ name, value, ttl }) => client.set(name, value, 'PX', ttl))),
        );
      }
      return true;
    } catch {
      return false;
    }
  }

  return {
    async get(space, keys, take) {
      const reads = keys.map((key) => ({ key, name: nameOf(space, key) }));
      const large = await read(reads, take);
      await read(large, take);
    },
    set(space, entry, json) {
      if (!queue) {
        const writes: Write[] = [];
        queue = { writes, done: Promise.resolve(writes).then(flush) };
      }
      const ttl = Math.max(1, Math.ceil(lifetime(entry, space.policy)));
      queue.writes.push(...writesOf(nameOf(space, entry.key), encode(entry, json), ttl));
      return queue.done;
    },
  };
}
