import type { Hop, Link, Resource, Stage, Traversal } from '../model/catalog.js';
import type { Comparison, Condition, Nearness, SlotValue, SortKey } from '../model/condition.js';
import { memo } from '../model/memo.js';
import type { Field } from '../model/record.js';
import { all, compare, conjuncts, TRUE } from './conditions.js';
import { fieldOperand, isPlain, plainField, typeOf } from './operands.js';
import { sameOrder } from './order.js';

export function cuts(stage: Stage): boolean {
  return stage.limit !== undefined || stage.offset !== undefined;
}

export function lastStage(traversal: Traversal): Stage {
  return traversal.stages.at(-1) as Stage;
}

/** Narrows, reorders or cuts what a traversal gives. A new stage is added only where it must follow a cut. */
export function refined<R extends Traversal>(traversal: R, change: Partial<Stage>): R {
  const last = lastStage(traversal);
  const next: Stage = { ...change, where: change.where ?? TRUE, order: change.order ?? last.order };
  const earlier = traversal.stages.slice(0, -1);
  if (!cuts(last)) return { ...traversal, stages: [...earlier, { ...next, where: all([last.where, next.where]) }] };
  if (next.where !== TRUE || next.after || next.offset || !sameOrder(next.order, last.order)) {
    return { ...traversal, stages: [...traversal.stages, next] };
  }
  const limit = next.limit === undefined ? last.limit : Math.min(next.limit, last.limit ?? Infinity);
  return { ...traversal, stages: [...earlier, { ...last, limit }] };
}

/** The traversal with a condition that holds before anything is cut. */
export function restricted<R extends Traversal>(traversal: R, where: Condition): R {
  const [first, ...later] = traversal.stages as [Stage, ...Stage[]];
  return { ...traversal, stages: [{ ...first, where: all([where, first.where]) }, ...later] };
}

/** The traversal without its order, unless a limit depends on it. */
export function unordered(traversal: Traversal): Traversal {
  return cuts(lastStage(traversal)) ? traversal : refined(traversal, { order: [] });
}

export function openStage(order: readonly SortKey[] = []): Stage {
  return { where: TRUE, order };
}

/** The way to all of a resource's records: a link that asks nothing of its one parent. */
export function listingOf(resource: Resource, stage: Stage): Hop {
  return { kind: 'hop', parent: resource, target: resource, link: { slots: [], condition: TRUE }, stages: [stage] };
}

export function hopsOf(traversal: Traversal): readonly Hop[] {
  return traversal.kind === 'hop' ? [traversal] : traversal.hops.flatMap(hopsOf);
}

export function firstLink(traversal: Traversal): Link {
  return traversal.kind === 'hop' ? traversal.link : firstLink(traversal.hops[0] as Traversal);
}

export function stagesOf(traversal: Traversal): readonly Stage[] {
  return traversal.kind === 'hop' ? traversal.stages : [...traversal.hops.flatMap(stagesOf), ...traversal.stages];
}

export function nearnessOf(link: Link): Nearness | undefined {
  return conjuncts(link.condition).find((part) => part.kind === 'near');
}

/** What a traversal adds to each record. */
export function extrasOf(traversal: Traversal): { readonly distance: boolean; readonly pivot?: readonly Field[] } {
  if (traversal.kind === 'hop') return { distance: nearnessOf(traversal.link) !== undefined };
  return { distance: traversal.distance === true, pivot: traversal.pivot };
}

/** The parent's fields that a traversal starts from. */
export function fieldsRead(traversal: Traversal): string[] {
  const { slots, when, code } = firstLink(traversal);
  const operands = [...slots.map((slot) => slot.from), when?.operand];
  return [...new Set([...operands.flatMap((operand) => operand?.field.name ?? []), ...(code?.reads ?? [])])];
}

export function isMetered(traversal: Traversal): boolean {
  return hopsOf(traversal).some((hop) => hop.target.source.capabilities.metered);
}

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
