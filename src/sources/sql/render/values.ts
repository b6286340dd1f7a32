import { AttacheError } from '../../../model/errors.js';
import type { Scalar } from '../../../model/field.js';
import { quoted } from '../../../model/suggest.js';
import { isNumeric } from '../../../query/convert.js';
import { plainField } from '../../../query/operands.js';
import type { Writer } from './current.js';
import type { Dialect, Typed } from './dialect.js';
import { type Bindable, joined, parameter, type Sql, sql } from './sql.js';

export const TEXT = plainField('', 'text');
export const FLOAT = plainField('', 'float');

// The longest text that MySQL can index in a derived table.
const SHORT_TEXT = 191;
const FEW_VALUES = 8;

/** A value of no fixed type travels as text. */
export function carriedAs(field: Typed): Typed {
  return field.type === 'any' ? TEXT : field;
}

export function encode(value: Scalar | null, field: Typed, dialect: Dialect): Bindable {
  if (value === null) return null;
  return dialect.encode(field.type === 'any' ? String(value) : value, carriedAs(field)) ?? null;
}

export function isLong(value: Bindable): boolean {
  return typeof value === 'string' && value.length > SHORT_TEXT;
}

export function literalSql(value: Scalar, field: Typed, dialect: Dialect): Sql {
  // A number beyond the column's range still has an order among its values.
  for (const as of isNumeric(field.type) ? [field, plainField('', 'decimal'), FLOAT] : [field]) {
    const encoded = encode(value, as, dialect);
    if (encoded !== null) return dialect.cast(parameter(encoded), carriedAs(as));
  }
  throw new AttacheError('invalid_request', `The database cannot hold ${quoted(value)}, so it cannot compare with it.`);
}

export function amongSql(held: Sql, values: readonly Scalar[], field: Typed, { dialect, alias }: Writer): Sql {
  const encoded = values.map((value) => encode(value, field, dialect)).filter((value) => value !== null);
  // False, but unknown for null, as any other list would be.
  if (encoded.length === 0) return sql`${held} <> ${held}`;
  if (dialect.among) return dialect.among(held, encoded, field);
  if (encoded.length <= FEW_VALUES)
    return sql`${held} IN (${joined(encoded.map((value) => dialect.cast(parameter(value), field)))})`;
  const name = alias();
  const rows = encoded.map((value) => [value]);
  return sql`${held} IN (SELECT ${name}.v0 FROM ${dialect.keyTable(name, [field], () => rows, encoded.some(isLong))})`;
}
