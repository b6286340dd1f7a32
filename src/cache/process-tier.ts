import { LRUCache } from 'lru-cache';
import { isObject } from '../model/record.js';
import type { Entry } from './entry.js';

// Bytes, as V8 lays things out on 64 bits.
const POINTER = 8;
const NUMBER = 16;
const STRING = 24;
const OBJECT = 56;
const TAG = 72;
/** The entry itself, and its places in the maps that hold it. */
const ENTRY = 400;
/** A row's place in the serialiser's memo. */
const MEMO = 64;
/** V8 makes one for each new property name, and free-form metadata has many. */
const HIDDEN_CLASS = 96;
const MOST_SEEN_NAMES = 2000;
/** Beyond so many properties an object is a hash table. */
const MANY_PROPERTIES = 127;
const HASH_TABLE_ITEM = 64;

/** As entries come and go, a third or more of the heap pages that hold them stays empty. */
const FRAGMENTATION = 1.5;

const WIDE_CHARACTER = /[\u0100-\uffff]/;

function stringSize(text: string): number {
  return STRING + text.length * (WIDE_CHARACTER.test(text) ? 2 : 1);
}

/** The heap that an entry keeps alive: its rows as objects, and again as the JSON text that responses splice in. */
function createEntrySize(): (entry: Entry, json: string) => number {
  const seenNames = new Set<string>();

  /** V8 stores a property name once, so only its first use counts. */
  function nameSize(name: string): number {
    if (seenNames.has(name)) return 0;
    if (seenNames.size === MOST_SEEN_NAMES) seenNames.clear();
    seenNames.add(name);
    return HIDDEN_CLASS + stringSize(name);
  }

  function valueSize(value: unknown): number {
    if (typeof value === 'string') return stringSize(value);
    if (typeof value === 'number') return NUMBER;
    if (Array.isArray(value)) return value.reduce<number>((size, item) => size + POINTER + valueSize(item), OBJECT);
    if (!isObject(value)) return 0;
    const names = Object.keys(value);
    const perProperty = names.length > MANY_PROPERTIES ? HASH_TABLE_ITEM : POINTER;
    return names.reduce((size, name) => size + perProperty + nameSize(name) + valueSize(value[name]), OBJECT);
  }

  return ({ key, rows, tags }, json) =>
    Math.ceil(
      FRAGMENTATION *
        (ENTRY + stringSize(key) + tags.length * TAG + valueSize(rows) + rows.length * MEMO + stringSize(json)),
    );
}

/** The entries in this process, by a space's identity and their key. The least recently used are evicted. */
export interface ProcessTier {
  /** For each key, its entry if there is one and it is `valid`. One that is not is dropped. */
  get(identity: string, keys: readonly string[], valid: (entry: Entry) => boolean): (Entry | undefined)[];
  set(identity: string, entry: Entry, json: string): void;
  clear(): void;
}

export function createProcessTier(maxBytes: number): ProcessTier {
  const entrySize = createEntrySize();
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
    set(identity, entry, json) {
      const previous = spaces.get(identity)?.get(entry.key);
      if (previous) recency.delete(previous);
      // The identity counts too: if each load builds its own copy of that string, the entry keeps the copy alive.
      recency.set(entry, identity, { size: entrySize(entry, json) + identity.length });
      if (recency.has(entry)) spaces.set(identity, (spaces.get(identity) ?? new Map()).set(entry.key, entry));
    },
    clear: () => recency.clear(),
  };
}
