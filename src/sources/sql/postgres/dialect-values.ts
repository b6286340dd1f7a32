import type { Scalar } from '../../../model/record.js';
import { convert, isWhole } from '../../../query/convert.js';
import { toWallClock } from '../../../query/time.js';
import type { Typed } from '../render/dialect.js';
import type { Bindable } from '../render/sql.js';

export function isCitext({ sqlType = '' }: Typed): boolean {
  return sqlType.endsWith('."citext"');
}

/** The type that values are cast to in order to compare with a field. */
export function typeName(field: Typed): string {
  const { type, sqlType = '', zone } = field;
  switch (type) {
    case 'integer':
      return /^int\d?(\[\])?$/.test(sqlType) ? 'int8' : 'numeric';
    case 'float':
      return sqlType === 'float4' ? 'float4' : 'float8';
    case 'timestamp':
      return zone === undefined ? 'timestamptz' : 'timestamp';
    case 'decimal':
      return 'numeric';
    case 'binary':
      return 'bytea';
    case 'boolean':
    case 'date':
    case 'uuid':
      return type;
    default:
      return sqlType === 'bpchar' || isCitext(field) ? sqlType : 'text';
  }
}

/** PostgreSQL refuses a number that would overflow or vanish. */
function fitsSingle(number: number): boolean {
  const single = Math.fround(number);
  return number === 0 || !Number.isFinite(number) || (single !== 0 && Number.isFinite(single));
}

export function encode(value: Scalar, field: Typed): Bindable | undefined {
  const text = String(value);
  if (field.type === 'integer' && Number.isSafeInteger(value)) return text;
  switch (typeName(field)) {
    case 'int8':
      return isWhole(value) && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? text : undefined;
    case 'float4':
      return fitsSingle(Number(value)) ? text : undefined;
    case 'timestamp':
      return convert(value, 'timestamp') === undefined ? text : toWallClock(text, field.zone);
    case 'bytea':
      return `\\x${Buffer.from(text, 'base64').toString('hex')}`;
    default:
      return text.includes('\0') || !text.isWellFormed() ? undefined : text;
  }
}

function arrayElement(value: Bindable): string {
  if (value === null) return 'NULL';
  const text = String(value);
  return /^[\d.-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

export function arrayText(values: readonly Bindable[]): string {
  return `{${values.map(arrayElement).join(',')}}`;
}
