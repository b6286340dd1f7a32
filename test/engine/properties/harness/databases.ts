import { createTestDatabase, type Engine, serverUrl, type TestDatabase } from '../../../support/servers.js';
import { inThisRun } from '../../../support/world.js';
import { idOf, PIVOT, RESOURCES } from '../generate/rows.js';

// Binary collations, under which every engine compares text as memory does.
const TYPES = {
  sqlite: { integer: 'INTEGER', text: 'TEXT', float: 'REAL', time: 'TIMESTAMP', json: 'JSON', array: 'JSON' },
  postgres: {
    integer: 'integer',
    text: 'text COLLATE "C"',
    float: 'float8',
    time: 'timestamp',
    json: 'jsonb',
    array: 'integer[]',
  },
  mysql: {
    integer: 'INT',
    text: 'VARCHAR(80) COLLATE utf8mb4_nopad_bin',
    float: 'DOUBLE',
    time: 'DATETIME(6)',
    json: 'JSON',
    array: 'JSON',
  },
};
const RECORD = {
  integer: ['part', 'ref', 'owner_id', 'num'],
  text: ['code', 'name', 'kind', 'tenant', 'commas', 'pipes', 'note'],
  float: ['score', 'lat', 'lng'],
  boolean: ['flag'],
  date: ['day', 'last_day'],
  time: ['at', 'last_at'],
  json: ['meta'],
  array: ['items'],
};
const TIE = {
  integer: ['from_id', 'from_part', 'to_id', 'to_part', 'weight'],
  text: ['from_code', 'to_code', 'role', 'tenant'],
};

export const TABLES = [...RESOURCES, PIVOT];

export function columnsOf(table: string): string[][] {
  const rest = Object.entries(table === PIVOT ? TIE : RECORD).flatMap(([type, names]) =>
    names.map((name) => [name, type]),
  );
  return [['id', table === 'words' ? 'text' : 'integer'], ...rest];
}

function literal(engine: Engine, type: string, value): string {
  const quoted = (text: string) =>
    `'${text.replaceAll("'", "''").replaceAll('\\', engine === 'mysql' ? '\\\\' : '\\')}'`;
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (type === 'array' && engine === 'postgres') return quoted(`{${value.map(String)}}`);
  if (type === 'time') return quoted(value.replace('T', ' ').replace('Z', ''));
  return quoted(typeof value === 'string' ? value : JSON.stringify(value));
}

async function withTables(engine: Engine) {
  const database = await createTestDatabase(engine);
  const types = { ...TYPES[engine], ...(database.isOracle && { text: 'VARCHAR(80) COLLATE utf8mb4_0900_bin' }) };
  for (const table of TABLES) {
    const columns = columnsOf(table).map(([name, type]) => `${name} ${types[type] ?? type}`);
    await database.exec(`CREATE TABLE stored_${table} (${columns}, PRIMARY KEY (${idOf(table)}))`);
  }
  await database.exec('CREATE INDEX by_ref ON stored_alphas (ref); CREATE INDEX by_code ON stored_betas (code)');
  return database;
}

export const ENGINES: Engine[] = ['sqlite', 'postgres', 'mysql'];
/** Where a random world is kept: all of it in one place, or `mixed` among them. */
export const HOMES = inThisRun(['memory', ...ENGINES, 'mixed']);
export const hasServer = (engine: Engine) => engine === 'sqlite' || serverUrl(engine) !== undefined;

/** An empty set of the tables on each engine at hand, and a second SQLite file, so that there are always two. */
export async function openDatabases() {
  const names = inThisRun([...ENGINES.filter(hasServer), 'sqlite2']);
  const byName: Record<string, TestDatabase> = Object.fromEntries(
    await Promise.all(names.map(async (name) => [name, await withTables(name === 'sqlite2' ? 'sqlite' : name)])),
  );

  async function fill({ engine, exec }: TestDatabase, rows) {
    const statements = TABLES.flatMap((table) => {
      const columns = columnsOf(table);
      // The `sql` resource's query leaves this row out.
      const stored = table === 'queries' ? [...rows[table], { ...rows[table][0], id: -1 }] : rows[table];
      const tuples = stored.map(
        (row) => `(${columns.map(([name, type]) => literal(engine, type, row[name] ?? null))})`,
      );
      const insert = `INSERT INTO stored_${table} (${columns.map(([name]) => name)}) VALUES ${tuples}`;
      return [`DELETE FROM stored_${table}`, ...(tuples.length > 0 ? [insert] : [])];
    });
    await exec(['BEGIN', ...statements, 'COMMIT'].join(';'));
  }

  return {
    names: Object.keys(byName),
    urlOf: (name: string) => byName[name].url,
    fill: (rows) => Promise.all(Object.values(byName).map((database) => fill(database, rows))),
    drop: () => Promise.all(Object.values(byName).map((database) => database.drop())),
  };
}

export type Databases = Awaited<ReturnType<typeof openDatabases>>;
