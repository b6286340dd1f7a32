import type { FieldPacket } from 'mysql2';
import { codeOf, messageOf } from '../connections/failures.js';
import { explainRefusal, queryHasParameters, queryTable, repeatedColumn, trimQuery } from '../connections/queries.js';
import type { Index, Introspector, TableName } from '../connections/tables.js';
import { findTable, groupsOf, nothingReadable, storedTable } from '../connections/tables.js';
import type { ForeignKey, Table } from '../driver.js';
import type { MysqlConnection } from './connection.js';
import { mysqlColumn, sqlTypeOf } from './types.js';

const listedName = (schema: string, name: string): string =>
  `IF(${schema} = DATABASE(), ${name}, CONCAT(${schema}, '.', ${name}))`;
const OF_TABLE = 'table_schema = ? AND table_name = ?';

// A schema is a whole database here, so the others on the server are listed only when the URL names none.
const TABLES = `
  SELECT ${listedName('table_schema', 'table_name')} FROM information_schema.tables
  WHERE table_type <> 'SEQUENCE' AND (table_schema = DATABASE()
    OR DATABASE() IS NULL AND table_schema NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys'))
  ORDER BY table_schema, table_name`;
const TABLE = `
  SELECT table_schema, table_name, table_type FROM information_schema.tables
  WHERE table_schema = COALESCE(?, DATABASE()) AND table_name = ?`;
const COLUMNS = `
  SELECT column_name, column_type, is_nullable, character_set_name, collation_name FROM information_schema.columns
  WHERE ${OF_TABLE} AND FIND_IN_SET('select', privileges) ORDER BY ordinal_position`;
const INDEXES = `
  SELECT index_name, column_name, non_unique, index_type = 'BTREE' AND sub_part IS NULL FROM information_schema.statistics
  WHERE ${OF_TABLE} ORDER BY index_name, seq_in_index`;
const FOREIGN_KEYS = `
  SELECT constraint_name, column_name, ${listedName('referenced_table_schema', 'referenced_table_name')}, referenced_column_name
  FROM information_schema.key_column_usage
  WHERE ${OF_TABLE} AND referenced_table_name IS NOT NULL ORDER BY constraint_name, ordinal_position`;
const MARIADB_CHECKS =
  'SELECT check_clause FROM information_schema.check_constraints WHERE constraint_schema = ? AND table_name = ?';

type TableRow = [schema: string, name: string, type: string];
type ColumnRow = [name: string, type: string, nullable: string, charset: string | null, collation: string | null];
type IndexRow = [index: string, column: string | null, nonUnique: number, ordered: number];
type ForeignKeyRow = [key: string, column: string, table: string, references: string];

export function backquoted(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

function toIndex(parts: [IndexRow, ...IndexRow[]]): Index {
  const [[name, , nonUnique]] = parts;
  const firstUnordered = parts.findIndex(([, , , ordered]) => !ordered);
  return {
    columns: parts.map(([, column]) => column),
    primary: name === 'PRIMARY',
    unique: Number(nonUnique) === 0,
    ordered: firstUnordered < 0 ? parts.length : firstUnordered,
  };
}

function toForeignKey(parts: [ForeignKeyRow, ...ForeignKeyRow[]]): ForeignKey {
  return { columns: parts.map(([, column]) => column), table: parts[0][2], references: parts.map(([, , , to]) => to) };
}

export function mysqlIntrospector(connection: MysqlConnection, zone: string): Introspector {
  async function select<T>(text: string, ...values: (string | null)[]): Promise<T[]> {
    const rows: T[] = [];
    // MySQL 8 marks some of information_schema's text as binary.
    await connection.execute({ text, values }, (row) =>
      rows.push(row.map((value) => (Buffer.isBuffer(value) ? value.toString() : value)) as T),
    );
    return rows;
  }

  async function find({ schema, name }: TableName): Promise<TableRow | undefined> {
    return (await select<TableRow>(TABLE, schema ?? null, name))[0];
  }

  async function fieldsOf(columns: string, from: string): Promise<readonly FieldPacket[]> {
    return (await connection.describe(`SELECT ${columns} FROM ${from} q`)).columns;
  }

  /** MariaDB marks JSON in a result, even through views, but not where the check is the table's and not the column's. */
  async function jsonColumns([schema, table]: TableRow, from: string, names: readonly string[]): Promise<string[]> {
    const fields = await fieldsOf(names.map(backquoted).join(), from).catch(explainRefusal(connection));
    const checks = connection.isMariaDb() ? (await select<[string]>(MARIADB_CHECKS, schema, table)).flat() : [];
    const isChecked = (name: string): boolean =>
      checks.some((check) => check.replaceAll('"', '`') === `json_valid(${backquoted(name)})`);
    return names.filter((name, at) => fields[at]?.extendedFormat === 'json' || isChecked(name));
  }

  async function describeTable(text: string): Promise<Table | undefined> {
    const table = await findTable(text, find);
    if (!table) return undefined;
    const [schema, tableName, type] = table;
    const from = `${backquoted(schema)}.${backquoted(tableName)}`;
    const isTable = !type.includes('VIEW');
    const rows = await select<ColumnRow>(COLUMNS, schema, tableName);
    if (rows.length === 0) {
      // A view whose table has gone has no columns either.
      await fieldsOf('*', from).catch(explainRefusal(connection));
      throw nothingReadable(text);
    }
    const names = rows.map(([name]) => name);
    const json = await jsonColumns(table, from, names);
    return storedTable({
      from,
      isTable,
      columns: rows.map(([name, sqlType, nullable, charset, collation]) =>
        mysqlColumn(
          {
            name,
            sqlType,
            charset,
            collation,
            nullable: !isTable || nullable !== 'NO',
            holdsJson: json.includes(name),
          },
          zone,
        ),
      ),
      indexes: groupsOf(await select<IndexRow>(INDEXES, schema, tableName), ([index]) => index).map(toIndex),
      foreignKeys: groupsOf(await select<ForeignKeyRow>(FOREIGN_KEYS, schema, tableName), ([key]) => key).map(
        toForeignKey,
      ),
    });
  }

  async function describeQuery(sql: string): Promise<Table> {
    const query = trimQuery(sql, 'mysql');
    const from = `(${query}\n)`;
    const { columns: fields, parameters } = await connection
      .describe(`SELECT * FROM ${from} q`)
      .catch((error: unknown) => {
        if (codeOf(error) !== 'ER_DUP_FIELDNAME') throw error;
        throw repeatedColumn(/'(.*)'/s.exec(messageOf(error))?.[1] ?? '');
      });
    if (parameters.length > 0) throw queryHasParameters();
    // The protocol tells only the character set that results are converted to, so ask about a row of nulls instead.
    const asked = fields.map(({ name }) => `CHARSET(q.${backquoted(name)}), COLLATION(q.${backquoted(name)})`);
    // MySQL runs a derived table of one row while it plans, and MariaDB takes no LIMIT after `(WITH …)`.
    const empty = connection.isMariaDb() ? `SELECT * FROM ${from} q LIMIT 0` : `${from} LIMIT 0`;
    const [sets = []] = await select<string[]>(`SELECT ${asked} FROM (SELECT 1) one LEFT JOIN (${empty}) q ON FALSE`);
    const columns = fields.map((field, at) => {
      const [charset = null, collation = null] = sets.slice(at * 2);
      const holdsJson = field.extendedFormat === 'json';
      return mysqlColumn(
        { name: field.name, sqlType: sqlTypeOf(field), nullable: true, charset, collation, holdsJson },
        zone,
      );
    });
    return queryTable(query, columns);
  }

  return {
    listTables: async () => (await select<[string]>(TABLES)).flat(),
    describeTable,
    describeQuery: (sql) => describeQuery(sql).catch(explainRefusal(connection)),
  };
}
