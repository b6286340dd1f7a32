import type { Comparator, Condition, Operand } from '../../model/condition.js';
import type { Field, Scalar } from '../../model/field.js';
import { compare, conjuncts, leaves, mapLeaves } from '../../query/conditions.js';
import { isWhole } from '../../query/convert.js';
import { operandName, plainField, typeOf } from '../../query/operands.js';

/** A filter taken apart into its form and its values, so that many parents' filters can share one statement. */
export interface Pattern {
  /** The same for filters that differ only in their values. */
  readonly form: string;
  readonly slots: readonly Field[];
  /** Several where `in` gave a choice. */
  readonly tuples: readonly (readonly Scalar[])[];
  conditionFrom(firstSlot: number): Condition;
}

/** A leaf whose value becomes a slot. */
interface Opening {
  readonly leaf: Condition;
  readonly operand: Operand;
  readonly comparator: Comparator;
  readonly values: readonly Scalar[];
}

function formOf(condition: Condition): unknown {
  switch (condition.kind) {
    case 'all':
    case 'any':
      return [condition.kind, ...condition.conditions.map(formOf)];
    case 'not':
      return ['not', formOf(condition.condition)];
    case 'related':
      return [condition.name, condition.traversal.target.name, condition.atLeast, formOf(condition.where)];
    case 'compare': {
      const { operand, comparator, value } = condition;
      return [operandName(operand), comparator, value.kind === 'slot' ? value.as.type : value];
    }
    case 'in':
      return [operandName(condition.operand), condition.values];
    default:
      return [condition.kind, 'operand' in condition && operandName(condition.operand)];
  }
}

function openingsOf(filter: Condition): Opening[] {
  // Only one list is spread, since several would multiply.
  const list = conjuncts(filter).find((part) => part.kind === 'in');
  return leaves(filter).flatMap((leaf): Opening[] => {
    if (leaf === list) return [{ leaf, operand: leaf.operand, comparator: 'eq', values: leaf.values as Scalar[] }];
    return leaf.kind === 'compare' && leaf.value.kind === 'literal'
      ? [{ ...leaf, leaf, values: [leaf.value.value] }]
      : [];
  });
}

function slotFor({ operand, values }: Opening): Field {
  const field = typeOf(operand);
  return field.type === 'integer' && !values.every(isWhole) ? plainField(field.name, 'float') : field;
}

export function patternOf(filter: Condition): Pattern {
  const openings = openingsOf(filter);
  const slots = openings.map(slotFor);
  const conditionFrom = (firstSlot: number): Condition =>
    mapLeaves(filter, (leaf) => {
      const index = openings.findIndex((opening) => opening.leaf === leaf);
      const opening = openings[index];
      if (!opening) return leaf;
      return compare(opening.operand, opening.comparator, {
        kind: 'slot',
        slot: firstSlot + index,
        as: slots[index] as Field,
      });
    });
  const tuples = openings.reduce<Scalar[][]>(
    (made, { values }) => made.flatMap((tuple) => values.map((value) => [...tuple, value])),
    [[]],
  );
  return { form: JSON.stringify(formOf(conditionFrom(0))), slots, tuples, conditionFrom };
}
