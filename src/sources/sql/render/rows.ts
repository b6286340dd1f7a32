import type { Stage } from '../../../model/catalog.js';
import type { SortKey } from '../../../model/condition.js';
import { ensure } from '../../../model/memo.js';
import { DISTANCE, POSITION, typeOf } from '../../../query/operands.js';
import { type Current, carried, type Writer } from './current.js';
import { operandSql } from './operand.js';
import { clause, joined, raw, type Sql, sql } from './sql.js';

/** The FROM and WHERE of a query that is being written. */
export interface Rows {
  readonly from: readonly Sql[];
  readonly where: readonly Sql[];
  /** What tells one parent's rows from another's. Empty if there is one parent. */
  readonly groups: readonly Sql[];
  readonly current: Current;
  /** Whether one parent may have a record more than once. */
  readonly repeats: boolean;
  /** Which of a repeated record's rows is kept, where its place in a list and its distance do not decide. */
  readonly preference?: readonly SortKey[];
  /** Whether the first table holds the keys, indexes find each key's rows, and the database has lateral joins. */
  readonly seeks?: boolean;
  readonly hasDerived?: boolean;
}

export function body({ from, where }: Pick<Rows, 'from' | 'where'>): Sql {
  return [clause('FROM', from), clause('WHERE', where, ' AND ')];
}

export function orderBy(order: readonly SortKey[], current: Current, writer: Writer): Sql {
  // With one tuple to a key, all rows have one position.
  const keys = order.filter(({ operand }) => operand.kind !== 'position' || current.position);
  const terms = keys.map(({ operand, descending }) => {
    const value = operandSql(operand, current, writer);
    const term = descending ? sql`${value} DESC` : value;
    // Saying where nulls go can cost the index, so it is said only where there can be some.
    if (!typeOf(operand).nullable) return term;
    return writer.dialect.has.nullsLast ? sql`${term} NULLS LAST` : descending ? term : sql`${value} IS NULL, ${term}`;
  });
  return clause('ORDER BY', terms);
}

export function limitOf({ limit = Number.MAX_SAFE_INTEGER, offset }: Pick<Stage, 'limit' | 'offset'>): Sql {
  return raw(` LIMIT ${limit}${offset ? ` OFFSET ${offset}` : ''}`);
}

export function idColumns(current: Current): Sql[] {
  return current.resource.shape.id.map((name) => current.column(name));
}

/** Makes a derived table of the rows. Its columns are whatever is later read of it. */
export function derive(rows: Rows, select: (list: Sql) => Sql, writer: Writer): { rows: Rows; carry(value: Sql): Sql } {
  const alias = writer.alias();
  const columns = new Map<Sql, Sql>();
  const carry = (value: Sql): Sql => ensure(columns, value, () => sql`${alias}.c${raw(columns.size)}`);
  const list = (): Sql =>
    columns.size === 0 ? raw(1) : joined([...columns.keys()].map((value, index) => sql`${value} AS c${raw(index)}`));
  const from = [sql`(${select(list)}) ${alias}`];
  return {
    carry,
    rows: {
      ...rows,
      from,
      where: [],
      groups: rows.groups.map(carry),
      current: carried(rows.current, carry),
      seeks: false,
      hasDerived: true,
    },
  };
}

/**
 * Has each key's rows found by their index. Left to itself, PostgreSQL often prefers to read the whole table, and
 * then a page costs what the table does.
 */
export function keyByKey(rows: Rows, writer: Writer, tail: Sql = raw(' OFFSET 0')): Rows {
  if (!rows.seeks) return rows;
  const [keys, ...from] = rows.from as [Sql, ...Sql[]];
  const inner = derive(rows, (list) => sql`SELECT ${list}${body({ from, where: rows.where })}${tail}`, writer).rows;
  return { ...inner, from: [keys, sql`LATERAL ${inner.from}`] };
}

function ranked(
  rows: Rows,
  partition: readonly Sql[],
  order: readonly SortKey[],
  { offset = 0, limit }: Pick<Stage, 'limit' | 'offset'>,
  writer: Writer,
): Rows {
  const { rows: outer, carry } = derive(rows, (list) => sql`SELECT ${list}${body(rows)}`, writer);
  const rank = carry(
    sql`ROW_NUMBER() OVER (${clause('PARTITION BY', partition)}${orderBy(order, rows.current, writer)})`,
  );
  const bounds = [
    ...(offset > 0 ? [sql`${rank} > ${raw(offset)}`] : []),
    ...(limit === undefined ? [] : [sql`${rank} <= ${raw(offset + limit)}`]),
  ];
  return { ...outer, where: bounds };
}

/** Each record once for each parent. */
export function distinct(all: Rows, writer: Writer): Rows {
  if (!all.repeats) return all;
  const rows = keyByKey(all, writer);
  const { current, groups, preference = [] } = rows;
  const own = [POSITION, ...(current.distance ? [DISTANCE] : [])].map((operand) => ({ operand, descending: false }));
  return {
    ...ranked(rows, [...groups, ...idColumns(current)], [...own, ...preference], { limit: 1 }, writer),
    repeats: false,
  };
}

/** Applies a stage's offset and limit to each parent's rows. */
export function cut(all: Rows, stage: Stage, writer: Writer): Rows {
  const rows = distinct(all, writer);
  const tail = (): Sql => [orderBy(stage.order, rows.current, writer), limitOf(stage)];
  if (rows.groups.length > 0)
    return rows.seeks ? keyByKey(rows, writer, tail()) : ranked(rows, rows.groups, stage.order, stage, writer);
  const end = tail();
  return derive(rows, (list) => sql`SELECT ${list}${body(rows)}${end}`, writer).rows;
}
