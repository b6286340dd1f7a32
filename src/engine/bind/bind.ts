import type { Traversal } from '../../model/catalog.js';
import type { Aggregate, Condition } from '../../model/condition.js';
import { AttacheError } from '../../model/errors.js';
import { keepVariant, memo } from '../../model/memo.js';
import type { LoadContext, RequestState } from '../request.js';
import { bindParameter, MISSING_CLAIM } from './parameters.js';
import { type Binder, bindCondition, bindOperand, type Dependencies, orFalse, withScopes } from './scopes.js';

type PlanPart = Traversal | Aggregate;

/** A bound part of a plan. It serves every caller who has the same claims present, whatever their values. */
interface Variant extends Pick<Dependencies, 'parameters'> {
  readonly bound: PlanPart;
}

const variantsOf = memo((_planned: PlanPart): Variant[] => []);

function binderFor(request: RequestState): Binder {
  const dependencies = { parameters: [], ranCode: false };
  return { request, dependencies, pendingScopes: request.caller.pendingScopes, inScope: false, negated: false };
}

/** Checking a variant also gives the request its values for that variant's parameters. */
function keptVariant(planned: PlanPart, request: RequestState): PlanPart | undefined {
  const fits = ({ parameters }: Variant): boolean =>
    parameters.every(({ use, presence }) => bindParameter(use, request) === presence);
  return variantsOf(planned).find(fits)?.bound;
}

async function newVariant(planned: PlanPart, request: RequestState): Promise<PlanPart> {
  const binder = binderFor(request);
  // The result is never MISSING_CLAIM: outside any scope, that only makes false the filter that holds it.
  const bound = (await (planned.kind === 'aggregate'
    ? bindOperand(planned, binder)
    : withScopes(planned, binder))) as PlanPart;
  const { parameters, ranCode } = binder.dependencies;
  if (ranCode) return bound;
  // Another request may have made the same one in the meantime.
  return keptVariant(planned, request) ?? keepVariant(variantsOf(planned), { bound, parameters }).bound;
}

/**
 * The traversal or aggregate as this caller may take it: with every scope on the way added, and with the request's
 * claims and time among its parameters. The result is kept, so its SQL is written once too.
 */
export function bind<T extends PlanPart>(planned: T, request: RequestState): T | Promise<T> {
  return (keptVariant(planned, request) ?? newVariant(planned, request)) as T | Promise<T>;
}

/** For a filter that a link's code gave. Under a scope's negation, a missing claim would reveal records, so it throws. */
export async function bindFilter(filter: Condition, context: LoadContext): Promise<Condition> {
  const { request, fresh, negated = false } = context;
  const bound = await bindCondition(filter, { ...binderFor(request), inScope: fresh, negated });
  if (bound === MISSING_CLAIM && negated)
    throw new AttacheError('forbidden', 'These records need a claim that the caller lacks.');
  return orFalse(bound);
}
