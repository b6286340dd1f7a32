import type { Level } from '../engine/plan/plan.js';
import { AttacheError } from '../model/errors.js';
import { isObject, type Row } from '../model/field.js';
import { quoted } from '../model/suggest.js';
import { type Visibility, within } from '../model/visibility.js';
import { toJsonValue } from '../query/json.js';
import { fieldsRead, firstLink } from '../query/routes.js';

// Rows from the user's own ORM: class instances, with getters, dates, big integers and bytes.

/** Most drivers give a DATE as midnight in the process's zone, which is another day in UTC. */
function asDate(value: unknown): unknown {
  if (!(value instanceof Date) || value.getTime() !== new Date(value).setHours(0, 0, 0, 0)) return value;
  return new Date(value.getTime() - value.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

/** What the level's links read of each row, as JSON values. */
export function keyRows({ resource, includes, counts }: Level, rows: readonly unknown[]): Row[] {
  const stray = rows.findIndex((row) => !isObject(row));
  if (stray !== -1)
    throw new AttacheError('invalid_request', `rows[${stray}]: expected an object, found ${quoted(rows[stray])}.`);
  const read = new Set(resource.shape.id);
  const dates = new Set<string | undefined>();
  for (const { name, branches } of [...includes, ...counts]) {
    for (const { route } of branches) {
      for (const field of fieldsRead(route)) {
        read.add(field);
        const isOptional = firstLink(route).code !== undefined && resource.shape.id.includes(field);
        if (isOptional || rows.length === 0 || rows.some((row) => field in (row as object))) continue;
        throw new AttacheError(
          'invalid_request',
          `rows: none has "${field}", which the relation "${name}" reads. Select that column too.`,
        );
      }
      for (const { from, as } of firstLink(route).slots)
        if (as.type === 'date' || from?.field.type === 'date') dates.add(from?.field.name);
    }
  }
  const keyOf = (row: Row, name: string): unknown => toJsonValue(dates.has(name) ? asDate(row[name]) : row[name]);
  return rows.map((row) => Object.fromEntries([...read].map((name) => [name, keyOf(row as Row, name)])));
}

function copyOf(value: unknown, visibility: Visibility, enclosing: readonly unknown[]): unknown {
  if (Array.isArray(value)) return value.map((item) => copyOf(item, visibility, enclosing));
  if (value instanceof Date) return new Date(value);
  if (value instanceof Uint8Array) return Buffer.isBuffer(value) ? Buffer.from(value) : value.slice();
  if (!isObject(value)) return visibility.showsRest ? value : null;
  // An ORM's entities may point back at each other.
  if (enclosing.includes(value)) return undefined;
  const plain: unknown = typeof value.toJSON === 'function' ? value.toJSON() : value;
  // Such as a decimal, which stays what the ORM made it.
  if (!isObject(plain)) return value;
  const inner = [...enclosing, value];
  const entries = Object.entries(plain).flatMap(([name, held]) => {
    const seen = within(visibility, name);
    return seen ? [[name, copyOf(held, seen, inner)]] : [];
  });
  return Object.fromEntries(entries);
}

/** A plain copy of a row's visible fields, with their values in the types that they came in. */
export function visibleCopy(row: object, visibility: Visibility): Record<string, unknown> {
  return copyOf(row, visibility, []) as Record<string, unknown>;
}
