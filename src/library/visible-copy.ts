import { types } from 'node:util';
import { memo } from '../model/memo.js';
import { isObject } from '../model/record.js';
import { type Visibility, within } from '../model/visibility.js';

const gettersOf = memo((prototype: object): Set<string> => {
  const above: object | null = Object.getPrototypeOf(prototype);
  if (!above) return new Set();
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype)).filter(([, { get }]) => get);
  return new Set([...own.map(([name]) => name), ...gettersOf(above)]);
});

/** An entity's fields may be getters of its class. Those that throw or give a promise are relations yet to load. */
function fieldsOf(entity: Record<string, unknown>, isWanted: (name: string) => unknown): [string, unknown][] {
  const fields = Object.entries(entity);
  const getters = gettersOf(Object.getPrototypeOf(entity) ?? Object.prototype);
  for (const name of getters) {
    if (Object.hasOwn(entity, name) || !isWanted(name)) continue;
    try {
      const value = entity[name];
      if (!types.isPromise(value)) fields.push([name, value]);
      else {
        // Reading it may have started a query, which must not happen for every row.
        getters.delete(name);
        value.catch(() => {});
      }
    } catch {}
  }
  return fields;
}

function copyOf(value: unknown, visibility: Visibility, enclosing: readonly unknown[]): unknown {
  if (typeof value !== 'object' || value === null) return visibility.showsRest ? value : null;
  // An ORM's entities may point back at each other.
  if (enclosing.includes(value)) return undefined;
  const inner = [...enclosing, value];
  const copyItem = (item: unknown): unknown => copyOf(item, visibility, inner);
  if (Array.isArray(value)) return value.map(copyItem);
  if (value instanceof Set) return new Set([...value].map(copyItem));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, copyItem(item)]));
  if (value instanceof Date) return new Date(value);
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (ArrayBuffer.isView(value)) return structuredClone(value);

  const plain: unknown = 'toJSON' in value && typeof value.toJSON === 'function' ? value.toJSON() : value;
  if (Array.isArray(plain)) return plain.map(copyItem);
  // Such as a decimal, which stays what the ORM made it.
  if (!isObject(plain)) return value;
  const entries = fieldsOf(plain, (name) => within(visibility, name)).flatMap(([name, held]) => {
    const seen = within(visibility, name);
    return seen && typeof held !== 'function' ? [[name, copyOf(held, seen, inner)]] : [];
  });
  return Object.fromEntries(entries);
}

/** A plain copy of a row's visible fields, with their values in the types that they came in. */
export function visibleCopy(row: object, visibility: Visibility): Record<string, unknown> {
  return { ...(copyOf(row, visibility, []) as object) };
}
