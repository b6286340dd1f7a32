import { connectRedis } from './cache/connect-redis.js';
import { createCache } from './cache/create-cache.js';
import { createLiveCatalog } from './catalog/live-catalog.js';
import type { Settings } from './config/settings.js';
import { idValues } from './engine/bind/ids.js';
import { createEngine, type Engine } from './engine/engine.js';
import { resourceNamed } from './engine/plan/plan-read.js';
import { createReader } from './library/reader.js';
import type { Logger } from './model/logger.js';
import type { Monitor } from './model/monitor.js';
import type { Readiness, Service } from './model/service.js';
import { openSources } from './sources/open-sources.js';

interface Observers {
  readonly logger: Logger;
  readonly monitor: Monitor;
}

type Closer = () => unknown;

async function assemble(
  settings: Settings,
  { logger, monitor }: Observers,
  closers: Closer[],
): Promise<Omit<Service & Engine, 'close'>> {
  const { limits } = settings;
  const redis = settings.redis && (await connectRedis(settings.redis, logger));
  closers.push(() => redis?.close());
  const cache = createCache({ maxBytes: limits.cacheBytes, redis, limits, logger, monitor });
  closers.push(() => cache.close());

  const live = createLiveCatalog(settings);
  const onClose = (closer: Closer): void => void closers.push(closer);
  const hooks = await openSources({ settings, cache, redis, logger, monitor, replace: live.put, onClose });
  // Building the catalog checks the configuration against the sources.
  live.current();

  let refreshing: Promise<void> | undefined;
  async function lookAgain(): Promise<void> {
    await Promise.all([...hooks.values()].map((kind) => kind.refresh?.())).finally(() => {
      refreshing = undefined;
    });
  }

  const engine: Engine = createEngine({
    catalog: live.current,
    refresh: () => (refreshing ??= lookAgain()),
    logger,
    userContext: (outer) => ({ claims: outer.claims, signal: outer.signal, read: createReader(engine, outer) }),
  });

  async function readiness(): Promise<Readiness> {
    const [redisUp, ...states] = await Promise.all([
      redis?.ping(),
      ...[...hooks.values()].map((kind) => kind.readiness?.()),
    ]);
    const needed = states.flatMap((each) => Object.entries(each ?? {}));
    const parts = redis ? [...needed, ['redis', redisUp]] : needed;
    return {
      ready: needed.every(([, isUp]) => isUp),
      parts: Object.fromEntries(parts.map(([name, isUp]) => [name, isUp ? 'up' : 'down'])),
    };
  }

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
    stripeWebhook: hooks.get('stripe')?.webhook,
  };
}

/** Puts the parts together, and checks the configuration against what the sources really hold. */
export async function openService(settings: Settings, observers: Observers): Promise<Service & Engine> {
  const closers: Closer[] = [];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0).reverse()) await closer();
  }
  try {
    return Object.assign(await assemble(settings, observers, closers), { close }) as Service & Engine;
  } catch (error) {
    await close();
    throw error;
  }
}
