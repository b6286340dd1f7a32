import type { Relation, Resource, Traversal } from '../model/catalog.js';
import { configError, unknownName } from '../model/errors.js';
import { extrasOf, isMetered, lastStage, openStage, unordered } from '../query/traversals.js';
import type { Builder } from './build-link.js';

/** One choice of traversal for each relation in `through`. A morph among them gives several. */
type Way = readonly { readonly relation: Relation; readonly traversal: Traversal }[];

function traversalOf(parent: Resource, way: Way): Traversal {
  const last = way.at(-1)?.traversal as Traversal;
  const before = way.slice(0, -1);
  if (before.length === 0) return last;
  const { target } = last;
  const hops = before.map(({ traversal }) => unordered(traversal));
  // After to-one hops, the last relation's order, `_distance_m` and `_pivot` still mean something. Otherwise not.
  return before.every(({ relation }) => relation.toOne)
    ? {
        kind: 'chain',
        parent,
        target,
        hops: [...hops, last],
        stages: [openStage(lastStage(last).order)],
        ...extrasOf(last),
      }
    : { kind: 'chain', parent, target, hops: [...hops, unordered(last)], stages: [openStage(target.order)] };
}

function branchesAfterMany(way: Way): boolean {
  return way.some(
    ({ relation }, index) =>
      relation.mixed || (relation.traversals.length > 1 && way.slice(0, index).some((step) => !step.relation.toOne)),
  );
}

export function throughRelation(
  parent: Resource,
  names: readonly string[],
  at: string,
  builder: Builder,
): Omit<Relation, 'name'> {
  const endOf = (way: Way): Resource => way.at(-1)?.traversal.target ?? parent;
  let ways: readonly Way[] = [[]];
  for (const name of names) {
    const ends = [...new Set(ways.map(endOf))];
    ways = ways.flatMap((way) => {
      const relation = builder.parser.relation(endOf(way), name);
      return relation?.traversals.map((traversal) => [...way, { relation, traversal }]) ?? [];
    });
    if (ways.length > 0) continue;
    const what = `relation of ${ends.map((end) => end.name).join(' or ')}`;
    throw configError(
      `${at}.through`,
      unknownName(what, name, new Set(ends.flatMap((end) => [...end.relations.keys()]))),
    );
  }
  const steps = ways.flat();
  return {
    traversals: ways.map((way) => traversalOf(parent, way)),
    toOne: steps.every(({ relation }) => relation.toOne),
    mixed: ways.length > 1 && ways.some(branchesAfterMany),
    filterable: steps.every(({ relation, traversal }) => relation.filterable || !isMetered(traversal)),
  };
}
