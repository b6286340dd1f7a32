import type { FieldOperand } from '../../../model/condition.js';
import type { Field, Scalar } from '../../../model/record.js';
import { isTemporal } from '../../../query/convert.js';
import type { Column } from '../driver.js';
import type { Arguments, Bindable, KeyRows, Sql } from './sql.js';

/** A field that may be a column, or only the type of something computed. */
export type Typed = Field & Partial<Column>;

/** A table with a row for each item of a list. */
export interface Items {
  readonly from: Sql;
  /** Trimmed, and null if that leaves nothing. */
  readonly text: Sql;
  readonly position: Sql;
}

/** All that differs between the databases' SQL. */
export interface Dialect {
  readonly has: {
    readonly numberedPlaceholders: boolean;
    readonly lateral: boolean;
    /** Whether a derived table may refer to the query around it. */
    readonly correlatedDerived: boolean;
    readonly distinctOn: boolean;
    readonly nullsLast: boolean;
    /** Whether its driver can hand on columns that are only shown, without decoding them. */
    readonly verbatim?: boolean;
  };
  quote(name: string): string;
  /** Undefined for a value that such a column could never hold. */
  encode(value: Scalar, as: Typed): Bindable | undefined;
  /** An encoded value in the field's type, and with its collation. */
  cast(encoded: Sql, as: Typed): Sql;
  /** A table of the rows, numbered from 1 in `o`, with the values in `v0`, `v1` and so on. `long` is set for long text. */
  keyTable(alias: Sql, fields: readonly Typed[], rows: (args: Arguments) => KeyRows, long: boolean): Sql;
  /** A key table of distinct `v0` and their `v1`, in a form that the planner will index for a LEFT JOIN. */
  indexable?(table: Sql, alias: Sql): Sql;
  among?(held: Sql, encoded: (args: Arguments) => readonly Bindable[], as: Typed): Sql;
  canRead(operand: FieldOperand): boolean;
  /** What an operand reads of its column, in the form in which it compares and sorts. Never of type `any`. */
  read(column: Sql, operand: FieldOperand): Sql;
  /** False if `read` converts such a column, so that its index is of no use. */
  keepsIndex?(field: Typed): boolean;
  isNull(column: Sql, operand: FieldOperand): Sql;
  /** Whether a column of no fixed type equals some text, in a way that its index can serve. */
  equalsLoosely?(column: Sql, text: Sql): Sql;
  /** A value made fit to compare with a field of its own kind; undefined if that cannot be done exactly. */
  align(value: Sql, from: Typed, to: Typed): Sql | undefined;
  /** Text as the field's type, and null where it does not spell one; undefined if the type cannot be parsed. */
  parse(text: Sql, as: Typed): Sql | undefined;
  items(column: Sql, operand: FieldOperand, separator: string, alias: Sql): Items;
  fingerprint(columns: readonly Sql[]): Sql;
  /** Where `part` starts in `text`, from 1, whatever their letter case. */
  locate(text: Sql, part: Sql): Sql;
  least(a: Sql, b: Sql): Sql;
}

// For the databases whose columns hold only their declared type.

export function inJson({ field, path }: FieldOperand): boolean {
  return field.type === 'json' || path.length > 0;
}

/** Neither can read text as a time without failing or guessing. */
export function canRead({ field, view }: FieldOperand): boolean {
  return (view !== 'instant' && view !== 'dayEnd') || isTemporal(field.type);
}
