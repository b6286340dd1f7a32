import type { Comparator, Condition, Operand, Parameter, ParameterValues, Value } from '../model/condition.js';
import type { Scalar } from '../model/record.js';

export const TRUE: Condition = { kind: 'all', conditions: [] };
export const FALSE: Condition = { kind: 'any', conditions: [] };
export const UNKNOWN: Condition = { kind: 'unknown' };

function junction(kind: 'all' | 'any', parts: readonly Condition[]): Condition {
  const [neutral, decisive] = kind === 'all' ? [TRUE, FALSE] : [FALSE, TRUE];
  const conditions = parts.flatMap((part) => (part.kind === kind ? part.conditions : [part]));
  if (conditions.includes(decisive)) return decisive;
  return conditions.length > 1 ? { kind, conditions } : (conditions[0] ?? neutral);
}

export function all(conditions: readonly Condition[]): Condition {
  return junction('all', conditions);
}

export function any(conditions: readonly Condition[]): Condition {
  return junction('any', conditions);
}

export function not(condition: Condition): Condition {
  if (condition === TRUE) return FALSE;
  return condition === FALSE ? TRUE : { kind: 'not', condition };
}

export function isNull(operand: Operand): Condition {
  return { kind: 'null', operand };
}

export function literal(value: Scalar): Value {
  return { kind: 'literal', value };
}

export function isParameter(given: unknown): given is Parameter {
  return (given as Partial<Parameter> | null)?.kind === 'parameter';
}

/** The parameter that a leaf compares with, if it does. */
export function parameterOf(leaf: Condition): Parameter | undefined {
  const given = leaf.kind === 'compare' ? leaf.value : leaf.kind === 'in' ? leaf.values : undefined;
  return isParameter(given) ? given : undefined;
}

/** A fixed value as it is, and a parameter's value in this request. */
export function resolved<V extends Scalar | readonly Scalar[]>(given: V | Parameter, parameters: ParameterValues): V {
  if (!isParameter(given)) return given;
  const value = parameters.get(given);
  // Going on would compare with nothing, in what may be a scope.
  if (value === undefined) throw new Error(`A parameter from the ${given.from} was read before it was bound.`);
  return value as V;
}

export function compare(operand: Operand, comparator: Comparator, value: Value): Condition {
  return { kind: 'compare', operand, comparator, value };
}

/** The parts that must each hold. */
export function conjuncts(condition: Condition): readonly Condition[] {
  return condition.kind === 'all' ? condition.conditions : [condition];
}

/** The comparisons that `and`, `or` and `not` combine, without those inside an aggregate. */
export function leaves(condition: Condition): readonly Condition[] {
  if (condition.kind === 'not') return leaves(condition.condition);
  return 'conditions' in condition ? condition.conditions.flatMap(leaves) : [condition];
}

export function mapLeaves(
  condition: Condition,
  replace: (leaf: Condition, negated: boolean) => Condition,
  negated = false,
): Condition {
  if (condition.kind === 'not') return not(mapLeaves(condition.condition, replace, !negated));
  if (!('conditions' in condition)) return replace(condition, negated);
  return junction(
    condition.kind,
    condition.conditions.map((part) => mapLeaves(part, replace, negated)),
  );
}

/** A condition that holds wherever this one might. With `b` undecided, `a AND b` gives `a`, and `a OR b` gives true. */
export function weakened(condition: Condition, undecided: (leaf: Condition) => boolean): Condition {
  return mapLeaves(condition, (leaf, negated) => (undecided(leaf) ? (negated ? FALSE : TRUE) : leaf));
}

export function operandsOf(condition: Condition): readonly Operand[] {
  return leaves(condition).flatMap((leaf) =>
    leaf.kind === 'near' ? [leaf.lat, leaf.lng] : 'operand' in leaf ? [leaf.operand] : [],
  );
}
