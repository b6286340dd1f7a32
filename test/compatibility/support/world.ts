import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { createTestDatabase, type Engine, type TestDatabase } from '../../support/servers.js';
import { FIXTURES } from './package.js';
import { startRemote } from './remote.js';

export const CONFIG = join(FIXTURES, 'attache.config.yaml');

const SPELLINGS = {
  sqlite: (sql: string) => sql,
  postgres: (sql: string) => sql.replace('BLOB', 'BYTEA').replace("X'00FF'", "'\\x00FF'"),
  mysql: (sql: string) => sql.replaceAll('TIMESTAMP', 'DATETIME'),
};

interface World {
  database: TestDatabase;
  remote: Awaited<ReturnType<typeof startRemote>>;
  /** What the fixtures' configuration expands. */
  env: Record<string, string>;
}

/** The fixtures' database and the remote mocks, for the length of a suite. */
export function useWorld(engine: Engine = 'sqlite'): World {
  const world = {} as World;
  beforeAll(async () => {
    world.remote = await startRemote();
    world.database = await createTestDatabase(engine);
    await world.database.exec(SPELLINGS[engine](readFileSync(join(FIXTURES, 'database.sql'), 'utf8')));
    world.env = { DATABASE_URL: world.database.url, REMOTE_URL: world.remote.url };
  });
  afterAll(async () => {
    world.remote.stop();
    await world.database.drop();
  });
  return world;
}
