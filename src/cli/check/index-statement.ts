import { createHash } from 'node:crypto';
import type { Column, Vendor } from '../../sources/sql/driver.js';
import type { SqlSource } from '../../sources/sql/sql-source.js';

export interface IndexPart {
  readonly column: string;
  readonly descending?: boolean;
}

// The most four-byte characters that every InnoDB row format can index.
const PREFIX = 191;
const LONGEST_WHOLE = 255;
const QUALIFIER = /^(?:"(?:[^"]|"")*"|`(?:[^`]|``)*`)\./;

/** MySQL indexes only the start of a long value. */
export function needsPrefix({ sqlType }: Column, vendor: Vendor): boolean {
  const length = Number(/^var(?:char|binary)\((\d+)\)/.exec(sqlType)?.[1] ?? 0);
  return vendor === 'mysql' && (/^\w*(text|blob)\b/.test(sqlType) || length > LONGEST_WHOLE);
}

/** The digest keeps it apart from the names that people and ORMs give. */
function indexName(table: string, columns: readonly string[]): string {
  const parts = [table, ...columns];
  const words = parts.join(' ').match(/[A-Za-z\d]+/g) ?? [];
  const digest = createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 4);
  return `${['idx', ...words].join('_').toLowerCase().slice(0, 55)}_${digest}`;
}

export function indexStatement({ database, table }: SqlSource, parts: readonly IndexPart[]): string {
  const { vendor } = database.driver;
  const terms = parts.map(({ column: name, descending }) => {
    const column = table.columns.get(name) as Column;
    const prefix = needsPrefix(column, vendor) ? `(${PREFIX})` : '';
    const nulls = vendor === 'postgres' && column.nullable ? ' NULLS LAST' : '';
    return `${database.dialect.quote(name)}${prefix}${descending ? ` DESC${nulls}` : ''}`;
  });
  const schema = QUALIFIER.exec(table.from)?.[0] ?? '';
  const bare = table.from.slice(schema.length);
  const name = indexName(bare, terms);
  // PostgreSQL finds a free name itself. SQLite wants the schema on the index, and not on the table.
  const head = {
    postgres: `ON ${table.from}`,
    mysql: `${name} ON ${table.from}`,
    sqlite: `${schema === '"main".' ? '' : schema}${name} ON ${bare}`,
  }[vendor];
  return `CREATE INDEX ${head} (${terms.join(', ')});`;
}
