import { claimNamed } from '../model/claims.js';
import type { Comparison, Condition, LateValue, Membership } from '../model/condition.js';
import type { Field, Scalar } from '../model/field.js';
import type { Claims } from '../model/source.js';
import { FALSE, literal } from '../query/conditions.js';
import { convert, isNumeric } from '../query/convert.js';
import { toJsonValue } from '../query/json.js';
import { typeOf } from '../query/operands.js';
import { toWallClock } from '../query/time.js';

interface Moment {
  readonly claims: Claims;
  readonly now: number;
}

function given(value: LateValue, field: Field, { claims, now }: Moment): unknown {
  if (value.kind === 'missing') return undefined;
  if (value.kind === 'claim') return toJsonValue(claimNamed(claims, value.name));
  if (isNumeric(field.type)) return Math.floor(now / 1000);
  const instant = new Date(now).toISOString();
  return field.type === 'date' ? toWallClock(instant, field.zone).slice(0, 10) : instant;
}

export function lateValueOf(leaf: Comparison | Membership): LateValue | undefined {
  const value = leaf.kind === 'compare' ? leaf.value : leaf.values;
  return 'kind' in value && value.kind !== 'literal' && value.kind !== 'slot' ? value : undefined;
}

/** The leaf with its claim or time filled in; undefined if the claim is missing, or of no use for the field. */
export function withLateValue(
  leaf: Comparison | Membership,
  late: LateValue,
  moment: Moment,
  negated: boolean,
): Condition | undefined {
  const field = typeOf(leaf.operand);
  const value = given(late, field, moment);
  // An empty claim would be the start of every text, and `true` is no record's id.
  const usable = (item: unknown): Scalar | undefined =>
    item === '' || (typeof item === 'boolean' && isNumeric(field.type)) ? undefined : convert(item, field.type);
  if (leaf.kind === 'in' && Array.isArray(value)) {
    const values = value.flatMap((item) => usable(item) ?? []);
    // Dropping an item narrows `in`, but would widen `nin`.
    if (negated && values.length < value.length) return undefined;
    return values.length > 0 ? { ...leaf, values } : FALSE;
  }
  const single = usable(value);
  if (single === undefined) return undefined;
  return leaf.kind === 'in' ? { ...leaf, values: [single] } : { ...leaf, value: literal(single) };
}
