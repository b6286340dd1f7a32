import { setTimeout as sleep } from 'node:timers/promises';
import { connectRedis } from '../../cache/connect-redis.js';
import type { RedisSettings, Settings } from '../../config/settings.js';
import type { Catalog } from '../../model/catalog.js';
import { silentLogger } from '../../model/logger.js';
import { ALL_KINDS } from '../../sources/kinds.js';
import type { Finding } from '../check.js';
import { reasonOf } from '../terminal.js';

const REDIS_TRIES = 5;
const REDIS_PAUSE = 250;

/** `reach` gives the name of what answered. */
function attempt(subject: string, reach: () => Promise<string>): Promise<Finding> {
  return reach().then(
    (name) => ({ verdict: 'ok', subject, text: `${name} answers.` }),
    (error: unknown) => ({ verdict: 'failed', subject, text: `${reasonOf(error)}.` }),
  );
}

/** The servers without which the service cannot start. */
export function reachDatabases(settings: Settings): Promise<Finding[]> {
  const pings = ALL_KINDS.flatMap((kind) => [...(kind.pings?.(settings) ?? [])]);
  return Promise.all(pings.map(({ key, ping }) => attempt(key, ping)));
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
      const { probe, kind, provider = 'the API' } = source;
      const subject = `resources.${name}`;
      if (!probe) return { verdict: 'skipped', subject, text: `a ${kind} source is called only with real keys.` };
      return attempt(subject, () => probe().then(() => provider));
    }),
  );
}
