import { createHash } from 'node:crypto';
import type { Client } from 'pg';

export type SeedRow = Readonly<Record<string, string | number | null>>;

/** Written in the SQL that SQLite and PostgreSQL have in common. */
export interface SeedTable {
  readonly name: string;
  readonly columns: string;
  readonly indexes: readonly string[];
  readonly rows: readonly SeedRow[];
}

function createStatements({ name, columns, indexes }: SeedTable): string {
  const created = indexes.map((on) => `CREATE INDEX ${name}_${on.replaceAll(', ', '_')} ON ${name} (${on});`);
  return [`CREATE TABLE ${name} (${columns});`, ...created].join('\n');
}

// Each table that the demo makes bears this comment, followed by a digest of the data.
const MARK = 'Made by attache demo';
const LOGIN_MS = 5000;

const EXISTING = `
  SELECT c.oid::regclass::text AS name, coalesce(obj_description(c.oid, 'pg_class'), '') AS comment
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
  ORDER BY 1`;

async function seed(client: Client, tables: readonly SeedTable[]): Promise<void> {
  const mark = `${MARK} ${createHash('sha256').update(JSON.stringify(tables)).digest('hex').slice(0, 12)}`;
  // Replicas that start together take turns.
  await client.query('SELECT pg_advisory_xact_lock(hashtext($1))', [MARK]);
  const { rows: existing } = await client.query<{ name: string; comment: string }>(EXISTING);
  if (existing.filter(({ comment }) => comment === mark).length === tables.length) return;

  const foreign = existing.find(({ comment }) => !comment.startsWith(MARK));
  if (foreign) throw new Error(`it holds ${foreign.name}, which the demo did not make. Name an empty database`);
  if (existing.length > 0) await client.query(`DROP TABLE ${existing.map(({ name }) => name)}`);
  for (const table of tables) {
    const { name, rows } = table;
    await client.query(`${createStatements(table)} COMMENT ON TABLE ${name} IS '${mark}'`);
    await client.query(`INSERT INTO ${name} SELECT * FROM json_populate_recordset(NULL::${name}, $1)`, [
      JSON.stringify(rows),
    ]);
    await client.query(`ANALYZE ${name}`);
  }
}

/** Fills an empty database, in one transaction. It keeps its own tables, unless they are another version's. */
export async function seedPostgres(url: string, tables: readonly SeedTable[]): Promise<void> {
  const { default: pg } = await import('pg');
  // A lost connection fails the statement under way, which is report enough.
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: LOGIN_MS }).on('error', () => {});
  try {
    await client.connect();
    await client.query('BEGIN');
    await seed(client, tables);
    await client.query('COMMIT');
  } catch (cause) {
    const { message, code } = cause as NodeJS.ErrnoException;
    throw new Error(`The demo left the database at ${client.host}:${client.port} as it was: ${message || code}.`, {
      cause,
    });
  } finally {
    await client.end();
  }
}

export async function seedSqlite(path: string, tables: readonly SeedTable[]): Promise<void> {
  const { default: Sqlite } = await import('better-sqlite3');
  const database = new Sqlite(path);
  try {
    database.exec('BEGIN');
    for (const table of tables) {
      database.exec(createStatements(table));
      const names = Object.keys(table.rows[0] ?? {});
      const insert = database.prepare(`INSERT INTO ${table.name} (${names}) VALUES (${names.map((n) => `@${n}`)})`);
      for (const row of table.rows) insert.run(row);
    }
    database.exec('COMMIT');
  } finally {
    database.close();
  }
}
