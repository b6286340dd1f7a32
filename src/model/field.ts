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
