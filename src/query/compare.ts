import type { Field } from '../model/record.js';
import { convert, convertStored, toNumber } from './convert.js';
import { sortableInstant, toInstant } from './time.js';

/** A value in the form in which it is compared. */
export type Rank = number | bigint | string;

/** Null for a value that cannot be compared as the field's type. */
export function rank(value: unknown, field: Field): Rank | null {
  const { type } = field;
  if (typeof value === 'number' && (type === 'integer' || type === 'float')) return value;
  if (typeof value === 'string' && type === 'text') return value;
  if (typeof value === 'string' && type === 'timestamp') {
    const instant = toInstant(value, field.zone);
    if (instant !== undefined) return sortableInstant(instant);
  }
  const converted = convertStored(value, field);
  if (converted === undefined) return null;
  if (typeof converted === 'boolean') return type === 'boolean' ? Number(converted) : String(converted);
  if (typeof converted === 'number') return converted;
  if (type === 'integer' || type === 'float')
    return convert(converted, type) === undefined ? converted : BigInt(converted);
  if (type === 'binary') return Buffer.from(converted, 'base64').toString('hex');
  return type === 'decimal' ? Number(converted) : converted;
}

const SURROGATES_AND_ABOVE = 0xd800;

/** JavaScript orders text by UTF-16 unit, which puts an emoji before `ﬁ`. */
function compareCodePoints(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let index = 0; index < length; index++) {
    const left = a.charCodeAt(index);
    const right = b.charCodeAt(index);
    if (left === right) continue;
    if (left < SURROGATES_AND_ABOVE || right < SURROGATES_AND_ABOVE) return left - right;
    return (a.codePointAt(index) as number) - (b.codePointAt(index) as number);
  }
  return a.length - b.length;
}

/** Numbers come before text. */
export function compareRanks(a: Rank, b: Rank): number {
  if (typeof a === 'string') return typeof b === 'string' ? compareCodePoints(a, b) : 1;
  if (typeof b === 'string') return -1;
  return a < b ? -1 : a > b ? 1 : 0;
}

/** For a field of no fixed type: as numbers if the record holds one and the other side spells one, else as text. */
export function compareDynamic(held: Rank, given: Rank): number {
  const number = typeof held === 'number' ? toNumber(given) : undefined;
  return number === undefined ? compareCodePoints(String(held), String(given)) : compareRanks(held, number);
}
