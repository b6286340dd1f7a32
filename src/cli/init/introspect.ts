import { resourceNameProblem } from '../../config/cross-checks.js';
import { AttacheError } from '../../model/errors.js';
import { isSecretName } from '../../model/visibility.js';
import type { Table } from '../../sources/sql/driver.js';
import { joined, raw, sql } from '../../sources/sql/render/sql.js';
import type { SqlDatabase } from '../../sources/sql/sql-database.js';
import { selectText } from '../sql.js';
import { reasonOf } from '../terminal.js';
import { chooseId } from './choose-id.js';
import type { Draft } from './draft.js';
import { createNamePicker, snakeCase, wordsOf } from './words.js';

export interface LeftOut {
  readonly tableName: string;
  readonly reason: string;
}

export interface Introspection {
  readonly drafts: readonly Draft[];
  readonly leftOut: readonly LeftOut[];
  /** Gives a resource a name that no table has. */
  readonly nameResource: (choices: string[]) => string;
}

const TABLES_AT_ONCE = 4;
const BOOKKEEPING = new RegExp(
  '^((schema|data|django|knex|prisma|drizzle|kysely|sqlx|seaql|mikro_orm|diesel_schema|pg)_?)?migrations?(_lock)?$' +
    '|^(ar_internal_metadata|alembic_version|flyway_schema_history|databasechangelog(lock)?|sequelize_?meta' +
    '|ef_?migrations_?history|goose_db_version|typeorm_metadata|doctrine_migration_versions' +
    '|spatial_ref_sys|(geometry|geography)_columns|pg_stat_statements(_info)?)$',
);
const SESSION_COLUMNS = ['payload', 'sess', 'session_data'];

const SAMPLE_ROWS = 500;
const SAMPLE_TIMEOUT = 3000;
const UNSAMPLED_TYPES = ['binary', 'boolean', 'date', 'timestamp'];

export const SAMPLE_LENGTH = 200;

/** Secrets are never read. A table that is slow or refuses gives nothing, and is judged by its names alone. */
async function sample(database: SqlDatabase, table: Table): Promise<Draft['samples']> {
  const names = [...table.columns.values()]
    .filter(({ name, type }) => !isSecretName(name) && !UNSAMPLED_TYPES.includes(type))
    .map(({ name }) => name);
  if (names.length === 0) return new Map();
  const text = database.driver.vendor === 'mysql' ? 'CHAR' : 'TEXT';
  const starts = names.map((name) =>
    raw(`SUBSTR(CAST(${database.dialect.quote(name)} AS ${text}), 1, ${SAMPLE_LENGTH})`),
  );
  const statement = sql`SELECT ${joined(starts)} FROM ${raw(table.from)} LIMIT ${raw(SAMPLE_ROWS)}`;
  const outputs = names.map((_, index) => `c${index}`);
  const rows = await selectText(database, statement, outputs, SAMPLE_TIMEOUT).catch(() => []);
  const valuesOf = (index: number): string[] => rows.map((row) => String(row[`c${index}`] ?? '')).filter(Boolean);
  return new Map(names.map((name, index) => [name, [...new Set(valuesOf(index))]]));
}

const isValidName = (name: string): boolean => !resourceNameProblem(name);

/** The id of a web session is as good as a password, though it is not named like one. */
function holdsSessions(noun: string, { columns }: Table): boolean {
  return /^(django_)?sessions?$/.test(noun) && SESSION_COLUMNS.some((name) => columns.has(name));
}

async function readTable(database: SqlDatabase, tableName: string): Promise<Omit<Draft, 'name'> | LeftOut> {
  const leave = (reason: string): LeftOut => ({ tableName, reason });
  const words = wordsOf(tableName.slice(tableName.indexOf('.') + 1));
  const noun = words.length > 0 ? words : ['record'];
  if (BOOKKEEPING.test(snakeCase(noun))) return leave('it belongs to a migration tool or an extension');
  try {
    const table = await database.driver.describe({ table: tableName });
    if (!table) return leave('it has just been dropped');
    if (holdsSessions(snakeCase(noun), table)) return leave('it holds web sessions, whose ids are secrets');
    const id = await chooseId(database, table, noun);
    if (!id) return leave('none of its columns can be an id');
    return { noun, tableName, table, ...id, samples: await sample(database, table) };
  } catch (error) {
    if (error instanceof AttacheError && error.code === 'invalid_configuration') return leave(reasonOf(error));
    throw error;
  }
}

/** Reads every table and view. A resource has its table's name, wherever a URL allows that. */
export async function introspect(database: SqlDatabase): Promise<Introspection> {
  const tableNames = [...new Set(await database.driver.listTables())];
  const found: Awaited<ReturnType<typeof readTable>>[] = [];
  for (let start = 0; start < tableNames.length; start += TABLES_AT_ONCE) {
    const some = tableNames.slice(start, start + TABLES_AT_ONCE);
    found.push(...(await Promise.all(some.map((name) => readTable(database, name)))));
  }

  const nameResource = createNamePicker(tableNames, isValidName);
  function nameFor(tableName: string): string {
    if (isValidName(tableName) && !tableName.includes('.')) return tableName;
    const plain = snakeCase(wordsOf(tableName)) || 'unnamed';
    return nameResource([plain, `${plain}_table`]);
  }
  return {
    drafts: found.filter((each) => 'table' in each).map((draft) => ({ ...draft, name: nameFor(draft.tableName) })),
    leftOut: found.filter((each) => 'reason' in each),
    nameResource,
  };
}
