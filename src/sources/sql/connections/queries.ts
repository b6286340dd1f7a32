import { AttacheError } from '../../../model/errors.js';
import type { Column, Table, Vendor } from '../driver.js';
import type { Connection } from './connection.js';
import { messageOf } from './failures.js';

// A comment (captured), else quoted text or any one character. Each vendor quotes and comments in its own way.
const TOKENS: Readonly<Record<Vendor, RegExp>> = {
  postgres:
    /(--.*|\/\*[\s\S]*?\*\/)|[Ee]'(?:[^'\\]|\\[\s\S]|'')*'|'[^']*'|"[^"]*"|(\$(?:[A-Za-z_]\w*)?\$)[\s\S]*?\2|\w[\w$]*|\S/g,
  mysql: /(--(?!\S).*|#.*|\/\*(?!M?!)[\s\S]*?\*\/)|'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`|\S/g,
  sqlite: /(--.*|\/\*[\s\S]*?\*\/)|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|\S/g,
};

/** The user's query without the semicolons and comments at its end, which could not stand inside brackets. */
export function trimQuery(sql: string, vendor: Vendor): string {
  const last = [...sql.matchAll(TOKENS[vendor])].findLast(([token, comment]) => !comment && token !== ';');
  return last ? sql.slice(0, last.index + last[0].length).trim() : '';
}

function refusedQuery(reason: string, cause?: unknown): AttacheError {
  return new AttacheError('invalid_configuration', reason, { cause });
}

export function repeatedColumn(name: string): AttacheError {
  return refusedQuery(`the query has two columns named "${name}"; give one another name with AS`);
}

export function queryHasParameters(): AttacheError {
  return refusedQuery('the query has a parameter, which nothing fills; write the value in its place');
}

/** A handler for `catch` that passes the database's reason on to whoever wrote the query. */
export function explainRefusal(connection: Connection): (error: unknown) => never {
  return (error) => {
    if (error instanceof AttacheError || !connection.isAlive()) throw error;
    throw refusedQuery(`the database refused the query: ${messageOf(error)}`, error);
  };
}

export function queryTable(query: string, columns: readonly Column[]): Table {
  const byName = new Map<string, Column>();
  for (const column of columns) {
    if (byName.has(column.name)) throw repeatedColumn(column.name);
    byName.set(column.name, column);
  }
  return {
    from: `(${query}\n)`,
    isTable: false,
    columns: byName,
    primaryKey: [],
    uniques: [],
    indexes: [],
    foreignKeys: [],
  };
}
