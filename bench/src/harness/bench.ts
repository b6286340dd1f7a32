import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import type { Options } from '../options.js';
import { type Database, openDatabase } from './database.js';
import { createTeardown, type Teardown } from './teardown.js';

export interface Verdict {
  readonly work: string;
  readonly target: string;
  readonly measured: string;
  readonly holds: boolean;
}

/** What the sections of one run share. */
export interface Bench {
  readonly options: Options;
  readonly database: Database;
  readonly redis: Redis;
  /** Starts every Redis key of this run. */
  readonly prefix: string;
  /** For files that last as long as the run. */
  readonly folder: string;
  /** The servers of the measurement under way. */
  readonly running: Teardown;
  readonly interrupted: AbortSignal;
  readonly verdicts: Verdict[];
}

export interface Section {
  readonly name: string;
  readonly title: string;
  readonly contenders: readonly string[];
  run(bench: Bench): Promise<void>;
}

async function openRedis(url: string, prefix: string, teardown: Teardown): Promise<Redis> {
  const redis = new Redis(url, { lazyConnect: true, retryStrategy: () => null });
  // The command that an error spoils rejects as well.
  redis.on('error', () => {});
  await redis.connect().catch(() => {
    throw new Error('Cannot reach Redis. Start it, or set ATTACHE_BENCH_REDIS_URL.');
  });
  teardown.add(() => redis.disconnect());
  teardown.add(async () => {
    for await (const keys of redis.scanStream({ match: `${prefix}:*`, count: 5000 })) {
      if (keys.length > 0) await redis.unlink(keys);
    }
  });
  return redis;
}

export async function openBench(options: Options, teardown: Teardown, interrupted: AbortSignal): Promise<Bench> {
  const prefix = `attache-bench:${randomUUID().slice(0, 8)}`;
  const redis = await openRedis(options.redisUrl, prefix, teardown);
  const database = await openDatabase(options, teardown);
  const folder = await mkdtemp(join(tmpdir(), 'attache-bench-'));
  teardown.add(() => rm(folder, { recursive: true }));
  return { options, database, redis, prefix, folder, running: createTeardown(), interrupted, verdicts: [] };
}
