import type { Stage, Traversal } from '../../../model/catalog.js';
import type { FieldOperand, SortKey } from '../../../model/condition.js';
import { all, isNull, not, TRUE } from '../../../query/conditions.js';
import { isPlain } from '../../../query/operands.js';
import { following } from '../../../query/order.js';
import { lastStage } from '../../../query/traversals.js';
import { conditionSql } from './condition.js';
import type { Writer } from './current.js';
import { body, derive, limitOf, orderBy, type Rows } from './rows.js';
import { joined, type Sql, sql } from './sql.js';
import { joinUncut, type Start } from './traversal.js';

/** Whether this is one page of a whole table, sorted first by an indexed column that may be null. */
export function sortsByNullable(traversal: Traversal, writer: Writer): boolean {
  const { order, limit } = lastStage(traversal);
  const leading = order[0]?.operand;
  if (traversal.kind !== 'hop' || traversal.link.slots.length > 0 || limit === undefined) return false;
  if (!leading || !isPlain(leading) || !leading.field.nullable) return false;
  return writer.tableOf(traversal.target).indexes.some(([first]) => first === leading.field.name);
}

/**
 * No index has nulls last in both directions, nor can one seek to "later, or null". So the rows with a value and those
 * without are read apart, each no further than the page, and the whole table is never sorted.
 */
export function joinNullsApart(traversal: Traversal, start: Start, writer: Writer): Rows {
  const { after, offset = 0, limit = 0, ...stage } = lastStage(traversal) as Stage;
  const [{ operand, descending }, ...later] = stage.order as [SortKey & { operand: FieldOperand }, ...SortKey[]];
  const rows = joinUncut({ ...traversal, stages: traversal.stages.with(-1, stage) }, start, writer);

  const valued = [{ operand: { ...operand, field: { ...operand.field, nullable: false } }, descending }, ...later];
  const amongNulls = after?.[0] === null;
  const parts = [
    ...(amongNulls ? [] : [{ order: valued, where: [not(isNull(operand)), after ? following(valued, after) : TRUE] }]),
    { order: later, where: [isNull(operand), after && amongNulls ? following(later, after.slice(1)) : TRUE] },
  ].map(({ order, where }) => [
    body({ from: rows.from, where: [...rows.where, conditionSql(all(where), rows.current, writer)] }),
    orderBy(order, rows.current, writer),
    limitOf({ limit: offset + limit }),
  ]);
  const union = (list: Sql): Sql =>
    joined(
      parts.map((part) => sql`SELECT * FROM (SELECT ${list}${part}) part`),
      ' UNION ALL ',
    );
  return derive(rows, union, writer).rows;
}
