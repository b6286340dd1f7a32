import type { Resource, Stage, Traversal } from '../../model/catalog.js';
import type { Aggregate, AggregateInput, Condition, Operand, SortKey } from '../../model/condition.js';
import { AttacheError } from '../../model/errors.js';
import { ensure } from '../../model/memo.js';
import { all, any, FALSE, not, parameterOf, TRUE } from '../../query/conditions.js';
import { restricted } from '../../query/traversals.js';
import type { RequestState } from '../request.js';
import { bindParameter, MISSING_CLAIM, type ParameterUse, type Presence } from './parameters.js';

/** What a bound traversal or aggregate turned out to depend on. */
export interface Dependencies {
  readonly parameters: { readonly use: ParameterUse; readonly presence: Presence }[];
  /** Whether a scope on the way is a function, whose filter may differ in any way between requests. */
  ranCode: boolean;
}

/** Where the walk through a traversal stands. */
export interface Binder {
  readonly request: RequestState;
  readonly dependencies: Dependencies;
  /** The resources whose scopes are waiting for this part. */
  readonly pendingScopes: readonly string[];
  readonly inScope: boolean;
  readonly negated: boolean;
}

/** A missing claim is passed upward, until it reaches a place where "false" cannot grant anything. */
type Bound<T> = T | typeof MISSING_CLAIM;

async function bindEach<T, R>(items: readonly T[], bind: (item: T) => Promise<Bound<R>>): Promise<Bound<R[]>> {
  const bound = await Promise.all(items.map(bind));
  return bound.some((item) => item === MISSING_CLAIM) ? MISSING_CLAIM : (bound as R[]);
}

export function orFalse(condition: Bound<Condition>): Condition {
  return condition === MISSING_CLAIM ? FALSE : condition;
}

function scopeOf(resource: Resource, { request, dependencies, pendingScopes }: Binder): Condition | Promise<Condition> {
  const { scope = TRUE, name } = resource;
  if (typeof scope !== 'function') return scope;
  dependencies.ranCode = true;
  if (pendingScopes.includes(name)) {
    const cycle = [...pendingScopes, name].join(' → ');
    const mend = 'Read a second resource on the same table, with no scope and `expose: false`.';
    throw new AttacheError('invalid_configuration', `The scope of ${name} depends on itself: ${cycle}. ${mend}`);
  }
  return ensure(request.scopes, resource, () =>
    request.allowance.deadline.race(scope(request.userContext({ pendingScopes: [...pendingScopes, name] }))),
  );
}

async function bindLeaf(leaf: Condition, binder: Binder): Promise<Bound<Condition>> {
  const parameter = parameterOf(leaf);
  if (parameter) {
    const use = { parameter, leaf: leaf as ParameterUse['leaf'], negated: binder.negated };
    const presence = bindParameter(use, binder.request);
    binder.dependencies.parameters.push({ use, presence });
    if (presence !== 'given') return presence === 'empty list' ? FALSE : MISSING_CLAIM;
  }
  if (!('operand' in leaf) || leaf.operand.kind !== 'aggregate') return leaf;
  const operand = await bindOperand(leaf.operand, binder);
  return operand === MISSING_CLAIM ? MISSING_CLAIM : ({ ...leaf, operand } as Condition);
}

export async function bindCondition(condition: Condition, binder: Binder): Promise<Bound<Condition>> {
  if (condition.kind === 'not') {
    const inner = await bindCondition(condition.condition, { ...binder, negated: true });
    return inner === MISSING_CLAIM ? MISSING_CLAIM : not(inner);
  }
  if (!('conditions' in condition)) return bindLeaf(condition, binder);
  const parts = await Promise.all(condition.conditions.map((part) => bindCondition(part, binder)));
  // Outside a negation, an `or` loses only the branch that lacks its claim.
  if (condition.kind === 'any' && !binder.negated) return any(parts.map(orFalse));
  if (parts.includes(MISSING_CLAIM)) return MISSING_CLAIM;
  return (condition.kind === 'all' ? all : any)(parts as Condition[]);
}

/**
 * A whole scope, or a relation's whole filter, where a missing claim leaves no records. Inside a negation in another
 * scope, "no records" would grant that scope's records, so there it goes on upward.
 */
async function bindWhole(condition: Condition, binder: Binder, isScope: boolean): Promise<Bound<Condition>> {
  if (binder.inScope && binder.negated) return bindCondition(condition, binder);
  return orFalse(await bindCondition(condition, { ...binder, inScope: binder.inScope || isScope, negated: false }));
}

async function bindInput(input: AggregateInput, binder: Binder): Promise<Bound<AggregateInput>> {
  const [traversal, where] = await Promise.all([
    withScopes(input.traversal, binder),
    bindCondition(input.where, binder),
  ]);
  return traversal === MISSING_CLAIM || where === MISSING_CLAIM ? MISSING_CLAIM : { ...input, traversal, where };
}

export async function bindOperand<O extends Operand>(operand: O, binder: Binder): Promise<Bound<O | Aggregate>> {
  if (operand.kind !== 'aggregate') return operand;
  const inputs = await bindEach(operand.inputs, (input) => bindInput(input, binder));
  if (inputs === MISSING_CLAIM) return MISSING_CLAIM;
  return { ...operand, inputs, fresh: binder.inScope, negated: binder.inScope && binder.negated };
}

async function bindSortKey(key: SortKey, binder: Binder): Promise<Bound<SortKey>> {
  const operand = await bindOperand(key.operand, binder);
  return operand === MISSING_CLAIM ? MISSING_CLAIM : { ...key, operand };
}

async function bindStage(stage: Stage, binder: Binder): Promise<Bound<Stage>> {
  const [where, order] = await Promise.all([
    bindWhole(stage.where, binder, false),
    bindEach(stage.order, (key) => bindSortKey(key, binder)),
  ]);
  return where === MISSING_CLAIM || order === MISSING_CLAIM ? MISSING_CLAIM : { ...stage, where, order };
}

/** Adds the scope of each resource on the way, also inside filters, sorts and other scopes. */
export async function withScopes(traversal: Traversal, binder: Binder): Promise<Bound<Traversal>> {
  const stages = await bindEach(traversal.stages, (stage) => bindStage(stage, binder));
  if (stages === MISSING_CLAIM) return MISSING_CLAIM;
  if (traversal.kind === 'chain') {
    const hops = await bindEach(traversal.hops, (hop) => withScopes(hop, binder));
    return hops === MISSING_CLAIM ? MISSING_CLAIM : { ...traversal, hops, stages };
  }
  const { target } = traversal;
  // The scope may name relations, whose own scopes must know which are waiting for them.
  const inner = { ...binder, pendingScopes: [...binder.pendingScopes, target.name] };
  const scope = await bindWhole(await scopeOf(target, binder), inner, true);
  return scope === MISSING_CLAIM ? MISSING_CLAIM : restricted({ ...traversal, stages }, scope);
}
