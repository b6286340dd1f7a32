import type { Result } from './errors.js';
import type { Tuple } from './source.js';

export type Scalar = string | number | boolean;

/** A record, its values already as JSON shows them. Rows are shared with the cache: nothing may change one. */
export type Row = Readonly<Record<string, unknown>>;

/** `json` holds objects and arrays; `any` is a field whose type only each value tells. */
export type FieldType =
  | 'integer'
  | 'float'
  | 'decimal'
  | 'text'
  | 'boolean'
  | 'date'
  | 'timestamp'
  | 'uuid'
  | 'binary'
  | 'json'
  | 'array'
  | 'any';

/** What the names in a resource's `types` stand for. */
export const DECLARED = { string: 'text', number: 'float', boolean: 'boolean' } as const;

export interface Field {
  readonly name: string;
  readonly type: FieldType;
  readonly nullable: boolean;
  /** For an array, the type of its elements. */
  readonly items?: FieldType;
  /** For an integer, whether it can pass 2^53 - 1 and so appear as a string of digits. */
  readonly wide?: boolean;
  /** The zone of a time that names none. UTC when unset. */
  readonly zone?: string;
  /** Text that the store can hold here although it is not of the type, such as `infinity`. */
  readonly oddValues?: RegExp;
  /** Whether the store can hold any value here, whatever the type, as SQLite can. */
  readonly loose?: boolean;
  /** Whether trailing spaces are only padding. */
  readonly padded?: boolean;
  /** Set when the column has been dropped since start-up. */
  readonly gone?: boolean;
  /** What a database holds, where `types` shows it as something else. */
  readonly stored?: Field;
}

/** What a source knows of its records. */
export interface Shape {
  readonly fields: ReadonlyMap<string, Field>;
  /** Whether records may have fields besides those listed. */
  readonly open: boolean;
  /** The fields that name a record; none if it has no name. */
  readonly id: readonly string[];
  /** Sets of fields that no two records share. */
  readonly uniques: readonly (readonly string[])[];
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isScalar(value: unknown): value is Scalar {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
}

/** A record as one parent has it. The row may be shared; the rest is that parent's own. */
export interface Match {
  readonly row: Row;
  /** The values that it was found by. */
  readonly tuple?: Tuple;
  readonly position?: number;
  readonly distance?: number;
  readonly pivot?: Row;
}

/** All of one parent's records, or why there are none. */
export type Matches = Result<readonly Match[]>;
