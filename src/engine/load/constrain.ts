import type { Link, Slot } from '../../model/catalog.js';
import type { Row, Scalar } from '../../model/record.js';
import type { Key, Tuple } from '../../model/source.js';
import { convertStored } from '../../query/convert.js';
import { listLength, parseList } from '../../query/list.js';
import { readField } from '../../query/read-field.js';
import type { Allowance } from '../allowance.js';

/** The parents' keys, with equal ones collapsed. */
export interface Constraints {
  /** Each has at least one tuple. */
  readonly keys: readonly Key[];
  /** For each parent, the index of its key; -1 if it has none. */
  readonly ofParent: readonly number[];
}

/**
 * Text that is equal only for equal tuples: `cus_A` for `['cus_A']`, and `[1,"x"]` for `[1, 'x']`. The short form
 * is the usual one, and is cheaper. A single value that starts with `[` takes the long form, so the two cannot clash.
 */
function tupleName(tuple: Tuple): string {
  const lone = tuple.length === 1 && tuple[0] !== null ? String(tuple[0]) : '[';
  return lone.startsWith('[') ? JSON.stringify(tuple) : lone;
}

export function keyName(key: Key): string {
  return key.length === 1 ? tupleName(key[0] as Tuple) : JSON.stringify(key);
}

export function distinctTuples(tuples: readonly Tuple[]): Key {
  return tuples.length < 2 ? tuples : [...new Map(tuples.map((tuple) => [tupleName(tuple), tuple])).values()];
}

function unpadded(value: unknown, from: Slot['from']): unknown {
  return from?.field.padded && typeof value === 'string' ? value.trimEnd() : value;
}

function keyValue(value: unknown, { from, as }: Slot): Scalar | undefined {
  const bare = unpadded(value, from);
  return bare === '' ? undefined : convertStored(bare, as);
}

function itemsOf(held: unknown, slot: Slot, separator: string, allowance: Allowance): Set<Scalar> {
  allowance.spendKeys(listLength(held, separator));
  const items = new Set<Scalar>();
  for (const item of parseList(held, separator)) {
    const value = keyValue(item, slot);
    if (value !== undefined) items.add(value);
  }
  return items;
}

/** A parent with a null, empty or unconvertible value has no key; one with a list has a tuple for each item. */
export function tuplesOf({ slots, when }: Link, parent: Row, allowance: Allowance): Key {
  if (when && unpadded(readField(parent, when.operand), when.operand) !== when.text) return [];
  const tuple = new Array<Scalar>(slots.length);
  let list: { readonly index: number; readonly items: ReadonlySet<Scalar> } | undefined;
  for (let index = 0; index < slots.length; index++) {
    const slot = slots[index] as Slot;
    const held = slot.from ? readField(parent, slot.from) : null;
    if (slot.separator !== undefined) {
      list = { index, items: itemsOf(held, slot, slot.separator, allowance) };
      continue;
    }
    const value = keyValue(held, slot);
    if (value === undefined) return [];
    tuple[index] = value;
  }
  if (!list) return [tuple];
  const tuples: Tuple[] = [];
  for (const item of list.items) {
    tuple[list.index] = item;
    tuples.push(tuple.slice());
  }
  return tuples;
}

export function collapse(keysOfParents: readonly Key[]): Constraints {
  const keys: Key[] = [];
  const indexes = new Map<string, number>();
  const ofParent = keysOfParents.map((key) => {
    if (key.length === 0) return -1;
    const name = keyName(key);
    let index = indexes.get(name);
    if (index === undefined) {
      index = keys.length;
      keys.push(key);
      indexes.set(name, index);
    }
    return index;
  });
  return { keys, ofParent };
}

/** Some keys' tuples, each as a key of its own. */
interface SingleTuples {
  readonly keys: readonly Key[];
  /** Where in `keys` the tuple at this position of one of the original keys went. */
  placeOf(key: number, position: number): number;
}

/** `change` makes of each tuple the one to ask for. Those that are then equal collapse. */
export function oneByOne(keys: readonly Key[], change?: (tuple: Tuple) => Tuple): SingleTuples {
  if (!change && keys.every((key) => key.length === 1)) return { keys, placeOf: (key) => key };
  const starts: number[] = [];
  const single: Key[] = [];
  for (const key of keys) {
    starts.push(single.length);
    for (const tuple of key) single.push([change ? change(tuple) : tuple]);
  }
  const { keys: distinct, ofParent: places } = collapse(single);
  return { keys: distinct, placeOf: (key, position) => places[(starts[key] as number) + position] as number };
}

/** The first step of the lifecycle: each parent fills the link's slots, which gives its key. */
export function constrain(link: Link, parents: readonly Row[], allowance: Allowance): Constraints {
  return collapse(parents.map((parent) => tuplesOf(link, parent, allowance)));
}
