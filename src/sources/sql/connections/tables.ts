import { AttacheError } from '../../../model/errors.js';
import { ensure } from '../../../model/memo.js';
import type { Column, ForeignKey, Table } from '../driver.js';

/** What one connection can tell of its database's schema. */
export interface Introspector {
  listTables(): Promise<string[]>;
  describeTable(name: string): Promise<Table | undefined>;
  describeQuery(sql: string): Promise<Table>;
}

export interface TableName {
  /** Unset for the default schema. */
  readonly schema?: string;
  readonly name: string;
}

/** An index over the whole of a table. */
export interface Index {
  /** Null for an expression. */
  readonly columns: readonly (string | null)[];
  readonly primary: boolean;
  readonly unique: boolean;
  /** How many of its leading columns it keeps in order. */
  readonly ordered: number;
}

const PART = '"(?:[^"]|"")+"|`(?:[^`]|``)+`|[^."`]+';
const QUOTED_NAME = new RegExp(`^(?:(${PART})\\.)?(${PART})$`);

function unquoted(part: string): string {
  const [quote] = part;
  return quote === '"' || quote === '`' ? part.slice(1, -1).replaceAll(quote + quote, quote) : part;
}

/** Tries `a.b` as one table's name, then as schema `a` and table `b`. Last, it reads SQL's quotes, as in `"a"."b"`. */
export async function findTable<T>(
  text: string,
  find: (name: TableName) => Promise<T | undefined>,
): Promise<T | undefined> {
  const candidates: TableName[] = [{ name: text }];
  for (const { index } of text.matchAll(/\./g))
    candidates.push({ schema: text.slice(0, index), name: text.slice(index + 1) });
  const [, schema, name] = (/["`]/.test(text) && QUOTED_NAME.exec(text)) || [];
  if (name) candidates.push({ schema: schema && unquoted(schema), name: unquoted(name) });

  for (const candidate of candidates) {
    const found = await find(candidate);
    if (found) return found;
  }
  return undefined;
}

export function nothingReadable(table: string): AttacheError {
  const problem = `the database user may read no column of "${table}"; grant it SELECT`;
  return new AttacheError('invalid_configuration', problem);
}

/** Leaves out the keys that use a column which the user may not read, and cuts an index short at such a column. */
export function storedTable(parts: {
  readonly from: string;
  readonly isTable: boolean;
  readonly columns: readonly Column[];
  readonly indexes: readonly Index[];
  readonly foreignKeys: readonly ForeignKey[];
}): Table {
  const columns = new Map(parts.columns.map((column) => [column.name, column]));
  const isKnown = (name: string | null): name is string => name !== null && columns.has(name);
  const leading = (index: Index): string[] => {
    const end = index.columns.findIndex((name, at) => at >= index.ordered || !isKnown(name));
    return index.columns.slice(0, end < 0 ? undefined : end).filter(isKnown);
  };
  const indexes = parts.indexes.toSorted((a, b) => Number(b.primary) - Number(a.primary));
  const uniques = indexes.filter((index) => index.unique && index.columns.every(isKnown));
  return {
    from: parts.from,
    isTable: parts.isTable,
    columns,
    primaryKey: uniques.find((index) => index.primary)?.columns.filter(isKnown) ?? [],
    uniques: uniques.map((index) => index.columns.filter(isKnown)),
    indexes: indexes.map(leading).filter((names) => names.length > 0),
    foreignKeys: parts.foreignKeys.filter((key) => key.columns.every(isKnown)),
  };
}

/** The rows that share a key, in the order of their first appearance. */
export function groupsOf<T>(rows: readonly T[], keyOf: (row: T) => unknown): [T, ...T[]][] {
  const groups = new Map<unknown, T[]>();
  for (const row of rows) ensure(groups, keyOf(row), () => []).push(row);
  return [...groups.values()] as [T, ...T[]][];
}
