import { createStatements, type SeedTable } from './table.js';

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
