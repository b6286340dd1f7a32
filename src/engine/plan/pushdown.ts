import type { Traversal } from '../../model/catalog.js';
import type { Aggregate, Condition } from '../../model/condition.js';
import { memo } from '../../model/memo.js';
import type { Pushdown } from '../../model/source.js';
import { aggregatesIn, aggregatesOf } from '../../query/aggregates.js';
import { firstLink } from '../../query/traversals.js';

/** Whether the parent's database can run the traversal as a join or a subquery. */
function canJoin(traversal: Traversal): boolean {
  const database = traversal.parent.source.capabilities.pushdown;
  if (!database || databaseOf(traversal) !== database || !database.canJoin(firstLink(traversal))) return false;
  return !hasForeignAggregates(traversal);
}

/** Whether it is about records that the parent's database cannot reach, and has yet to be computed. */
export function isForeign({ inputs, precomputed }: Aggregate): boolean {
  return !precomputed && inputs.some(({ traversal, where }) => !canJoin(traversal) || readsForeign(where));
}

export function readsForeign(condition: Condition): boolean {
  return aggregatesIn(condition).some(isForeign);
}

export const hasForeignAggregates = memo((traversal: Traversal): boolean =>
  traversal.stages.flatMap(aggregatesOf).some(isForeign),
);

/** The database that can run the traversal in one statement, given keys and its last stages' foreign aggregates. */
export const databaseOf = memo((traversal: Traversal): Pushdown | null => {
  const database = traversal.target.source.capabilities.pushdown ?? null;
  if (traversal.kind === 'hop') return traversal.link.code ? null : database;
  const [first, ...later] = traversal.hops as [Traversal, ...Traversal[]];
  return databaseOf(first) === database && !hasForeignAggregates(first) && later.every(canJoin) ? database : null;
});
