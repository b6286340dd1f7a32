import { AttacheError } from '../../model/errors.js';
import type { Row } from '../../model/field.js';
import type { Column, StatementContext } from '../../sources/sql/driver.js';
import { compile, type Sql } from '../../sources/sql/render/sql.js';
import type { SqlDatabase } from '../../sources/sql/sql-database.js';

const TEXT: Column = { name: 'text', type: 'text', nullable: true, sqlType: 'text' };

/** Runs a statement that selects text, as a caller with no claims. When time is up, the database is told to stop. */
export function ask(
  { driver, dialect }: SqlDatabase,
  statement: Sql,
  outputs: readonly string[],
  milliseconds: number,
): Promise<Row[]> {
  const { text, parameters } = compile(statement, dialect.has.numberedParameters);
  const context: StatementContext = {
    claims: {},
    spendRow() {},
    onAbort(listener) {
      const late = new AttacheError('timeout', `the database took over ${milliseconds / 1000} s`);
      const timer = setTimeout(listener, milliseconds, late);
      return () => clearTimeout(timer);
    },
  };
  const values = parameters.map(({ bind }) => bind([]));
  return driver.run({ text, values, outputs: outputs.map((name) => ({ name, as: TEXT })), reusable: false }, context);
}
