import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import pg from 'pg';
import { stripeId } from '../../../dist/demo/stripe/builders.js';
import type { Options } from '../options.js';
import { benchPath } from './paths.js';
import { progress } from './report.js';
import type { Teardown } from './teardown.js';

export const USERS = 100_000;

const NAME = 'attache_bench';
const MARK = 'Made by the Attaché benchmark';

export interface Database {
  readonly url: string;
  readonly client: pg.Client;
  /** Adds the large tables, which most sections do not need. */
  seedGrowth(): Promise<void>;
}

const readSeed = (name: string): string => readFileSync(benchPath(`seed/${name}.sql`), 'utf8');

async function connect(url: URL, teardown: Teardown): Promise<pg.Client> {
  const client = new pg.Client(url.href);
  await client.connect().catch((error: Error) => {
    throw new Error(`Cannot reach PostgreSQL (${error.message}). Start it, or set ATTACHE_BENCH_POSTGRES_URL.`);
  });
  teardown.add(() => client.end());
  return client;
}

/** A kept database serves again unless the seed has changed. One that the benchmark did not make is never touched. */
async function claim(admin: pg.Client, digest: string): Promise<void> {
  const lock = await admin.query('SELECT pg_try_advisory_lock(hashtext($1)) AS held', [NAME]);
  if (!lock.rows[0].held) throw new Error('Another run of the benchmark is using this PostgreSQL. Wait for it to end.');
  const { rows } = await admin.query<{ comment: string | null }>(
    "SELECT shobj_description(oid, 'pg_database') AS comment FROM pg_database WHERE datname = $1",
    [NAME],
  );
  const [found] = rows;
  const comment = `${MARK}, seed ${digest}`;
  if (found?.comment === comment) return;
  if (found && !found.comment?.startsWith(MARK)) {
    throw new Error(`The database ${NAME} was not made by the benchmark. Rename it, or use another server.`);
  }
  await admin.query(`DROP DATABASE IF EXISTS ${NAME} WITH (FORCE)`);
  await admin.query(`CREATE DATABASE ${NAME}`);
  await admin.query(`COMMENT ON DATABASE ${NAME} IS ${admin.escapeLiteral(comment)}`);
}

export async function openDatabase({ postgresUrl, keep }: Options, teardown: Teardown): Promise<Database> {
  const url = new URL(postgresUrl);
  url.username ||= process.env.PGUSER ?? userInfo().username;
  const ids = Array.from({ length: USERS }, (_, serial) => stripeId('cus', serial));
  const [base, growth] = [readSeed('base'), readSeed('growth')];

  const admin = await connect(url, teardown);
  await claim(admin, createHash('sha256').update([base, growth, ids].join()).digest('hex'));
  if (!keep) teardown.add(() => admin.query(`DROP DATABASE ${NAME} WITH (FORCE)`));
  url.pathname = NAME;
  const client = await connect(url, teardown);

  // A script is one transaction, so if one of its tables exists they all do.
  async function seed(table: string, script: string): Promise<void> {
    const { rows } = await client.query('SELECT to_regclass($1) AS found', [table]);
    if (rows[0].found) return;
    progress(`seeding ${table} and the tables beside it`);
    await client.query(script);
    await client.query('VACUUM (FREEZE, ANALYZE)');
  }

  await client.query('CREATE TEMP TABLE customer_ids (id text, n integer)');
  await client.query('INSERT INTO customer_ids SELECT * FROM unnest($1::text[]) WITH ORDINALITY', [ids]);
  await seed('users', base);
  return { url: url.href, client, seedGrowth: () => seed('posts_long', growth) };
}
