import { setTimeout as sleep } from 'node:timers/promises';
import { connectRedis } from '../../cache/connect-redis.js';
import type { DatabaseSettings, RedisSettings, Settings } from '../../config/settings.js';
import { silentLogger } from '../../model/logger.js';
import { ensure } from '../../model/memo.js';
import type { Catalog } from '../../model/resource.js';
import type { RemoteSource } from '../../remote/remote-source.js';
import { openDriver } from '../../sources/sql/open-driver.js';
import type { Finding } from '../check.js';
import { reasonOf } from '../terminal.js';

const PRODUCTS = { postgres: 'PostgreSQL', mysql: 'MySQL', sqlite: 'SQLite' };
const REDIS_TRIES = 5;
const REDIS_PAUSE = 250;

/** `reach` gives the name of what answered. */
function attempt(subject: string, reach: () => Promise<string>): Promise<Finding> {
  return reach().then(
    (name) => ({ verdict: 'ok', subject, text: `${name} answers.` }),
    (error: unknown) => ({ verdict: 'failed', subject, text: `${reasonOf(error)}.` }),
  );
}

async function pingDatabase(settings: DatabaseSettings): Promise<string> {
  const driver = await openDriver(settings, silentLogger);
  await driver.ping().finally(driver.close);
  return PRODUCTS[driver.vendor];
}

/** Each database once, under the first key that names it. */
export function reachDatabases({ database, resources }: Settings): Promise<Finding[]> {
  const named = [
    ['database', database] as const,
    ...Object.entries(resources).map(([name, own]) => [`resources.${name}.database`, own.database] as const),
  ];
  const attempts = new Map<string, Promise<Finding>>();
  for (const [key, own] of named) {
    if (own) ensure(attempts, JSON.stringify(own), () => attempt(key, () => pingDatabase(own)));
  }
  return Promise.all(attempts.values());
}

export function reachRedis(settings: RedisSettings): Promise<Finding> {
  return attempt('redis', async () => {
    // The connection never throws: it logs why Redis is out of use, and keeps trying.
    let reason: string | undefined;
    const warn = (details: { reason?: string }): void => {
      reason ??= details.reason;
    };
    const redis = await connectRedis(settings, { ...silentLogger, warn });
    try {
      for (let tries = 0; tries < REDIS_TRIES; tries++) {
        if (await redis.ping()) return 'Redis';
        await sleep(REDIS_PAUSE);
      }
      throw new Error(`Redis is unavailable: ${reason ?? 'it did not answer'}`);
    } finally {
      await redis.close();
    }
  });
}

/** One call for each resource, since a restricted key may read one kind of record and not another. */
export function reachRemotes({ resources }: Catalog): Promise<Finding[]> {
  const remotes = [...resources.values()].filter(({ source }) => source.capabilities.metered);
  return Promise.all(
    remotes.map(({ name, source }): Finding | Promise<Finding> => {
      const { probe, kind } = source as RemoteSource;
      const subject = `resources.${name}`;
      if (!probe) return { verdict: 'skipped', subject, text: 'a custom source is called only with real keys.' };
      return attempt(subject, () => probe().then(() => (kind === 'stripe' ? 'Stripe' : 'the API')));
    }),
  );
}
