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
/** Beyond so many properties an object is a hash table, and its names are its own. */
const MANY_PROPERTIES = 127;
const TABLE_SLOT = 64;

const WIDE_CHARACTER = /[\u0100-\uffff]/;

function stringSize(text: string): number {
  return STRING + text.length * (WIDE_CHARACTER.test(text) ? 2 : 1);
}

function valueSize(value: unknown): number {
  if (typeof value === 'string') return stringSize(value);
  if (typeof value === 'number') return NUMBER;
  if (typeof value !== 'object' || value === null) return 0;
  const values = Object.values(value);
  const own = values.reduce<number>((size, inner) => size + SLOT + valueSize(inner), OBJECT);
  if (Array.isArray(value) || values.length <= MANY_PROPERTIES) return own;
  return Object.keys(value).reduce((size, name) => size + TABLE_SLOT + stringSize(name), own);
}

/** The heap that an entry keeps alive: its rows as objects, and again as the JSON text that responses splice in. */
export function entrySize({ key, rows, tags }: Entry, json: string): number {
  return ENTRY + stringSize(key) + tags.length * TAG + valueSize(rows) + rows.length * MEMO + stringSize(json);
}
