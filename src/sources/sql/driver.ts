import type { DatabaseSettings } from '../../config/settings.js';
import { type Field, isScalar, type Row, type Scalar } from '../../model/record.js';
import { type Claims, claimNamed, type FetchContext } from '../../model/source.js';
import type { Visibility } from '../../model/visibility.js';

export type Vendor = 'postgres' | 'mysql' | 'sqlite';

export interface Column extends Field {
  /**
   * The database's own name for the type, in lower case. PostgreSQL: as a cast spells it, domains resolved, without a
   * length (`bpchar`, `int4`, `timestamptz`, `text[]`, `"my"."mood"`). MySQL: `varchar(20)`, `int(10) unsigned`.
   * SQLite: as declared, perhaps empty.
   */
  readonly sqlType: string;
  /** MySQL, for text. */
  readonly charset?: string;
  readonly collation?: string;
}

export interface ForeignKey {
  readonly columns: readonly string[];
  /** As `listTables` names it. */
  readonly table: string;
  readonly references: readonly string[];
}

/** A table, a view or a query. */
export interface Table {
  /** What follows FROM: a quoted name, or a query in brackets. */
  readonly from: string;
  readonly isTable: boolean;
  readonly columns: ReadonlyMap<string, Column>;
  readonly primaryKey: readonly string[];
  /** Whole-table unique indexes on plain columns, the primary key among them. */
  readonly uniques: readonly (readonly string[])[];
  /** The leading plain columns of each whole-table ordered index. */
  readonly indexes: readonly (readonly string[])[];
  readonly foreignKeys: readonly ForeignKey[];
}

export interface ShownColumn {
  readonly as: Column;
  readonly visibility: Visibility;
}

export interface Statement {
  /** With `$1`, `$2` on PostgreSQL and `?` elsewhere. */
  readonly text: string;
  /** A bigint is bound as an integer. On SQLite a number is bound as a float. */
  readonly values: readonly (Scalar | bigint | Buffer | null)[];
  /** One for each column selected, in order: its name in the row, and how to read it. */
  readonly outputs: readonly { readonly name: string; readonly as: Column }[];
  /**
   * For a dialect that `has.verbatim`: these columns are selected in place of the last output. A row has either that
   * output, as a `Verbatim` of them, or each of them decoded under its own name.
   */
  readonly shown?: readonly ShownColumn[];
  /** Whether the same text is likely to come again, and one plan suits all its values. */
  readonly reusable: boolean;
}

export type StatementContext = Pick<FetchContext, 'claims' | 'onAbort' | 'spendRow'>;

/** Read-only connections to one database, opened when first needed. Failures are AttacheErrors. */
export interface Driver {
  readonly vendor: Vendor;
  /** The zone of timestamps stored without one. It is the session's too on PostgreSQL; MySQL's is always +00:00. */
  readonly timezone: string;
  /** Tables and views; those outside the default schema as `schema.name`. On MySQL, only the URL's database. */
  listTables(): Promise<readonly string[]>;
  /** Undefined if there is no such table. A query that the database refuses rejects with its reason. */
  describe(what: { readonly table: string } | { readonly sql: string }): Promise<Table | undefined>;
  /** Rows with their values as JSON shows them. Rejects with `schema_changed` if a column or table has gone. */
  run(statement: Statement, context: StatementContext): Promise<Row[]>;
  ping(): Promise<void>;
  close(): Promise<void>;
}

/** The value of each of `database.settings` for one caller, in order: JSON for a list or object, null for a missing claim. */
export function settingValues(settings: DatabaseSettings['settings'], claims: Claims): (Scalar | null)[] {
  return Object.values(settings).map((setting) => {
    if (isScalar(setting)) return setting;
    const claim = claimNamed(claims, setting.claim);
    if (claim === undefined || claim === null) return null;
    // The database would cut text at a NUL and replace a lone surrogate, which could give another caller's value.
    if (typeof claim === 'string' && (claim.includes('\0') || !claim.isWellFormed())) return null;
    if (typeof claim === 'bigint') return String(claim);
    return isScalar(claim) ? claim : JSON.stringify(claim);
  });
}
