import type { Condition, Operand } from '../../model/condition.js';
import { memo } from '../../model/memo.js';
import type { Route, Stage } from '../../model/relation.js';
import type { Database } from '../../model/source.js';
import { leaves } from '../../query/conditions.js';
import { firstLink } from '../../query/routes.js';

/** Whether the parent's database can run the route as a subquery. */
function canJoin(route: Route): boolean {
  const { database } = route.parent.source;
  if (!database || databaseOf(route) !== database || !database.canJoin(firstLink(route))) return false;
  return route.stages.every(isLocal);
}

/** Whether a condition is about records that the parent's database cannot reach. */
export function isForeign(leaf: Condition): boolean {
  return leaf.kind === 'related' && (!canJoin(leaf.route) || leaves(leaf.where).some(isForeign));
}

export function isForeignCount(operand: Operand): boolean {
  return operand.kind === 'count' && !operand.known && !operand.routes.every(canJoin);
}

export function isLocal(stage: Stage): boolean {
  return !leaves(stage.where).some(isForeign) && !stage.order.some((key) => isForeignCount(key.operand));
}

/** The database that can run the route in one statement, once it has keys and the last stages are resolved. */
export const databaseOf = memo((route: Route): Database | null => {
  const database = route.target.source.database ?? null;
  if (route.kind === 'hop') return route.link.code ? null : database;
  const [first, ...later] = route.hops as [Route, ...Route[]];
  return databaseOf(first) === database && first.stages.every(isLocal) && later.every(canJoin) ? database : null;
});
