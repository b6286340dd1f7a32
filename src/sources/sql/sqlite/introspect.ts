import { messageOf } from '../connections/failures.js';
import { explainRefusal, queryHasParameters, queryTable, repeatedColumn, trimQuery } from '../connections/queries.js';
import type { Index, Introspector, TableName } from '../connections/tables.js';
import { findTable, groupsOf, storedTable } from '../connections/tables.js';
import type { ForeignKey, Table } from '../driver.js';
import { doubleQuoted } from '../render/sql.js';
import type { SqliteConnection } from './connection.js';
import { sqliteColumn } from './types.js';

const TABLES = `
  SELECT schema, name, type FROM pragma_table_list
  WHERE type <> 'shadow' AND name NOT LIKE 'sqlite!_%' ESCAPE '!'`;
const TABLE = `${TABLES} AND name = ? COLLATE NOCASE AND (schema = ? COLLATE NOCASE OR ? AND schema IN ('main', 'temp'))`;
const COLUMNS = 'SELECT name, "notnull", pk FROM pragma_table_xinfo(?, ?)';
const INDEXES = `
  SELECT list.name, list."unique", list.origin, part.name
  FROM pragma_index_list(?, ?) list, pragma_index_info(list.name, ?) part
  WHERE NOT list.partial ORDER BY list.name, part.seqno`;
const FOREIGN_KEYS = 'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?, ?) ORDER BY id DESC, seq';

type TableRow = [schema: string, name: string, type: string];
type ColumnRow = [name: string, required: number, placeInKey: number];
type IndexRow = [index: string, unique: number, origin: string, column: string | null];
type ForeignKeyRow = [id: number, table: string, from: string, to: string | null];

function listedName([schema, name]: TableRow): string {
  return schema === 'main' || schema === 'temp' ? name : `${schema}.${name}`;
}

function primaryKeyOf(columns: readonly ColumnRow[]): string[] {
  return columns
    .filter(([, , place]) => place > 0)
    .sort((a, b) => a[2] - b[2])
    .map(([name]) => name);
}

/** In brackets, SQLite renames the second `id` to `id:1`. */
function refuseRepeats(names: readonly string[]): void {
  const known = new Set(names.map((name) => name.toLowerCase()));
  for (const name of names) {
    const original = name.replace(/:\d+$/, '');
    if (original !== name && known.has(original.toLowerCase())) throw repeatedColumn(original);
  }
}

export function sqliteIntrospector(connection: SqliteConnection, zone: string): Introspector {
  async function select<T>(text: string, ...values: (string | number | null)[]): Promise<T[]> {
    const rows: T[] = [];
    await connection.run({ text, values, reusable: false }, (row) => rows.push(row as T));
    return rows;
  }

  async function find({ schema, name }: TableName): Promise<TableRow | undefined> {
    return (await select<TableRow>(TABLE, name, schema ?? null, Number(schema === undefined)))[0];
  }

  async function indexesOf([schema, name]: TableRow): Promise<Index[]> {
    return groupsOf(await select<IndexRow>(INDEXES, name, schema, schema), ([index]) => index).map((parts) => ({
      columns: parts.map(([, , , column]) => column),
      primary: parts[0][2] === 'pk',
      unique: parts[0][1] === 1,
      ordered: parts.length,
    }));
  }

  /** SQLite keeps a key's target as it was written: in any letter case, perhaps without columns, perhaps missing. */
  async function foreignKeysOf([schema, name]: TableRow): Promise<ForeignKey[]> {
    const keys: ForeignKey[] = [];
    for (const parts of groupsOf(await select<ForeignKeyRow>(FOREIGN_KEYS, name, schema), ([id]) => id)) {
      const target = await find({ schema, name: parts[0][1] });
      if (!target) continue;
      const columns = await select<ColumnRow>(COLUMNS, target[1], schema);
      const references = parts.flatMap(([, , , to], at) => {
        const found =
          to === null
            ? primaryKeyOf(columns)[at]
            : columns.find(([column]) => column.toLowerCase() === to.toLowerCase())?.[0];
        return found ?? [];
      });
      if (references.length === parts.length)
        keys.push({ columns: parts.map(([, , from]) => from), table: listedName(target), references });
    }
    return keys;
  }

  async function describeTable(text: string): Promise<Table | undefined> {
    const table = await findTable(text, find);
    if (!table) return undefined;
    const [schema, name, type] = table;
    const from = `${doubleQuoted(schema)}.${doubleQuoted(name)}`;
    const selected = await connection.describe(`SELECT * FROM ${from}`).catch(explainRefusal(connection));
    const stored = type === 'table' ? await select<ColumnRow>(COLUMNS, name, schema) : [];
    const indexes = await indexesOf(table);
    // A primary key with no index is the rowid. Any other may hold nulls, unless it is declared not to.
    const rowid = indexes.some((index) => index.primary) ? [] : primaryKeyOf(stored);
    if (rowid.length > 0) indexes.push({ columns: rowid, primary: true, unique: true, ordered: 1 });
    const required = new Set([...rowid, ...stored.filter(([, notNull]) => notNull).map(([column]) => column)]);
    return storedTable({
      from,
      isTable: type === 'table',
      columns: selected.map((column) => sqliteColumn(column.name, column.declared, !required.has(column.name), zone)),
      indexes,
      foreignKeys: await foreignKeysOf(table),
    });
  }

  async function describeQuery(sql: string): Promise<Table> {
    const query = trimQuery(sql, 'sqlite');
    const text = `SELECT * FROM (${query}\n) LIMIT 0`;
    const columns = await connection.describe(text).catch(explainRefusal(connection));
    refuseRepeats(columns.map(({ name }) => name));
    // Only running it shows whether it has parameters.
    await select(text).catch((error: unknown) => {
      if (/parameter/.test(messageOf(error))) throw queryHasParameters();
      explainRefusal(connection)(error);
    });
    return queryTable(
      query,
      columns.map(({ name, declared }) => sqliteColumn(name, declared, true, zone)),
    );
  }

  return {
    listTables: async () =>
      (await select<TableRow>(`${TABLES} ORDER BY schema <> 'main', schema, name`)).map(listedName),
    describeTable,
    describeQuery,
  };
}
