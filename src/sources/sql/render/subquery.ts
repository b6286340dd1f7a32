import type { Traversal } from '../../../model/catalog.js';
import type { Aggregate, AggregateFunction, AggregateInput, AtLeast, Condition } from '../../../model/condition.js';
import { TRUE } from '../../../query/conditions.js';
import { firstLink, lastStage } from '../../../query/traversals.js';
import { type Current, fromTable, type Writer } from './current.js';
import { emptySql } from './operand.js';
import { body, idColumns, type Rows } from './rows.js';
import { fillFromParent } from './slots.js';
import { joined, raw, type Sql, sql } from './sql.js';
import { filtered, joinTraversal } from './traversal.js';

/** One parent's rows by a traversal, for a subquery inside that parent's query. */
function correlated(traversal: Traversal, where: Condition, parent: Current, writer: Writer): Rows {
  function from(current: Current, tables: readonly Sql[], groups: readonly Sql[]): Rows {
    const values = fillFromParent(firstLink(traversal), current, writer);
    return filtered(
      joinTraversal(traversal, { from: tables, where: [], groups, repeats: false, values, parent: current }, writer),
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

type FunctionSql = (rows: Rows, writer: Writer, field: AggregateInput['field']) => Sql;

function countSql({ repeats, current }: Rows, { dialect }: Writer): Sql {
  if (!repeats) return raw('COUNT(*)');
  const id = idColumns(current);
  return sql`COUNT(DISTINCT ${id.length === 1 ? id : dialect.fingerprint(id)})`;
}

/** Each function over the rows of one parent. A record that the rows repeat must count once. */
export const AGGREGATE_SQL: Readonly<Record<AggregateFunction, FunctionSql>> = { count: countSql };

function aggregateSql(aggregate: Aggregate, parent: Current, writer: Writer): Sql {
  const values = aggregate.inputs.map(({ traversal, where, field }) => {
    const rows = correlated(traversal, where, parent, writer);
    return sql`(SELECT ${AGGREGATE_SQL[aggregate.function](rows, writer, field)}${body(rows)})`;
  });
  if (values.length === 1) return values;
  // Only one target of a morph has records for this parent.
  const empty = emptySql(aggregate);
  return sql`COALESCE(${joined([...values.map((value) => sql`NULLIF(${value}, ${empty})`), empty])})`;
}

/** EXISTS is never unknown, so its negation is safe where NOT IN is not. */
function existsSql({ traversal, where }: AggregateInput, parent: Current, writer: Writer): Sql {
  // Whether there is any record does not depend on how many are kept.
  const last = lastStage(traversal);
  const isCutForNothing = where === TRUE && Boolean(last.limit);
  const stages = isCutForNothing ? traversal.stages.with(-1, { ...last, limit: undefined }) : traversal.stages;
  return sql`EXISTS (SELECT 1${body(correlated({ ...traversal, stages }, where, parent, writer))})`;
}

export function subquerySql(about: Aggregate | AtLeast, parent: Current, writer: Writer): Sql {
  if (about.kind === 'aggregate') return aggregateSql(about, parent, writer);
  const { operand, count } = about;
  return count === 1 && operand.inputs.length === 1
    ? existsSql(operand.inputs[0] as AggregateInput, parent, writer)
    : sql`${aggregateSql(operand, parent, writer)} >= ${raw(count)}`;
}
