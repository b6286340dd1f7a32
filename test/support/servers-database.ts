import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serverUrl, urlVariable } from './servers-process.js';

export type Engine = 'sqlite' | 'postgres' | 'mysql';

type Rows = Record<string, unknown>[];

export interface TestDatabase {
  readonly url: string;
  readonly engine: Engine;
  /** Whether the `mysql` engine is Oracle's MySQL, and not MariaDB. */
  readonly isOracle: boolean;
  /** Runs one statement or several. */
  exec(sql: string): Promise<void>;
  query(sql: string): Promise<Rows>;
  drop(): Promise<void>;
}

interface Session extends Pick<TestDatabase, 'exec' | 'query'> {
  close(): Promise<void>;
}

async function connect(engine: Engine, url: string): Promise<Session> {
  if (engine === 'sqlite') {
    const { default: Sqlite } = await import('better-sqlite3');
    const database = new Sqlite(url.slice('sqlite:'.length));
    database.pragma('synchronous = OFF');
    return {
      exec: async (sql) => void database.exec(sql),
      query: async (sql) => database.prepare(sql).all() as Rows,
      close: async () => void database.close(),
    };
  }
  if (engine === 'postgres') {
    const { default: pg } = await import('pg');
    const client = new pg.Client(url).on('error', () => {});
    await client.connect();
    const query = async (sql: string) => (await client.query(sql)).rows;
    return { query, exec: async (sql) => void (await query(sql)), close: () => client.end() };
  }
  const mysql = await import('mysql2/promise');
  const connection = await mysql.createConnection({ uri: url, multipleStatements: true });
  connection.on('error', () => {});
  const query = async (sql: string) => (await connection.query(sql))[0] as Rows;
  return { query, exec: async (sql) => void (await query(sql)), close: async () => connection.destroy() };
}

/** Runs statements on a connection of their own. */
export async function runSql(engine: Engine, url: string, sql: string): Promise<void> {
  const session = await connect(engine, url);
  await session.exec(sql).finally(session.close);
}

async function createEmpty(engine: Engine, server: string | undefined) {
  if (engine === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'attache-sqlite-'));
    return { url: `sqlite:${join(folder, 'test.db')}`, remove: () => rmSync(folder, { recursive: true, force: true }) };
  }
  if (!server) throw new Error(`There is no ${engine} server: set ${urlVariable(engine)}, or skip by serverUrl().`);
  const name = `attache_test_${randomBytes(6).toString('hex')}`;
  const postgres = engine === 'postgres';
  await runSql(engine, server, `CREATE DATABASE ${name}${postgres ? '' : ' CHARACTER SET utf8mb4'}`);
  const url = Object.assign(new URL(server), { pathname: `/${name}` }).href;
  return {
    url,
    remove: () => runSql(engine, server, `DROP DATABASE IF EXISTS ${name}${postgres ? ' WITH (FORCE)' : ''}`),
  };
}

/** An empty database, on the shared server unless another's URL is given. `exec` and `query` share one connection. */
export async function createTestDatabase(engine: Engine, server?: string): Promise<TestDatabase> {
  const { url, remove } = await createEmpty(engine, server ?? (engine === 'sqlite' ? undefined : serverUrl(engine)));
  const { exec, query, close } = await connect(engine, url);
  const isOracle = engine === 'mysql' && !String((await query('SELECT VERSION() AS v'))[0].v).includes('MariaDB');
  return { url, engine, isOracle, exec, query, drop: () => close().then(remove) };
}
