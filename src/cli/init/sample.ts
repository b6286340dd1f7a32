import { isSecretName } from '../../model/visibility.js';
import type { Table } from '../../sources/sql/driver.js';
import { joined, raw, sql } from '../../sources/sql/render/sql.js';
import type { SqlDatabase } from '../../sources/sql/sql-database.js';
import { ask } from '../sql/ask.js';
import type { Draft } from './draft.js';

const ROWS = 500;
const TIME_ALLOWED = 3000;
const UNTELLING = ['binary', 'boolean', 'date', 'timestamp'];

export const SAMPLE_LENGTH = 200;

/** Secrets are never read. A table that is slow or refuses gives nothing, and is judged by its names alone. */
export async function sample(database: SqlDatabase, table: Table): Promise<Draft['samples']> {
  const names = [...table.columns.values()]
    .filter(({ name, type }) => !isSecretName(name) && !UNTELLING.includes(type))
    .map(({ name }) => name);
  if (names.length === 0) return new Map();
  const text = database.driver.vendor === 'mysql' ? 'CHAR' : 'TEXT';
  const starts = names.map((name) =>
    raw(`SUBSTR(CAST(${database.dialect.quote(name)} AS ${text}), 1, ${SAMPLE_LENGTH})`),
  );
  const statement = sql`SELECT ${joined(starts)} FROM ${raw(table.from)} LIMIT ${raw(ROWS)}`;
  const outputs = names.map((_, index) => `c${index}`);
  const rows = await ask(database, statement, outputs, TIME_ALLOWED).catch(() => []);
  const valuesOf = (index: number): string[] => rows.map((row) => String(row[`c${index}`] ?? '')).filter(Boolean);
  return new Map(names.map((name, index) => [name, [...new Set(valuesOf(index))]]));
}
