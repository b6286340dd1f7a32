import type { Condition, Nearness, SortKey } from '../model/condition.js';
import type { Field } from '../model/field.js';
import type { Hop, Link, Route, Stage } from '../model/relation.js';
import type { Resource } from '../model/resource.js';
import { all, conjuncts, TRUE } from './conditions.js';
import { sameOrder } from './order.js';

export function cuts(stage: Stage): boolean {
  return stage.limit !== undefined || stage.offset !== undefined;
}

export function lastStage(route: Route): Stage {
  return route.stages.at(-1) as Stage;
}

/** Narrows, reorders or cuts what a route gives. A new stage is added only where it must follow a cut. */
export function refined<R extends Route>(route: R, change: Partial<Stage>): R {
  const last = lastStage(route);
  const next: Stage = { ...change, where: change.where ?? TRUE, order: change.order ?? last.order };
  const earlier = route.stages.slice(0, -1);
  if (!cuts(last)) return { ...route, stages: [...earlier, { ...next, where: all([last.where, next.where]) }] };
  if (next.where !== TRUE || next.after || next.offset || !sameOrder(next.order, last.order)) {
    return { ...route, stages: [...route.stages, next] };
  }
  const limit = next.limit === undefined ? last.limit : Math.min(next.limit, last.limit ?? Infinity);
  return { ...route, stages: [...earlier, { ...last, limit }] };
}

/** The route with a condition that holds before anything is cut. */
export function restricted<R extends Route>(route: R, where: Condition): R {
  const [first, ...later] = route.stages as [Stage, ...Stage[]];
  return { ...route, stages: [{ ...first, where: all([where, first.where]) }, ...later] };
}

/** For when only membership matters. */
export function unordered(route: Route): Route {
  return cuts(lastStage(route)) ? route : refined(route, { order: [] });
}

export function openStage(order: readonly SortKey[] = []): Stage {
  return { where: TRUE, order };
}

/** The way to all of a resource's records: a link that asks nothing of its one parent. */
export function listingOf(resource: Resource, stage: Stage): Hop {
  return { kind: 'hop', parent: resource, target: resource, link: { slots: [], pattern: TRUE }, stages: [stage] };
}

export function hopsOf(route: Route): readonly Hop[] {
  return route.kind === 'hop' ? [route] : route.hops.flatMap(hopsOf);
}

export function firstLink(route: Route): Link {
  return route.kind === 'hop' ? route.link : firstLink(route.hops[0] as Route);
}

export function stagesOf(route: Route): readonly Stage[] {
  return route.kind === 'hop' ? route.stages : [...route.hops.flatMap(stagesOf), ...route.stages];
}

export function nearnessOf(link: Link): Nearness | undefined {
  return conjuncts(link.pattern).find((part) => part.kind === 'near');
}

/** What a route adds to each record. */
export function extrasOf(route: Route): { readonly distance: boolean; readonly pivot?: readonly Field[] } {
  if (route.kind === 'hop') return { distance: nearnessOf(route.link) !== undefined };
  return { distance: route.distance === true, pivot: route.pivot };
}

/** The parent's fields that a route starts from. */
export function fieldsRead(route: Route): string[] {
  const { slots, when, code } = firstLink(route);
  const operands = [...slots.map((slot) => slot.from), when?.operand];
  return [...new Set([...operands.flatMap((operand) => operand?.field.name ?? []), ...(code?.reads ?? [])])];
}

export function reachesRemote(route: Route): boolean {
  return hopsOf(route).some((hop) => hop.target.source.remote !== undefined);
}
