import { LRUCache } from 'lru-cache';
import type { Entry } from './entry.js';

/** The entries in this process, by a space's identity and their key. The least recently used are evicted. */
export interface ProcessTier {
  /** For each key, its entry if there is one and it is `valid`. One that is not is dropped. */
  get(identity: string, keys: readonly string[], valid: (entry: Entry) => boolean): (Entry | undefined)[];
  set(identity: string, entry: Entry, size: number): void;
  clear(): void;
}

export function createProcessTier(maxBytes: number): ProcessTier {
  // One map for each space, so that a hit need not build a key out of the identity and the entry's key.
  const spaces = new Map<string, Map<string, Entry>>();
  const recency = new LRUCache<Entry, string>({
    maxSize: Math.max(1, Math.floor(maxBytes)),
    dispose(identity, entry) {
      const entries = spaces.get(identity);
      entries?.delete(entry.key);
      if (entries?.size === 0) spaces.delete(identity);
    },
  });

  return {
    get(identity, keys, valid) {
      const entries = spaces.get(identity);
      return keys.map((key) => {
        const entry = entries?.get(key);
        if (entry === undefined) return undefined;
        if (valid(entry)) {
          recency.get(entry);
          return entry;
        }
        recency.delete(entry);
        return undefined;
      });
    },
    set(identity, entry, size) {
      const previous = spaces.get(identity)?.get(entry.key);
      if (previous) recency.delete(previous);
      // The identity counts too: if each load builds its own copy of that string, the entry keeps the copy alive.
      recency.set(entry, identity, { size: size + identity.length });
      if (recency.has(entry)) spaces.set(identity, (spaces.get(identity) ?? new Map()).set(entry.key, entry));
    },
    clear: () => recency.clear(),
  };
}
