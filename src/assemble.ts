import { connectRedis } from './cache/connect-redis.js';
import { createCache } from './cache/create-cache.js';
import { createLiveCatalog } from './catalog/live-catalog.js';
import { namesUsed } from './config/names-used.js';
import type { Settings } from './config/settings.js';
import { createEngine, type Engine } from './engine/engine.js';
import { idValues } from './engine/ids.js';
import { resourceNamed } from './engine/plan/plan-read.js';
import { createReader } from './library/reader.js';
import type { Logger } from './model/logger.js';
import type { Monitor } from './model/monitor.js';
import type { Readiness, Service } from './model/service.js';
import { watchFileSource } from './sources/file/file-source.js';
import { dataSource, noSource } from './sources/memory/data-source.js';
import { openRemoteSources } from './sources/remote-sources.js';
import { openTables } from './sources/sql/tables.js';

interface Surroundings {
  readonly logger: Logger;
  readonly monitor: Monitor;
}

type Closer = () => unknown;

async function assemble(
  settings: Settings,
  { logger, monitor }: Surroundings,
  closers: Closer[],
): Promise<Omit<Service & Engine, 'close'>> {
  const { limits } = settings;
  const redis = settings.redis && (await connectRedis(settings.redis, logger));
  closers.push(() => redis?.close());
  const cache = createCache({ maxBytes: limits.cacheBytes, redis, limits, logger, monitor });
  closers.push(() => cache.close());
  const tables = openTables(settings, { cache, logger, monitor });
  closers.push(async () => Promise.all((await tables.databases()).map(({ driver }) => driver.close())));

  const live = createLiveCatalog(settings);
  const remote = await openRemoteSources(settings, { cache, redis, logger, monitor });
  let sql = await tables.describe();
  live.put([...sql.resources, ...remote.resources], sql.pivots);
  for (const [name, own] of Object.entries(settings.resources)) {
    if (own.file !== undefined) {
      const used = namesUsed(settings, name);
      const watch = await watchFileSource(settings, name, used, logger, (source) => live.put([[name, source]]));
      closers.push(() => watch.close());
    } else if (!sql.resources.has(name) && !remote.resources.has(name)) {
      live.put([[name, own.data ? dataSource(name, own) : noSource(own)]]);
    }
  }
  live.current();

  let refreshing: Promise<void> | undefined;
  async function lookAgain(): Promise<void> {
    try {
      const next = await tables.describe(sql);
      live.put(next.resources, next.pivots);
      sql = next;
      logger.warn({}, 'A database schema changed, and was read again.');
    } catch (err) {
      logger.error({ err }, 'A database schema changed, and the configuration no longer fits it.');
    } finally {
      refreshing = undefined;
    }
  }

  const engine: Engine = createEngine({
    catalog: live.current,
    refresh: () => (refreshing ??= lookAgain()),
    logger,
    userContext: (asker) => ({ claims: asker.claims, signal: asker.signal, read: createReader(engine, asker) }),
  });

  async function readiness(): Promise<Readiness> {
    const answers = (await tables.databases()).map(({ driver }) =>
      driver.ping().then(
        () => true,
        () => false,
      ),
    );
    const [redisUp, ...up] = await Promise.all([redis?.ping(), ...answers]);
    const states = [
      ...up.map((isUp, index) => [index === 0 ? 'database' : `database_${index + 1}`, isUp]),
      ...(redis ? [['redis', redisUp]] : []),
    ];
    return {
      ready: !up.includes(false),
      parts: Object.fromEntries(states.map(([name, isUp]) => [name, isUp ? 'up' : 'down'])),
    };
  }

  const { webhookTags } = remote;
  return {
    get catalog() {
      return live.current();
    },
    prepare: engine.prepare,
    readiness,
    async invalidate(name, id) {
      const resource = resourceNamed(live.current(), name);
      await resource.source.invalidate?.(id === undefined ? undefined : idValues(resource, id));
    },
    stripeWebhook:
      webhookTags && settings.stripe?.webhookSecret
        ? async (body, signature) => cache.invalidate(webhookTags(body, signature))
        : undefined,
  };
}

/** Puts the parts together, and checks the configuration against what the sources really hold. */
export async function openService(settings: Settings, surroundings: Surroundings): Promise<Service & Engine> {
  const closers: Closer[] = [];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0).reverse()) await closer();
  }
  try {
    return Object.assign(await assemble(settings, surroundings, closers), { close }) as Service & Engine;
  } catch (error) {
    await close();
    throw error;
  }
}
