import { resourceNameProblem } from '../../config/cross-checks.js';
import { isSingle } from '../../links/key-types.js';
import { AttacheError } from '../../model/errors.js';
import { isSecretName } from '../../model/visibility.js';
import type { Table } from '../../sources/sql/driver.js';
import { joined, raw, sql } from '../../sources/sql/render/sql.js';
import type { SqlDatabase } from '../../sources/sql/sql-database.js';
import { tableShape } from '../../sources/sql/table-shape.js';
import { isKey, repeatsId, selectText } from '../sql.js';
import { reasonOf } from '../terminal.js';
import type { Draft } from './draft.js';
import { createNamePicker, singular, snakeCase, stemOf, type Words, wordsOf } from './words.js';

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

const ID_TIMEOUT = 5000;
const MOST_ID_COLUMNS = 16;
const ADVICE = 'Set `id` to what tells the rows apart, then uncomment this.';

/**
 * The table's key if it has one. Otherwise a column named like an id, or else all columns together, if no two rows
 * share it. No other column is tried: one that happens to be unique today could lose rows tomorrow.
 * Undefined if no column can be compared.
 */
async function chooseId(
  database: SqlDatabase,
  table: Table,
  noun: Words,
): Promise<Pick<Draft, 'id' | 'idNote' | 'served'> | undefined> {
  const plain = [...table.columns.values()]
    .filter(({ name, type }) => name !== '' && isSingle(type))
    .map(({ name }) => name);
  const uniques = table.uniques.filter((names) => names.every((name) => plain.includes(name)));
  const key = uniques.find((names) => isKey(table, names));
  if (key) return { id: key, served: true };

  const stems = ['', snakeCase(singular(noun))];
  const named = plain.filter((name) => stems.includes(snakeCase(stemOf(name, 'id|uuid') ?? ['?'])));
  const whole = plain.filter((name) => !isSecretName(name)).slice(0, MOST_ID_COLUMNS);
  if (whole.length === 0) return undefined;
  try {
    for (const id of [...named.map((name) => [name]), whole]) {
      const shape = tableShape(table, database.driver, { at: 'id', id, types: {}, needsId: true });
      if (await repeatsId(database, table, shape, ID_TIMEOUT)) continue;
      return { id, served: true, idNote: 'It has no key, but no two rows share this id; `attache check` looks again.' };
    }
    return { id: whole, served: false, idNote: `It has no key, and rows repeat, which paging would lose. ${ADVICE}` };
  } catch (error) {
    const id = named.length > 0 ? named.slice(0, 1) : whole;
    return { id, served: false, idNote: `It has no key, and none could be tried: ${reasonOf(error)}. ${ADVICE}` };
  }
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
