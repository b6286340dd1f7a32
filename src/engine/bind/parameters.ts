import type { Comparison, Membership, Parameter } from '../../model/condition.js';
import type { Field, Scalar } from '../../model/record.js';
import { claimNamed } from '../../model/source.js';
import { convert, isNumeric } from '../../query/convert.js';
import { toJsonValue } from '../../query/json.js';
import { typeOf } from '../../query/operands.js';
import { toWallClock } from '../../query/time.js';
import type { RequestState } from '../request.js';

/** Stands for a condition whose claim is absent, empty or of the wrong type. Such a condition never grants a record. */
export const MISSING_CLAIM = Symbol('missing claim');

/** A parameter, where a condition compares with it. */
export interface ParameterUse {
  readonly parameter: Parameter;
  readonly leaf: Comparison | Membership;
  readonly negated: boolean;
}

/** All that the form of a bound condition depends on. The value itself never shapes it. */
export type Presence = 'given' | 'empty list' | typeof MISSING_CLAIM;

function nowAs({ type, zone }: Field, now: number): Scalar {
  if (isNumeric(type)) return Math.floor(now / 1000);
  const instant = new Date(now).toISOString();
  return type === 'date' ? toWallClock(instant, zone).slice(0, 10) : instant;
}

function givenFor(parameter: Parameter, field: Field, { caller, now }: RequestState): unknown {
  if (parameter.from === 'claim') return toJsonValue(claimNamed(caller.claims, parameter.name));
  return parameter.from === 'now' ? nowAs(field, now) : undefined;
}

/** An empty claim would be the start of every text, and `true` is no record's id. */
function usable(value: unknown, { type }: Field): Scalar | undefined {
  return value === '' || (typeof value === 'boolean' && isNumeric(type)) ? undefined : convert(value, type);
}

/** Puts the request's claim or time among its parameters, in the type of the field that it is compared with. */
export function bindParameter({ parameter, leaf, negated }: ParameterUse, request: RequestState): Presence {
  const field = typeOf(leaf.operand);
  const given = givenFor(parameter, field, request);
  if (leaf.kind === 'in' && Array.isArray(given)) {
    const values = given.flatMap((item) => usable(item, field) ?? []);
    // Dropping an item narrows `in`, but would widen `nin`.
    if (negated && values.length < given.length) return MISSING_CLAIM;
    if (values.length === 0) return 'empty list';
    request.parameters.set(parameter, values);
    return 'given';
  }
  const value = usable(given, field);
  if (value === undefined) return MISSING_CLAIM;
  request.parameters.set(parameter, leaf.kind === 'in' ? [value] : value);
  return 'given';
}
