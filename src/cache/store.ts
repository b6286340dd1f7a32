import type { CacheSpace } from '../model/cache.js';
import type { Row } from '../model/field.js';
import { digest } from './digest.js';
import { type Entry, type StoredEntry, worth } from './entry.js';
import { createEntrySize } from './entry-size.js';
import type { LogCopy } from './log-copy.js';
import type { ProcessTier } from './process-tier.js';
import type { RedisTier } from './redis-tier.js';

export interface Kept {
  readonly entry: Entry;
  /** Whether Redis took it. Unset if it was not sent. */
  readonly written?: Promise<boolean>;
}

interface Search {
  wanted(entry: StoredEntry): boolean;
  /** Counts an entry that is taken from Redis. What it throws ends the search. */
  spendBytes(bytes: number): void;
  found(entry: Entry): void;
}

/** Both tiers as one. No entry goes in or comes out that the log's copy shows to be invalidated. */
export interface Store {
  isValid(entry: Entry): boolean;
  /** For each key, its entry in this process. */
  recall(space: CacheSpace, keys: readonly string[]): (Entry | undefined)[];
  /** Finds the wanted entries of these keys, from this process or else from Redis. */
  find(space: CacheSpace, keys: readonly string[], search: Search): Promise<void>;
  keep(space: CacheSpace, key: string, loaded: Omit<StoredEntry, 'loadedAt'>): Kept;
}

export function tagDigests(space: CacheSpace, key: string, rows: readonly Row[]): string[] {
  return space.tags(key, rows).map(digest);
}

function toEntry(space: CacheSpace, key: string, { rows, partial, loadedAt, position }: StoredEntry): Entry {
  return { key, rows, partial, loadedAt, position, tags: tagDigests(space, key, rows), refreshedAt: -Infinity };
}

export function createStore(log: LogCopy, local: ProcessTier, shared?: RedisTier): Store {
  const entrySize = createEntrySize();

  function isValid(entry: Entry): boolean {
    if (entry.position === log.position) return true;
    if (!log.untouched(entry.tags, entry.position)) return false;
    // Until the log moves again, the first line answers.
    entry.position = log.position;
    return true;
  }

  const recall: Store['recall'] = (space, keys) => local.get(space.identity, keys, isValid);

  /** Whether to prefer what is held to a list that was cut shorter. */
  function holdsMore(space: CacheSpace, entry: Entry): boolean {
    const [held] = entry.partial ? recall(space, [entry.key]) : [];
    return held !== undefined && worth(held, space.policy, entry.rows.length + 1, entry.loadedAt) === 'hit';
  }

  return {
    isValid,
    recall,
    async find(space, keys, { wanted, spendBytes, found }) {
      const held = recall(space, keys).map((entry) => (entry && wanted(entry) ? entry : undefined));
      for (const entry of held) if (entry) found(entry);
      const others = keys.filter((_, index) => !held[index]);
      await shared?.get(space, others, (key, { stored, json }) => {
        if (!wanted(stored)) return;
        const entry = toEntry(space, key, stored);
        if (!isValid(entry)) return;
        spendBytes(json.length);
        local.set(space.identity, entry, entrySize(entry, json));
        found(entry);
      });
    },
    keep(space, key, loaded) {
      const entry = toEntry(space, key, { ...loaded, loadedAt: Date.now() });
      if (!isValid(entry) || holdsMore(space, entry)) return { entry };
      const json = JSON.stringify(entry.rows);
      local.set(space.identity, entry, entrySize(entry, json));
      return { entry, written: shared?.set(space, entry, json) };
    },
  };
}
