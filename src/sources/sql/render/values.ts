import type { Membership, Parameter, ParameterValues } from '../../../model/condition.js';
import { AttacheError, quoted } from '../../../model/errors.js';
import type { Scalar } from '../../../model/record.js';
import { isParameter, resolved } from '../../../query/conditions.js';
import { isNumeric } from '../../../query/convert.js';
import { plainField } from '../../../query/operands.js';
import type { Writer } from './current.js';
import type { Dialect, Typed } from './dialect.js';
import { type Bindable, joined, type Sql, sql } from './sql.js';

export const TEXT = plainField('', 'text');
export const FLOAT = plainField('', 'float');
// MySQL carries text without a collation as bytes, four for each character, which are then too long to index.
export const FINGERPRINT: Typed = { ...TEXT, charset: 'utf8mb4', collation: 'utf8mb4_bin' };
const DECIMAL = plainField('', 'decimal');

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

/** Derives something from a value: once if the value is fixed, and for each request if it is a parameter. */
function derived<V extends Scalar | readonly Scalar[], T>(
  given: V | Parameter,
  derive: (value: V) => T,
): (parameters: ParameterValues) => T {
  if (isParameter(given)) return (parameters) => derive(resolved<V>(given, parameters));
  const fixed = derive(given);
  return () => fixed;
}

export function valueSql(given: Scalar | Parameter, field: Typed, { dialect, assume }: Writer): Sql {
  // A number beyond the column's range still has an order among its values.
  const types = isNumeric(field.type) ? [field, DECIMAL, FLOAT] : [field];
  function typeFor(value: Scalar): Typed {
    const type = types.find((as) => encode(value, as, dialect) !== null);
    if (type) return type;
    const problem = `The database cannot hold ${quoted(value)}, so it cannot compare with it.`;
    throw new AttacheError('invalid_request', problem);
  }
  const as = assume(derived(given, typeFor));
  const encoded = derived(given, (value: Scalar) => encode(value, as, dialect));
  return dialect.cast({ bind: ({ parameters }) => encoded(parameters) }, carriedAs(as));
}

/** Whether `held` is among the values of the list. `pick` gives those of them that can be of the field's type. */
export function amongSql(
  held: Sql,
  list: Membership['values'],
  field: Typed,
  { dialect, alias, assume }: Writer,
  pick = (values: readonly Scalar[]): readonly Scalar[] => values,
): Sql {
  const encoded = derived(list, (values: readonly Scalar[]) =>
    pick(values)
      .map((value) => encode(value, field, dialect))
      .filter((value) => value !== null),
  );
  // False, but unknown for null, as any other list would be.
  if (assume((parameters) => encoded(parameters).length === 0)) return sql`${held} <> ${held}`;
  if (dialect.among) return dialect.among(held, ({ parameters }) => encoded(parameters), field);

  const length = assume((parameters) => Math.min(encoded(parameters).length, FEW_VALUES + 1));
  if (length <= FEW_VALUES) {
    const item = (index: number): Sql => ({ bind: ({ parameters }) => encoded(parameters)[index] ?? null });
    return sql`${held} IN (${joined(Array.from({ length }, (_, index) => dialect.cast(item(index), field)))})`;
  }
  const name = alias();
  const long = assume((parameters) => encoded(parameters).some(isLong));
  const table = dialect.keyTable(name, [field], ({ parameters }) => encoded(parameters).map((value) => [value]), long);
  return sql`${held} IN (SELECT ${name}.v0 FROM ${table})`;
}
