import type { CacheSpace } from '../model/cache.js';
import { isObject } from '../model/record.js';
import type { RedisConnection } from './connect-redis.js';
import { digest } from './digest.js';
import { type Entry, lifetime, type StoredEntry } from './entry.js';
import { isCluster, type RedisClient } from './redis-client.js';

/** Keys in one round trip: as many as the largest page by default, and few enough to fit the command timeout. */
const BATCH = 1000;
/**
 * A larger value is stored under `<name>:large`, and `<name>` holds only its size, such as "large 20000". That way
 * a reader knows how big a reply can be before it asks.
 */
const LARGE = 16 * 1024;
const SIZE_NOTE = /^large (\d+)$/;

type OnEntry = (key: string, decoded: DecodedEntry) => void;

/** The entries that replicas share. If Redis fails, its entries are simply not found. */
export interface RedisTier {
  /** Passes each entry found to `onEntry`, which can throw to stop. */
  get(space: CacheSpace, keys: readonly string[], onEntry: OnEntry): Promise<void>;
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

interface DecodedEntry {
  readonly stored: StoredEntry;
  readonly json: string;
}

/** The stored format: a header line, then the rows as JSON. */
function encode({ position, loadedAt, partial }: StoredEntry, json: string): string {
  return `${position.epoch} ${position.sequence} ${loadedAt} ${partial ? 'partial' : 'whole'}\n${json}`;
}

function decode(value: string): DecodedEntry | undefined {
  const header = /^(\S+) (\d+) (\d+) (partial|whole)\n/.exec(value);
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
  // Entries are spread over the nodes, and one command may not span hash slots. All are sent before any reply is read.
  return (await Promise.all(keys.map((key) => client.mget(key)))).flat();
}

/** Groups items into round trips of bounded size. Each small value is counted as `LARGE` bytes, its upper bound. */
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

function largeName(name: string): string {
  return `${name}:large`;
}

function writesOf(name: string, value: string, ttl: number): Write[] {
  const bytes = Buffer.byteLength(value);
  if (bytes <= LARGE) return [{ name, value, ttl }];
  return [
    { name: largeName(name), value, ttl, bytes },
    { name, value: `large ${bytes}`, ttl },
  ];
}

export function createRedisTier(redis: RedisConnection): RedisTier {
  let queue: { readonly writes: Write[]; readonly done: Promise<boolean> } | undefined;

  function nameOf({ identity }: CacheSpace, key: string): string {
    return redis.key(`entry:${digest(JSON.stringify([identity, key]))}`);
  }

  /** Reads the values, and returns the further reads that the large ones need. */
  async function read(reads: readonly Read[], onEntry: OnEntry): Promise<Read[]> {
    const large: Read[] = [];
    for (const batch of batches(reads)) {
      const names = batch.map(({ name }) => name);
      const values = await redis.run((client) => getMany(client, names)).catch(() => []);
      for (const [index, { key, name }] of batch.entries()) {
        const value = values[index] ?? '';
        const note = SIZE_NOTE.exec(value);
        const decoded = decode(value);
        if (note) large.push({ key, name: largeName(name), bytes: Number(note[1]) });
        else if (decoded) onEntry(key, decoded);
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
    async get(space, keys, onEntry) {
      const reads = keys.map((key) => ({ key, name: nameOf(space, key) }));
      const large = await read(reads, onEntry);
      await read(large, onEntry);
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
