import { isObject } from '../model/field.js';
import type { Entry } from './entry.js';

// Bytes, as V8 lays things out on 64 bits.
const SLOT = 8;
const NUMBER = 16;
const STRING = 24;
const OBJECT = 56;
const TAG = 72;
/** The entry itself, and its places in the maps that hold it. */
const ENTRY = 400;
/** A row's place in the serialiser's memo. */
const MEMO = 64;
/** The hidden class that an unfamiliar property name brings, as in free-form metadata. */
const CLASS = 96;
const FAMILIAR_NAMES = 2000;
/** Beyond so many properties an object is a hash table. */
const MANY_PROPERTIES = 127;
const TABLE_SLOT = 64;

/** As entries come and go, the pages that hold them stay a third empty, or more. */
const SLACK = 1.5;

const WIDE_CHARACTER = /[\u0100-\uffff]/;

function stringSize(text: string): number {
  return STRING + text.length * (WIDE_CHARACTER.test(text) ? 2 : 1);
}

/** The heap that an entry keeps alive: its rows as objects, and again as the JSON text that responses splice in. */
type EntrySize = (entry: Entry, json: string) => number;

export function createEntrySize(): EntrySize {
  const familiar = new Set<string>();

  /** Objects share the names that they have in common. */
  function nameSize(name: string): number {
    if (familiar.has(name)) return 0;
    if (familiar.size === FAMILIAR_NAMES) familiar.clear();
    familiar.add(name);
    return CLASS + stringSize(name);
  }

  function valueSize(value: unknown): number {
    if (typeof value === 'string') return stringSize(value);
    if (typeof value === 'number') return NUMBER;
    if (Array.isArray(value)) return value.reduce<number>((size, item) => size + SLOT + valueSize(item), OBJECT);
    if (!isObject(value)) return 0;
    const names = Object.keys(value);
    const slot = names.length > MANY_PROPERTIES ? TABLE_SLOT : SLOT;
    return names.reduce((size, name) => size + slot + nameSize(name) + valueSize(value[name]), OBJECT);
  }

  return ({ key, rows, tags }, json) =>
    Math.ceil(
      SLACK * (ENTRY + stringSize(key) + tags.length * TAG + valueSize(rows) + rows.length * MEMO + stringSize(json)),
    );
}
