import type { Traversal } from './catalog.js';
import type { Field, Scalar } from './record.js';

/**
 * A conversion that is applied before a value is compared. It gives null where the value does not convert. `text`
 * compares by code point, `dayEnd` takes a bare date for the end of its day, and `ifNumber` keeps only real numbers.
 */
export type View = 'number' | 'ifNumber' | 'text' | 'boolean' | 'instant' | 'dayEnd';

export interface FieldOperand {
  readonly kind: 'field';
  readonly field: Field;
  /** Keys that lead into an object. */
  readonly path: readonly string[];
  readonly view?: View;
  /** Set when the field is the pivot table's. */
  readonly ofPivot?: boolean;
}

/** Something about a record that can be compared or sorted. */
export type Operand =
  | FieldOperand
  /** Metres from the parent, on a `near` link. */
  | { readonly kind: 'distance' }
  /** Where in the parent's list the record stands. */
  | { readonly kind: 'position' }
  | Aggregate
  /** Text that is equal for two records exactly when these fields are, whatever their collation. */
  | { readonly kind: 'fingerprint'; readonly fields: readonly string[] }
  | SlotValue;

export type AggregateFunction = 'count';

/** The records that an aggregate is taken over. */
export interface AggregateInput {
  readonly traversal: Traversal;
  /** Holds after the traversal's own limit. */
  readonly where: Condition;
  /** What the function reads of each record. A count reads nothing. */
  readonly field?: FieldOperand;
}

/** A function over a relation. Filters, sorts, `_count` and `total` all use it. */
export interface Aggregate {
  readonly kind: 'aggregate';
  readonly function: AggregateFunction;
  readonly relation: string;
  /** One for each traversal of the relation. Unless it is `mixed`, a parent has records by only one of them. */
  readonly inputs: readonly AggregateInput[];
  readonly mixed?: boolean;
  /** Set when records past so many could not change the outcome of a filter, and so need not be read. */
  readonly enough?: number;
  /** Set inside a scope, since no stale record may decide one. */
  readonly fresh?: boolean;
  /** Set inside a negation in a scope, where fewer records here mean that the caller sees more. */
  readonly negated?: boolean;
  /** Set when the values were found in another source. */
  readonly precomputed?: Precomputed;
}

/** An aggregate's value for each parent that has records. */
export interface Precomputed {
  /** What the parents' database finds a parent by. */
  readonly by: Operand;
  readonly values: ReadonlyMap<Scalar, Scalar | null>;
}

/** One of the values in a parent's key. */
export interface SlotValue {
  readonly kind: 'slot';
  readonly slot: number;
  readonly as: Field;
}

/**
 * A value that differs between the requests that share a plan. The plan holds only this placeholder. `nowhere` stands
 * for a value that the user's code left undefined, which counts as a missing claim.
 */
export type Parameter = { readonly kind: 'parameter' } & (
  | { readonly from: 'claim'; readonly name: string }
  | { readonly from: 'now' | 'cursor' | 'nowhere' }
);

/** One request's values, already in the type of the field that each is compared with. An `in` has a list. */
export type ParameterValues = ReadonlyMap<Parameter, Scalar | readonly Scalar[]>;

export type Value = { readonly kind: 'literal'; readonly value: Scalar } | SlotValue | Parameter;

export type Comparator = 'eq' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'startsWith';

export interface Comparison {
  readonly kind: 'compare';
  readonly operand: Operand;
  readonly comparator: Comparator;
  readonly value: Value;
}

export interface Membership {
  readonly kind: 'in';
  readonly operand: Operand;
  readonly values: readonly Scalar[] | Parameter;
}

/** A relation has at least so many records. It is never unknown, and need not count to the end. */
export interface AtLeast {
  readonly kind: 'atLeast';
  readonly operand: Aggregate;
  readonly count: number;
}

/** The field holds a list, and one of its elements is the slot's value. */
export interface ListMembership {
  readonly kind: 'lists';
  readonly operand: FieldOperand;
  readonly separator: string;
  readonly value: SlotValue;
}

export interface Nearness {
  readonly kind: 'near';
  readonly lat: FieldOperand;
  readonly lng: FieldOperand;
  readonly metres: number;
  readonly centre: { readonly lat: SlotValue; readonly lng: SlotValue };
}

/** True, false or unknown for a record, as in SQL. */
export type Condition =
  | { readonly kind: 'all' | 'any'; readonly conditions: readonly Condition[] }
  | { readonly kind: 'not'; readonly condition: Condition }
  | { readonly kind: 'null'; readonly operand: Operand }
  | { readonly kind: 'unknown' }
  | Comparison
  | Membership
  | AtLeast
  | ListMembership
  | Nearness;

export interface SortKey {
  readonly operand: Operand;
  readonly descending: boolean;
}
