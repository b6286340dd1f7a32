import { isObject } from '../model/field.js';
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
type EntrySize = (entry: Entry, json: string) => number;

export function createEntrySize(): EntrySize {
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
