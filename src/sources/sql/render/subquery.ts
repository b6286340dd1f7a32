import type { Condition, Related } from '../../../model/condition.js';
import type { Traversal } from '../../../model/relation.js';
import { TRUE } from '../../../query/conditions.js';
import { firstLink, lastStage } from '../../../query/traversals.js';
import { type Current, fromTable, type Writer } from './current.js';
import { body, idColumns, type Rows } from './rows.js';
import { fillFromParent } from './slots.js';
import { raw, type Sql, sql } from './sql.js';
import { filtered, joinTraversal } from './traversal.js';

/** One parent's rows by a traversal, for a subquery inside that parent's query. */
function correlated(traversal: Traversal, where: Condition, parent: Current, writer: Writer): Rows {
  function from(current: Current, tables: readonly Sql[], groups: readonly Sql[]): Rows {
    const filling = fillFromParent(firstLink(traversal), current, writer);
    return filtered(
      joinTraversal(traversal, { from: tables, where: [], groups, repeats: false, filling, parent: current }, writer),
      where,
      writer,
    );
  }
  const direct = from(parent, [], []);
  if (!direct.hasDerived || writer.dialect.has.correlatedDerived) return direct;
  // The derived tables start from a second copy of the parent's table, and only the outermost query looks outward.
  const copy = fromTable(traversal.parent, writer);
  const rows = from(copy.current, [copy.from], idColumns(copy.current));
  const same = idColumns(parent).map((column, index) => sql`${rows.groups[index] as Sql} <=> ${column}`);
  return { ...rows, where: [...rows.where, ...same] };
}

export function countOf({ repeats, current }: Rows, { dialect }: Writer): Sql {
  if (!repeats) return raw('COUNT(*)');
  const id = idColumns(current);
  return sql`COUNT(DISTINCT ${id.length === 1 ? id : dialect.fingerprint(id)})`;
}

export function countSql(traversal: Traversal, parent: Current, writer: Writer, where: Condition = TRUE): Sql {
  const rows = correlated(traversal, where, parent, writer);
  return sql`(SELECT ${countOf(rows, writer)}${body(rows)})`;
}

/** EXISTS is never unknown, so its negation is safe where NOT IN is not. */
export function relatedSql({ traversal, where, atLeast }: Related, parent: Current, writer: Writer): Sql {
  if (atLeast > 1) return sql`${countSql(traversal, parent, writer, where)} >= ${raw(atLeast)}`;
  // Whether there is any record does not depend on how many are kept.
  const last = lastStage(traversal);
  const uncut =
    where === TRUE && last.limit
      ? { ...traversal, stages: traversal.stages.with(-1, { ...last, limit: undefined }) }
      : traversal;
  return sql`EXISTS (SELECT 1${body(correlated(uncut, where, parent, writer))})`;
}
