import type { FieldOperand } from '../../model/condition.js';
import type { Shape } from '../../model/field.js';
import { idOrder } from '../../query/order.js';
import type { Table } from '../../sources/sql/driver.js';
import { joined, raw, sql } from '../../sources/sql/render/sql.js';
import type { SqlDatabase } from '../../sources/sql/sql-database.js';
import { ask } from './ask.js';

/** Whether the table's own constraints keep these columns unique. A unique index lets nulls repeat. */
export function isKey({ primaryKey, uniques, columns }: Table, id: readonly string[]): boolean {
  const required = uniques.filter((names) => names.every((name) => !columns.get(name)?.nullable));
  return [primaryKey, ...required].some((names) => names.length > 0 && names.every((name) => id.includes(name)));
}

/** Whether two rows have an id that paging would take for the same. */
export async function repeatsId(
  database: SqlDatabase,
  table: Table,
  shape: Shape,
  milliseconds: number,
): Promise<boolean> {
  const { dialect } = database;
  const values = idOrder(shape)
    .map(({ operand }) => operand as FieldOperand)
    .map((operand) => dialect.read(raw(`t.${dialect.quote(operand.field.name)}`), operand));
  const statement = sql`SELECT 'yes' FROM ${raw(table.from)} t GROUP BY ${joined(values)} HAVING COUNT(*) > 1 LIMIT 1`;
  return (await ask(database, statement, ['repeats'], milliseconds)).length > 0;
}
