import type { Condition, SlotValue } from '../../model/condition.js';
import type { Field, Scalar } from '../../model/field.js';
import { all, conjuncts, mapLeaves } from '../../query/conditions.js';
import { operandName, typeOf } from '../../query/operands.js';

/** A filter taken apart into its form and its values, so that many parents' filters can share one statement. */
export interface Pattern {
  /** The same for filters that differ only in their values. */
  readonly form: string;
  readonly slots: readonly Field[];
  /** Several where `in` gave a choice. */
  readonly tuples: readonly (readonly Scalar[])[];
  conditionFrom(firstSlot: number): Condition;
}

function formOf(condition: Condition): unknown {
  switch (condition.kind) {
    case 'all':
    case 'any':
      return [condition.kind, ...condition.conditions.map(formOf)];
    case 'not':
      return ['not', formOf(condition.condition)];
    case 'related':
      return [condition.name, condition.route.target.name, condition.atLeast, formOf(condition.where)];
    case 'compare':
      return [
        operandName(condition.operand),
        condition.comparator,
        condition.value.kind === 'literal' && [condition.value.value],
      ];
    case 'in':
      return [operandName(condition.operand), condition.values];
    default:
      return [condition.kind, 'operand' in condition && operandName(condition.operand)];
  }
}

export function patternOf(filter: Condition): Pattern {
  // Only one list is spread, since several would multiply.
  const list = conjuncts(filter).find((part) => part.kind === 'in');
  const slots: Field[] = [];
  const choices: (readonly Scalar[])[] = [];

  function conditionFrom(firstSlot: number): Condition {
    let index = 0;
    return mapLeaves(all([filter]), (leaf) => {
      const isFixed = leaf.kind === 'compare' && leaf.value.kind === 'literal';
      if (leaf !== list && !isFixed) return leaf;
      const { operand } = leaf as Extract<Condition, { kind: 'compare' | 'in' }>;
      const value: SlotValue = { kind: 'slot', slot: firstSlot + index, as: typeOf(operand) };
      slots[index] = value.as;
      choices[index++] =
        leaf.kind === 'compare' && leaf.value.kind === 'literal' ? [leaf.value.value] : (list?.values as Scalar[]);
      return { kind: 'compare', operand, comparator: leaf.kind === 'compare' ? leaf.comparator : 'eq', value };
    });
  }

  const form = JSON.stringify(formOf(conditionFrom(0)));
  const tuples = choices.reduce<Scalar[][]>(
    (made, values) => made.flatMap((tuple) => values.map((value) => [...tuple, value])),
    [[]],
  );
  return { form, slots, tuples, conditionFrom };
}
