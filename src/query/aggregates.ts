import type { Relation, Stage } from '../model/catalog.js';
import type { Aggregate, AggregateFunction, Condition, FieldOperand } from '../model/condition.js';
import type { Field, Scalar } from '../model/record.js';
import { operandsOf, TRUE } from './conditions.js';

interface Definition {
  /** The type of the value, given the field that the function reads. */
  type(field?: FieldOperand): Field;
  /** The value over no records. */
  readonly empty: Scalar | null;
  /** The value in memory, given what was read of each record. */
  reduce(values: readonly unknown[], field?: FieldOperand): Scalar | null;
}

/** What each function means. Its SQL is in `sources/sql/render/subquery.ts`. */
export const AGGREGATES: Readonly<Record<AggregateFunction, Definition>> = {
  count: {
    type: () => ({ name: 'count', type: 'integer', nullable: false }),
    empty: 0,
    reduce: (values) => values.length,
  },
};

export function countOf({ name, traversals, mixed }: Pick<Relation, 'name' | 'traversals' | 'mixed'>): Aggregate {
  const inputs = traversals.map((traversal) => ({ traversal, where: TRUE }));
  return { kind: 'aggregate', function: 'count', relation: name, inputs, mixed };
}

/** Those that a condition reads itself, without the ones inside them. */
export function aggregatesIn(condition: Condition): Aggregate[] {
  return operandsOf(condition).filter((operand) => operand.kind === 'aggregate');
}

/** Those that a stage filters by, then those that it sorts by. */
export function aggregatesOf({ where, order }: Stage): Aggregate[] {
  const sortedBy = order.map((key) => key.operand).filter((operand) => operand.kind === 'aggregate');
  return [...aggregatesIn(where), ...sortedBy];
}
