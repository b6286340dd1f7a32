import { exactInteger } from '../../../query/json.js';
import type { Decoder } from '../connections/rows.js';
import { jsonOrText, quickInstant } from '../connections/values.js';
import type { Column } from '../driver.js';

export type SqliteValue = string | number | bigint | Buffer;

/** A smaller number is read as seconds, a larger as milliseconds. This one would be the year 5138, or 1973. */
const FIRST_MILLISECONDS = 1e11;
const EARLIEST = Date.parse('0001-01-01T00:00:00Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

/** The library gives every integer as a bigint. This makes it a number where that is exact, as decoders expect. */
export function narrowed<V>(value: V): V | number {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** A stored time, as text or as whole seconds or milliseconds since 1970, in the form that `toInstant` gives. */
function instantOf(value: SqliteValue, zone: string): string | undefined {
  if (typeof value === 'string') return quickInstant(value, zone);
  if (typeof value !== 'number' || !Number.isInteger(value)) return undefined;
  const moment = Math.abs(value) < FIRST_MILLISECONDS ? value * 1000 : value;
  return moment < EARLIEST || moment > LATEST ? undefined : new Date(moment).toISOString().replace('.000Z', 'Z');
}

function asStored(value: SqliteValue): string | number {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  return typeof value === 'bigint' ? exactInteger(value) : value.toString('base64');
}

/** A column's type is only a hint in SQLite: a value that does not fit it is shown as what it is. */
export function sqliteDecoder({ type, zone = 'UTC' }: Column): Decoder<SqliteValue> {
  switch (type) {
    case 'boolean':
      return (value) => (value === 0 || value === 1 ? value === 1 : asStored(value));
    case 'timestamp':
      return (value) => instantOf(value, zone) ?? asStored(value);
    case 'json':
      return (value) => (typeof value === 'string' ? jsonOrText(value) : asStored(value));
    default:
      return asStored;
  }
}
