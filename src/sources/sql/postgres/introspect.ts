import type { DatabaseSettings } from '../../../config/settings.js';
import { isObject, isScalar } from '../../../model/record.js';
import { codeOf } from '../connections/failures.js';
import { explainRefusal, queryHasParameters, queryTable, trimQuery } from '../connections/queries.js';
import { findTable, type Index, type Introspector, nothingReadable, storedTable } from '../connections/tables.js';
import type { Column, ForeignKey, Table } from '../driver.js';
import { doubleQuoted } from '../render/sql.js';
import type { PostgresConnection, Setting } from './connection.js';
import { columnType, TYPES_QUERY, type TypeRow } from './types.js';

/** What too few values for a statement give. A pooler gives it too, but then hangs up. */
const PROTOCOL_VIOLATION = '08P01';
const PERMISSION_DENIED = '42501';
const RELATIONS = `pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace AND c.relkind IN ('r', 'p', 'v', 'm', 'f')`;
const LISTED_NAME = `CASE WHEN pg_table_is_visible(c.oid) THEN c.relname::text ELSE n.nspname || '.' || c.relname END`;

const namesOf = (table: string, numbers: string): string => `ARRAY(
  SELECT a.attname FROM unnest(${numbers}) WITH ORDINALITY k(number, place)
  LEFT JOIN pg_attribute a ON a.attrelid = ${table} AND a.attnum = k.number ORDER BY k.place)`;

const TABLES = `
  SELECT ${LISTED_NAME} AS name FROM ${RELATIONS}
  WHERE n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND NOT c.relispartition
    AND ($1 OR has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT'))
  ORDER BY NOT pg_table_is_visible(c.oid), n.nspname, c.relname`;
const TABLE = `
  SELECT c.oid::text AS id, n.nspname AS schema, c.relname AS name, c.relkind IN ('r', 'p') AS "isTable" FROM ${RELATIONS}
  WHERE c.relname = $2::text AND coalesce(n.nspname = $1::text, pg_table_is_visible(c.oid))`;
const COLUMNS = `
  SELECT attname AS name, atttypid::int8 AS type, attnotnull AS required FROM pg_attribute
  WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped AND ($2 OR has_column_privilege(attrelid, attnum, 'SELECT'))
  ORDER BY attnum`;
const INDEXES = `
  SELECT ${namesOf('i.indrelid', '(i.indkey::int2[])[:i.indnkeyatts - 1]')} AS columns,
    i.indisprimary AS primary, i.indisunique AS unique, CASE m.amname WHEN 'btree' THEN i.indnkeyatts ELSE 0 END AS ordered
  FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_am m ON m.oid = c.relam
  WHERE i.indrelid = $1 AND i.indisvalid AND i.indpred IS NULL ORDER BY c.relname`;
// A key to a partitioned table is repeated for each partition.
const FOREIGN_KEYS = `
  SELECT ${namesOf('f.conrelid', 'f.conkey')} AS columns, ${LISTED_NAME} AS table,
    ${namesOf('f.confrelid', 'f.confkey')} AS references
  FROM ${RELATIONS} JOIN pg_constraint f ON f.confrelid = c.oid
  WHERE f.conrelid = $1 AND f.contype = 'f' AND (f.conparentid = 0 OR NOT c.relispartition) ORDER BY f.conname`;

interface Attribute {
  readonly name: string;
  readonly type: number;
  readonly required: boolean;
}

export function postgresIntrospector(connection: PostgresConnection, database: DatabaseSettings): Introspector {
  // A fixed `role` or `search_path` decides what there is to see.
  const fixed = Object.entries(database.settings).flatMap(([name, value]): Setting[] =>
    isScalar(value) ? [[name, String(value)]] : [],
  );
  const roleVaries = isObject(database.settings.role);

  async function select<T>(query: string, ...values: (string | null)[]): Promise<T[]> {
    const rows: T[] = [];
    const step = { text: `SELECT row_to_json(found) FROM (${query}) found`, values };
    await connection.run(step, fixed, { text: ([json]) => rows.push(JSON.parse(String(json))) });
    return rows;
  }

  async function columnsOf(attributes: readonly Attribute[], isTable: boolean): Promise<Column[]> {
    const types = await select<TypeRow>(TYPES_QUERY, `{${attributes.map(({ type }) => type)}}`);
    return attributes.map(({ name, type, required }) => ({
      name,
      nullable: !(isTable && required),
      ...columnType(type, types, database.timezone),
    }));
  }

  async function describeTable(text: string): Promise<Table | undefined> {
    const table = await findTable(text, async ({ schema, name }) => {
      type Found = { id: string; schema: string; name: string; isTable: boolean };
      const [found] = await select<Found>(TABLE, schema ?? null, name);
      // Where each request sets the search path, it is left to find the table.
      const path = schema === undefined && 'search_path' in database.settings ? [name] : [found?.schema ?? '', name];
      return found && { ...found, from: path.map(doubleQuoted).join('.') };
    });
    if (!table) return undefined;
    const columns = await columnsOf(await select(COLUMNS, table.id, String(roleVaries)), table.isTable);
    if (columns.length === 0) throw nothingReadable(text);
    return storedTable({
      ...table,
      columns,
      indexes: await select<Index>(INDEXES, table.id),
      foreignKeys: await select<ForeignKey>(FOREIGN_KEYS, table.id),
    });
  }

  async function describeQuery(sql: string): Promise<Table> {
    const query = trimQuery(sql, 'postgres');
    const text = `SELECT * FROM (${query}\n) q LIMIT 0`;
    const fields = await connection.run({ text }, fixed).catch(explainRefusal(connection));
    // Only running it checks parameters and privileges. Other failures may come of having no caller's settings.
    await connection.run({ text, values: [] }, fixed).catch((error: unknown) => {
      if (codeOf(error) === PROTOCOL_VIOLATION && connection.isAlive()) throw queryHasParameters();
      if (codeOf(error) === PERMISSION_DENIED && !roleVaries) explainRefusal(connection)(error);
    });
    const attributes = fields.map(({ name, dataTypeID }) => ({ name, type: dataTypeID, required: false }));
    return queryTable(query, await columnsOf(attributes, false));
  }

  return {
    listTables: async () => (await select<{ name: string }>(TABLES, String(roleVaries))).map(({ name }) => name),
    describeTable,
    describeQuery,
  };
}
