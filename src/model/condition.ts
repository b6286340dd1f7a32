import type { Field, Scalar } from './field.js';
import type { Traversal } from './relation.js';

/**
 * Another reading of a value, null where it has none: as a number, as text that compares by code point, as a
 * boolean, as an instant, or as an instant where a bare date means the end of its day. `ifNumber` converts nothing.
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
  | Count
  /** Text that is equal for two records exactly when these fields are, whatever their collation. */
  | { readonly kind: 'fingerprint'; readonly fields: readonly string[] }
  | SlotValue;

/** How many records a relation has. */
export interface Count {
  readonly kind: 'count';
  readonly name: string;
  readonly traversals: readonly Traversal[];
  /** Set when the counts were found beforehand, in another source. Other records have none. */
  readonly known?: readonly { readonly when: Condition; readonly count: number }[];
}

/** One of the values in a parent's key. */
export interface SlotValue {
  readonly kind: 'slot';
  readonly slot: number;
  readonly as: Field;
}

/** A value that only a request can give. Binding replaces it with a literal. */
export type LateValue =
  { readonly kind: 'claim'; readonly name: string } | { readonly kind: 'now' } | { readonly kind: 'missing' };

export type Value = { readonly kind: 'literal'; readonly value: Scalar } | SlotValue | LateValue;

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
  readonly values: readonly Scalar[] | LateValue;
}

/** At least so many of the traversal's records satisfy `where`. Never unknown. */
export interface Related {
  readonly kind: 'related';
  readonly name: string;
  readonly traversal: Traversal;
  readonly where: Condition;
  readonly atLeast: number;
  /** Set when a scope asks, since no stale record may decide one. */
  readonly fresh?: boolean;
  /** Set when a scope grants records for the lack of these. */
  readonly denies?: boolean;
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
  | Related
  | ListMembership
  | Nearness;

export interface SortKey {
  readonly operand: Operand;
  readonly descending: boolean;
}
