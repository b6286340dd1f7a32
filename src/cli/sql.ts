import type { FieldOperand } from '../model/condition.js';
import { AttacheError } from '../model/errors.js';
import type { Row, Shape } from '../model/record.js';
import { idOrder } from '../query/order.js';
import type { Column, StatementContext, Table } from '../sources/sql/driver.js';
import { compile, joined, raw, type Sql, sql } from '../sources/sql/render/sql.js';
import type { SqlDatabase } from '../sources/sql/sql-database.js';

const TEXT: Column = { name: 'text', type: 'text', nullable: true, sqlType: 'text' };

/** Runs a statement that selects text, as a caller with no claims. When time is up, the database is told to stop. */
export function selectText(
  { driver, dialect }: SqlDatabase,
  statement: Sql,
  outputs: readonly string[],
  milliseconds: number,
): Promise<Row[]> {
  const { text, placeholders } = compile(statement, dialect.has.numberedPlaceholders);
  const context: StatementContext = {
    claims: {},
    spendRow() {},
    onAbort(listener) {
      const late = new AttacheError('timeout', `the database took over ${milliseconds / 1000} s`);
      const timer = setTimeout(listener, milliseconds, late);
      return () => clearTimeout(timer);
    },
  };
  const values = placeholders.map(({ bind }) => bind({ keys: [], parameters: new Map() }));
  return driver.run({ text, values, outputs: outputs.map((name) => ({ name, as: TEXT })), reusable: false }, context);
}

/** Whether a value for each of these columns finds at most one row. */
export function findsOneRow({ uniques }: Table, columns: readonly string[]): boolean {
  return uniques.some((unique) => unique.every((name) => columns.includes(name)));
}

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
  return (await selectText(database, statement, ['repeats'], milliseconds)).length > 0;
}
