import type { Comparison, SlotValue } from '../model/condition.js';
import { memo } from '../model/memo.js';
import type { Hop, Link } from '../model/relation.js';
import type { Resource } from '../model/resource.js';
import { all, compare, conjuncts } from './conditions.js';
import { fieldOperand, isPlain, plainField, typeOf } from './operands.js';

export type Equality = Comparison & { readonly value: SlotValue };

/** The target's whole fields that a link sets equal to a slot, by name. */
export const equalities = memo((link: Link): ReadonlyMap<string, Equality> => {
  const found = new Map<string, Equality>();
  for (const part of conjuncts(link.condition)) {
    if (part.kind !== 'compare' || part.comparator !== 'eq' || part.value.kind !== 'slot') continue;
    if (isPlain(part.operand)) found.set(part.operand.field.name, part as Equality);
  }
  return found;
});

/** The link from a row that has a record's id to that record. */
export function idLink({ shape }: Resource): Link {
  const operands = shape.id.map((name) => fieldOperand(shape.fields.get(name) ?? plainField(name, 'any')));
  const slots = operands.map((from) => ({ from, as: typeOf(from) }));
  return { slots, condition: all(slots.map(({ from, as }, slot) => compare(from, 'eq', { kind: 'slot', slot, as }))) };
}

export function readsList(link: Link): boolean {
  return link.slots.some((slot) => slot.separator !== undefined);
}

/** Whether a database's own constraints leave each parent at most one record. */
export function findsAtMostOne({ link, target }: Hop): boolean {
  if (!target.source.capabilities.pushdown || link.code || readsList(link)) return false;
  return target.shape.uniques.some((fields) => fields.every((name) => equalities(link).has(name)));
}
