import type { Condition, Operand } from '../../model/condition.js';
import { memo } from '../../model/memo.js';
import type { Stage, Traversal } from '../../model/relation.js';
import type { Pushdown } from '../../model/source.js';
import { leaves } from '../../query/conditions.js';
import { firstLink } from '../../query/traversals.js';

/** Whether the parent's database can run the traversal as a subquery. */
function canJoin(traversal: Traversal): boolean {
  const database = traversal.parent.source.capabilities.pushdown;
  if (!database || databaseOf(traversal) !== database || !database.canJoin(firstLink(traversal))) return false;
  return traversal.stages.every(isLocal);
}

/** Whether a condition is about records that the parent's database cannot reach. */
export function isForeign(leaf: Condition): boolean {
  return leaf.kind === 'related' && (!canJoin(leaf.traversal) || leaves(leaf.where).some(isForeign));
}

export function isForeignCount(operand: Operand): boolean {
  return operand.kind === 'count' && !operand.known && !operand.traversals.every(canJoin);
}

export function isLocal(stage: Stage): boolean {
  return !leaves(stage.where).some(isForeign) && !stage.order.some((key) => isForeignCount(key.operand));
}

/** The database that can run the traversal in one statement, once it has keys and the last stages are resolved. */
export const databaseOf = memo((traversal: Traversal): Pushdown | null => {
  const database = traversal.target.source.capabilities.pushdown ?? null;
  if (traversal.kind === 'hop') return traversal.link.code ? null : database;
  const [first, ...later] = traversal.hops as [Traversal, ...Traversal[]];
  return databaseOf(first) === database && first.stages.every(isLocal) && later.every(canJoin) ? database : null;
});
