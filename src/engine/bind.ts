import type { Condition, SortKey } from '../model/condition.js';
import { AttacheError } from '../model/errors.js';
import { ensure } from '../model/memo.js';
import type { Stage, Traversal } from '../model/relation.js';
import type { Resource } from '../model/resource.js';
import { all, any, FALSE, not, TRUE } from '../query/conditions.js';
import { restricted } from '../query/traversals.js';
import { lateValueOf, withLateValue } from './late-values.js';
import { contextFor, type Request, type Site } from './request.js';

interface Binding {
  readonly request: Request;
  /** What the result turned out to depend on. */
  readonly uses: { request: boolean; now: boolean };
  /** Inside a scope, a negation would turn "no records" into a grant, so a missing claim has to travel further up. */
  readonly inScope: boolean;
  readonly negated: boolean;
}

/** Stands for a condition, or a traversal, that a missing claim has made void. */
type Bound<T> = T | undefined;

// Routes that depend on no request are bound once, so that everything derived from them is made once too.
const settled = new WeakMap<Traversal, Traversal>();

async function each<T, R>(items: readonly T[], bind: (item: T) => Promise<Bound<R>>): Promise<Bound<R[]>> {
  const bound = await Promise.all(items.map(bind));
  return bound.includes(undefined) ? undefined : (bound as R[]);
}

function scopeOf(resource: Resource, { request, uses }: Binding): Condition | Promise<Condition> {
  const { scope = TRUE, name } = resource;
  if (typeof scope !== 'function') return scope;
  uses.request = true;
  if (request.deciding.includes(name)) {
    const cycle = [...request.deciding, name].join(' → ');
    const mend = 'Read a second resource on the same table, with no scope and `expose: false`.';
    throw new AttacheError('invalid_configuration', `The scope of ${name} depends on itself: ${cycle}. ${mend}`);
  }
  return ensure(request.scopes, resource, () => request.allowance.deadline.race(scope(contextFor(request, name))));
}

async function bindCondition(condition: Condition, binding: Binding): Promise<Bound<Condition>> {
  switch (condition.kind) {
    case 'all': {
      const parts = await each(condition.conditions, (part) => bindCondition(part, binding));
      return parts && all(parts);
    }
    case 'any': {
      const absorb = (part: Bound<Condition>): Bound<Condition> => (binding.negated ? part : (part ?? FALSE));
      const parts = await each(condition.conditions, async (part) => absorb(await bindCondition(part, binding)));
      return parts && any(parts);
    }
    case 'not': {
      const inner = await bindCondition(condition.condition, { ...binding, negated: true });
      return inner && not(inner);
    }
    case 'related': {
      const [traversal, where] = await Promise.all([
        bindWay(condition.traversal, binding),
        bindCondition(condition.where, binding),
      ]);
      return (
        traversal &&
        where && { ...condition, traversal, where, fresh: binding.inScope, denies: binding.inScope && binding.negated }
      );
    }
    case 'compare':
    case 'in': {
      const late = lateValueOf(condition);
      if (!late) return condition;
      binding.uses.request = true;
      binding.uses.now ||= late.kind === 'now';
      return withLateValue(condition, late, binding.request, binding.negated);
    }
    default:
      return condition;
  }
}

/** A scope or a relation's filter: where a missing claim stops, and simply leaves no records. */
async function bindWhole(condition: Condition, binding: Binding, isScope: boolean): Promise<Bound<Condition>> {
  if (binding.inScope && binding.negated) return bindCondition(condition, binding);
  return (await bindCondition(condition, { ...binding, inScope: binding.inScope || isScope, negated: false })) ?? FALSE;
}

async function bindKey(key: SortKey, binding: Binding): Promise<Bound<SortKey>> {
  if (key.operand.kind !== 'count') return key;
  const traversals = await each(key.operand.traversals, (traversal) => bindWay(traversal, binding));
  return traversals && { ...key, operand: { ...key.operand, traversals } };
}

async function bindStage(stage: Stage, binding: Binding): Promise<Bound<Stage>> {
  const [where, order] = await Promise.all([
    bindWhole(stage.where, binding, false),
    each(stage.order, (key) => bindKey(key, binding)),
  ]);
  return where && order && { ...stage, where, order };
}

async function bindWay(traversal: Traversal, binding: Binding): Promise<Bound<Traversal>> {
  const stages = await each(traversal.stages, (stage) => bindStage(stage, binding));
  if (!stages) return undefined;
  if (traversal.kind === 'chain') {
    const hops = await each(traversal.hops, (hop) => bindWay(hop, binding));
    return hops && { ...traversal, hops, stages };
  }
  const { request } = binding;
  const scope = await scopeOf(traversal.target, binding);
  // What a function gave may name relations, whose scopes must know who is waiting for them.
  const deciding = [...request.deciding, traversal.target.name];
  const bound = await bindWhole(
    scope,
    scope === TRUE ? binding : { ...binding, request: { ...request, deciding } },
    true,
  );
  return bound && restricted({ ...traversal, stages, fleeting: binding.uses.now }, bound);
}

/** The traversal as this caller may take it: with every scope on the way added, and claims and the time filled in. */
export function bindTraversal(traversal: Traversal, request: Request): Traversal | Promise<Traversal> {
  return settled.get(traversal) ?? bindAfresh(traversal, request);
}

async function bindAfresh(traversal: Traversal, request: Request): Promise<Traversal> {
  const uses = { request: false, now: false };
  const bound = (await bindWay(traversal, { request, uses, inScope: false, negated: false })) as Traversal;
  if (!uses.request) settled.set(traversal, bound);
  return bound;
}

/** For a filter that a link's code gave. By then it is too late to void a scope, so one that would grant is refused. */
export async function bindFilter(condition: Condition, { request, fresh, denies = false }: Site): Promise<Condition> {
  const binding = { request, uses: { request: true, now: false }, inScope: fresh, negated: denies };
  const bound = await bindCondition(condition, binding);
  if (!bound && denies) throw new AttacheError('forbidden', 'These records need a claim that the caller lacks.');
  return bound ?? FALSE;
}
