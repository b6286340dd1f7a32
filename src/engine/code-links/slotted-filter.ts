import type { Comparator, Condition, Operand, ParameterValues } from '../../model/condition.js';
import type { Field, Scalar } from '../../model/record.js';
import { compare, conjuncts, leaves, mapLeaves, resolved } from '../../query/conditions.js';
import { isWhole } from '../../query/convert.js';
import { operandName, plainField, typeOf } from '../../query/operands.js';

/**
 * A filter whose values have become slots, so that many parents' filters can share one statement. `{ author_id: 7 }`
 * is the form "author_id equals a slot" and the tuple `[7]`.
 */
export interface SlottedFilter {
  /** The same for filters that differ only in their values. */
  readonly form: string;
  readonly slots: readonly Field[];
  /** Several where `in` gave a choice. */
  readonly tuples: readonly (readonly Scalar[])[];
  /** The form as a condition, with its slots numbered from `firstSlot`. */
  conditionFrom(firstSlot: number): Condition;
}

/** A leaf whose value becomes a slot. */
interface ValueLeaf {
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
    case 'atLeast': {
      const { relation, inputs } = condition.operand;
      return [relation, condition.count, inputs.map(({ traversal, where }) => [traversal.target.name, formOf(where)])];
    }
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

function valueLeavesOf(filter: Condition, parameters: ParameterValues): ValueLeaf[] {
  // Only one list gives a tuple for each item, since several would multiply.
  const list = conjuncts(filter).find((part) => part.kind === 'in');
  return leaves(filter).flatMap((leaf): ValueLeaf[] => {
    if (leaf === list) return [{ ...leaf, leaf, comparator: 'eq', values: resolved(leaf.values, parameters) }];
    if (leaf.kind !== 'compare' || leaf.value.kind === 'slot') return [];
    const value = leaf.value.kind === 'literal' ? leaf.value.value : resolved<Scalar>(leaf.value, parameters);
    return [{ ...leaf, leaf, values: [value] }];
  });
}

function slotFor({ operand, values }: ValueLeaf): Field {
  const field = typeOf(operand);
  return field.type === 'integer' && !values.every(isWhole) ? plainField(field.name, 'float') : field;
}

export function slotted(filter: Condition, parameters: ParameterValues): SlottedFilter {
  const valueLeaves = valueLeavesOf(filter, parameters);
  const slots = valueLeaves.map(slotFor);
  const conditionFrom = (firstSlot: number): Condition =>
    mapLeaves(filter, (leaf) => {
      const index = valueLeaves.findIndex((found) => found.leaf === leaf);
      const found = valueLeaves[index];
      if (!found) return leaf;
      return compare(found.operand, found.comparator, {
        kind: 'slot',
        slot: firstSlot + index,
        as: slots[index] as Field,
      });
    });
  const tuples = valueLeaves.reduce<Scalar[][]>(
    (made, { values }) => made.flatMap((tuple) => values.map((value) => [...tuple, value])),
    [[]],
  );
  return { form: JSON.stringify(formOf(conditionFrom(0))), slots, tuples, conditionFrom };
}
