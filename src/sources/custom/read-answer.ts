import { types } from 'node:util';
import { isObject, type Row } from '../../model/field.js';
import { toJsonValue } from '../../query/json.js';

/** What the user's code said of one key. `mistake` describes an answer that is of no allowed shape. */
export type KeyResult = { readonly rows: readonly Row[] } | { readonly error: unknown } | { readonly mistake: string };

export function readAnswer(answer: unknown): KeyResult {
  const rows: Row[] = [];
  for (const item of Array.isArray(answer) ? answer : [answer]) {
    if (item === null || item === undefined) continue;
    if (item instanceof Error || types.isNativeError(item)) return { error: item };
    let row: unknown;
    try {
      row = isRecordLike(item) ? toJsonValue(item) : undefined;
    } catch {
      return { mistake: 'a record that cannot be written as JSON, such as one that holds itself' };
    }
    if (!isObject(row)) return { mistake: item === answer ? describe(item) : `an array that holds ${describe(item)}` };
    rows.push(row);
  }
  return { rows };
}

/** Names a value's type, and never shows the value. */
export function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  const type = typeof value === 'object' ? tagOf(value) : typeof value;
  return /^(array|object|error)$/i.test(type) ? `an ${type.toLowerCase()}` : `a ${type}`;
}

// Copied as JSON, each of these would pass for a record with no fields.
function isRecordLike(value: unknown): boolean {
  return !/^(Map|Set|Promise|Response|.*Iterator|.*Generator)$/.test(tagOf(value));
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}
