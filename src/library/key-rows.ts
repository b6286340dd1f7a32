import { randomUUID } from 'node:crypto';
import { type RecordPlan, traversalsFrom } from '../engine/plan/plan.js';
import { AttacheError, quoted } from '../model/errors.js';
import { isObject, type Row } from '../model/record.js';
import { toJsonValue } from '../query/json.js';
import { fieldsRead, firstLink } from '../query/traversals.js';

// Rows from the user's own ORM: class instances, with getters, dates, big integers and bytes.

/** A row without an id gets a temporary one that starts so, to tell its failures from those of other rows. */
const TEMPORARY_ID = '_temporary:';

/** An id as the caller gave it. */
export function givenId(id: unknown): unknown {
  if (Array.isArray(id)) return id.map(givenId);
  return typeof id === 'string' && id.startsWith(TEMPORARY_ID) ? null : id;
}

/** Most drivers give a DATE as midnight in the process's zone, which is another day in UTC. */
function asDate(value: unknown): unknown {
  if (!(value instanceof Date) || value.getTime() !== new Date(value).setHours(0, 0, 0, 0)) return value;
  return new Date(value.getTime() - value.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

function requireObjects(rows: readonly unknown[]): asserts rows is readonly Row[] {
  const stray = rows.findIndex((row) => !isObject(row));
  if (stray === -1) return;
  throw new AttacheError('invalid_request', `rows[${stray}]: expected an object, found ${quoted(rows[stray])}.`);
}

/** What the plan's links read of each row, as JSON values. */
export function keyRows(plan: RecordPlan, rows: readonly unknown[]): Row[] {
  requireObjects(rows);
  const { id } = plan.resource.shape;
  const linked = new Set<string>();
  const dates = new Set<string | undefined>();
  for (const { name, traversal } of traversalsFrom(plan)) {
    const { code, slots } = firstLink(traversal);
    for (const field of fieldsRead(traversal)) {
      linked.add(field);
      const isOptional = code !== undefined && id.includes(field);
      if (isOptional || rows.length === 0 || rows.some((row) => field in row)) continue;
      const problem = `rows: none has "${field}", which the relation "${name}" reads.`;
      throw new AttacheError('invalid_request', `${problem} Select that column too, or set it to null.`);
    }
    for (const { from, as } of slots)
      if (as.type === 'date' || from?.field.type === 'date') dates.add(from?.field.name);
  }

  function keyOf(row: Row, name: string): unknown {
    const value = toJsonValue(dates.has(name) ? asDate(row[name]) : row[name]);
    return value === null && !linked.has(name) ? TEMPORARY_ID + randomUUID() : value;
  }
  const names = [...new Set([...id, ...linked])];
  return rows.map((row) => Object.fromEntries(names.map((name) => [name, keyOf(row, name)])));
}
