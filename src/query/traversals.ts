import type { Condition, Nearness, SortKey } from '../model/condition.js';
import type { Field } from '../model/field.js';
import type { Hop, Link, Stage, Traversal } from '../model/relation.js';
import type { Resource } from '../model/resource.js';
import { all, conjuncts, TRUE } from './conditions.js';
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
