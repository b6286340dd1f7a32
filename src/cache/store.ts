import type { CacheSpace } from '../model/cache.js';
import type { Row } from '../model/record.js';
import { digest } from './digest.js';
import { type Entry, freshness, type StoredEntry } from './entry.js';
import type { LogCopy } from './invalidation-log.js';
import type { ProcessTier } from './process-tier.js';
import type { RedisTier } from './redis-tier.js';

export interface SavedEntry {
  readonly entry: Entry;
  /** Whether Redis took it. Unset if it was not sent. */
  readonly written?: Promise<boolean>;
}

interface FindOptions {
  accepts(entry: StoredEntry): boolean;
  /** Counts an entry that is taken from Redis. What it throws ends the search. */
  spendBytes(bytes: number): void;
  onFound(entry: Entry): void;
}

/** Both tiers as one. No entry goes in or comes out that the log's copy shows to be invalidated. */
export interface Store {
  isValid(entry: Entry): boolean;
  /** For each key, its entry in this process. */
  getLocal(space: CacheSpace, keys: readonly string[]): (Entry | undefined)[];
  /** Finds the acceptable entries of these keys, from this process or else from Redis. */
  find(space: CacheSpace, keys: readonly string[], options: FindOptions): Promise<void>;
  save(space: CacheSpace, key: string, loaded: Omit<StoredEntry, 'loadedAt'>): SavedEntry;
}

export function tagDigests(space: CacheSpace, key: string, rows: readonly Row[]): string[] {
  return space.tags(key, rows).map(digest);
}

function toEntry(space: CacheSpace, key: string, { rows, partial, loadedAt, position }: StoredEntry): Entry {
  return { key, rows, partial, loadedAt, position, tags: tagDigests(space, key, rows), refreshedAt: -Infinity };
}

export function createStore(log: LogCopy, local: ProcessTier, shared?: RedisTier): Store {
  function isValid(entry: Entry): boolean {
    if (entry.position === log.position) return true;
    if (!log.unchangedSince(entry.tags, entry.position)) return false;
    // Later checks then take the shortcut above, until something is invalidated.
    entry.position = log.position;
    return true;
  }

  const getLocal: Store['getLocal'] = (space, keys) => local.get(space.identity, keys, isValid);

  /** Whether the entry is a partial list, and this process has a fresh one that is longer or whole. */
  function hasLongerList(space: CacheSpace, entry: Entry): boolean {
    const [held] = entry.partial ? getLocal(space, [entry.key]) : [];
    return held !== undefined && freshness(held, space.policy, entry.rows.length + 1, entry.loadedAt) === 'hit';
  }

  return {
    isValid,
    getLocal,
    async find(space, keys, { accepts, spendBytes, onFound }) {
      const held = getLocal(space, keys).map((entry) => (entry && accepts(entry) ? entry : undefined));
      for (const entry of held) if (entry) onFound(entry);
      const others = keys.filter((_, index) => !held[index]);
      await shared?.get(space, others, (key, { stored, json }) => {
        if (!accepts(stored)) return;
        const entry = toEntry(space, key, stored);
        if (!isValid(entry)) return;
        spendBytes(json.length);
        local.set(space.identity, entry, json);
        onFound(entry);
      });
    },
    save(space, key, loaded) {
      const entry = toEntry(space, key, { ...loaded, loadedAt: Date.now() });
      if (!isValid(entry) || hasLongerList(space, entry)) return { entry };
      const json = JSON.stringify(entry.rows);
      local.set(space.identity, entry, json);
      return { entry, written: shared?.set(space, entry, json) };
    },
  };
}
