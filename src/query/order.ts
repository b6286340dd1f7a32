import type { Stage } from '../model/catalog.js';
import type { Condition, Parameter, SortKey } from '../model/condition.js';
import type { Match, Shape } from '../model/record.js';
import { compareRanks, type Rank } from './compare.js';
import { all, any, compare, FALSE, isNull, TRUE } from './conditions.js';
import { type Known, ranker } from './evaluate.js';
import { fieldOperand, operandName, plainField, typeOf, viewed } from './operands.js';

/** A value of no fixed type sorts by two keys: numbers first, then text. */
export function sortKeys({ operand, descending }: SortKey): SortKey[] {
  if (operand.kind !== 'field' || typeOf(operand).type !== 'any') return [{ operand, descending }];
  return (['ifNumber', 'text'] as const).map((view) => ({ operand: viewed(operand, view), descending }));
}

export function idOrder(shape: Shape): SortKey[] {
  const fields = shape.id.map((name) => shape.fields.get(name) ?? plainField(name, 'any'));
  return fields.flatMap((field) => sortKeys({ operand: fieldOperand(field), descending: false }));
}

/** The keys of `first`, then those of `then` that are not among them. */
export function thenBy(first: readonly SortKey[], then: readonly SortKey[]): SortKey[] {
  const keys = [...first, ...then];
  const names = keys.map((key) => operandName(key.operand));
  return keys.filter((_, index) => names.indexOf(names[index] as string) === index);
}

export function sameOrder(a: readonly SortKey[], b: readonly SortKey[]): boolean {
  return a === b || orderName(a) === orderName(b);
}

export function orderName(order: readonly SortKey[]): string {
  return order.map((key) => `${key.descending ? '-' : '+'}${operandName(key.operand)}`).join();
}

/** Stable, with nulls last in both directions. */
export function sorted<T extends Match>(matches: readonly T[], order: readonly SortKey[], known?: Known): T[] {
  // Later keys only break ties, so most of their ranks are never needed.
  const columns = order.map(({ operand, descending }) => {
    const rankOf = ranker(operand, known);
    const ranks = new Array<Rank | null | undefined>(matches.length);
    const at = (index: number): Rank | null => {
      if (ranks[index] === undefined) ranks[index] = rankOf(matches[index] as T);
      return ranks[index];
    };
    return { at, sign: descending ? -1 : 1 };
  });
  const byKeys = (a: number, b: number): number => {
    for (const { at, sign } of columns) {
      const [left, right] = [at(a), at(b)];
      if (left === right) continue;
      if (left === null || right === null) return left === null ? 1 : -1;
      const difference = compareRanks(left, right);
      if (difference !== 0) return sign * difference;
    }
    return 0;
  };
  return [...matches.keys()].sort(byKeys).map((index) => matches[index] as T);
}

/**
 * Holds for the records that come after one with these values. For two keys it is `a >= x AND (a > x OR a = x AND
 * b > y)`, where the first part adds nothing but lets an index seek.
 */
export function following(order: readonly SortKey[], values: readonly (Parameter | null)[]): Condition {
  const [key, ...laterKeys] = order;
  if (!key) return FALSE;
  const [value = null, ...laterValues] = values;
  const { operand, descending } = key;
  const later = following(laterKeys, laterValues);
  if (value === null) return all([isNull(operand), later]);
  const beyond = compare(operand, descending ? 'lt' : 'gt', value);
  const bound = later === FALSE ? TRUE : compare(operand, descending ? 'lte' : 'gte', value);
  const tied = all([compare(operand, 'eq', value), later]);
  return any([all([bound, any([beyond, tied])]), typeOf(operand).nullable ? isNull(operand) : FALSE]);
}

/** A stage's condition, with its cursor. */
export function stageCondition(stage: Stage): Condition {
  return stage.after ? all([stage.where, following(stage.order, stage.after)]) : stage.where;
}
