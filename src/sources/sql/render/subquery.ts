import type { Condition, Related } from '../../../model/condition.js';
import type { Route } from '../../../model/relation.js';
import { TRUE } from '../../../query/conditions.js';
import { firstLink, lastStage } from '../../../query/routes.js';
import { filtered, joinRoute } from './route.js';
import { body, idColumns, type Rows } from './rows.js';
import { type Scope, tableScope, type Writer } from './scope.js';
import { fillFromParent } from './slots.js';
import { raw, type Sql, sql } from './sql.js';

/** One parent's rows by a route, for a subquery inside that parent's query. */
function correlated(route: Route, where: Condition, parent: Scope, writer: Writer): Rows {
  function from(scope: Scope, tables: readonly Sql[], groups: readonly Sql[]): Rows {
    const filling = fillFromParent(firstLink(route), scope, writer);
    return filtered(
      joinRoute(route, { from: tables, where: [], groups, repeats: false, filling, parent: scope }, writer),
      where,
      writer,
    );
  }
  const direct = from(parent, [], []);
  if (!direct.hasDerived || writer.dialect.has.correlatedDerived) return direct;
  // The derived tables start from a second copy of the parent's table, and only the outermost query looks outward.
  const copy = tableScope(route.parent, writer);
  const rows = from(copy.scope, [copy.from], idColumns(copy.scope));
  const same = idColumns(parent).map((column, index) => sql`${rows.groups[index] as Sql} <=> ${column}`);
  return { ...rows, where: [...rows.where, ...same] };
}

export function countOf({ repeats, scope }: Rows, { dialect }: Writer): Sql {
  if (!repeats) return raw('COUNT(*)');
  const id = idColumns(scope);
  return sql`COUNT(DISTINCT ${id.length === 1 ? id : dialect.fingerprint(id)})`;
}

export function countSql(route: Route, parent: Scope, writer: Writer, where: Condition = TRUE): Sql {
  const rows = correlated(route, where, parent, writer);
  return sql`(SELECT ${countOf(rows, writer)}${body(rows)})`;
}

/** EXISTS is never unknown, so its negation is safe where NOT IN is not. */
export function relatedSql({ route, where, atLeast }: Related, parent: Scope, writer: Writer): Sql {
  if (atLeast > 1) return sql`${countSql(route, parent, writer, where)} >= ${raw(atLeast)}`;
  // Whether there is any record does not depend on how many are kept.
  const last = lastStage(route);
  const uncut =
    where === TRUE && last.limit ? { ...route, stages: route.stages.with(-1, { ...last, limit: undefined }) } : route;
  return sql`EXISTS (SELECT 1${body(correlated(uncut, where, parent, writer))})`;
}
