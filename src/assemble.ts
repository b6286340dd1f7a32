import { connectRedis } from './cache/connect-redis.js';
import { createCache } from './cache/create-cache.js';
import { createLiveCatalog } from './catalog/build-catalog.js';
import type { Settings } from './config/settings.js';
import { idValues } from './engine/bind/ids.js';
import { createEngine, type Engine } from './engine/engine.js';
import { resourceNamed } from './engine/plan/plan-read.js';
import { createReader } from './library/reader.js';
import type { Readiness, Service } from './model/service.js';
import { openSources } from './sources/open-sources.js';
import type { SourceContext } from './sources/source-kind.js';

type Observers = Pick<SourceContext, 'logger' | 'monitor'>;
type OpenService = Service & Engine;

async function assemble(
  settings: Settings,
  { logger, monitor }: Observers,
  onClose: SourceContext['onClose'],
): Promise<Omit<OpenService, 'close'>> {
  const { limits } = settings;
  const redis = settings.redis && (await connectRedis(settings.redis, logger));
  onClose(() => redis?.close());
  const cache = createCache({ maxBytes: limits.cacheBytes, redis, limits, logger, monitor });
  onClose(() => cache.close());

  const live = createLiveCatalog(settings);
  const kinds = await openSources({ settings, cache, redis, logger, monitor, replace: live.put, onClose });
  // Building the catalog checks the configuration against the sources.
  live.current();

  const engine: Engine = createEngine({
    catalog: live.current,
    refresh: async () => void (await Promise.all(kinds.map((kind) => kind.refresh?.()))),
    logger,
    userContext: (outer) => ({ claims: outer.claims, signal: outer.signal, read: createReader(engine, outer) }),
  });

  async function readiness(): Promise<Readiness> {
    const [redisUp, ...states] = await Promise.all([redis?.ping(), ...kinds.map((kind) => kind.readiness?.())]);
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
    stripeWebhook: kinds.find((kind) => kind.stripeWebhook)?.stripeWebhook,
  };
}

/** Puts the parts together, and checks the configuration against what the sources really hold. */
export async function openService(settings: Settings, observers: Observers): Promise<OpenService> {
  const closers: (() => unknown)[] = [];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0).reverse()) await closer();
  }
  try {
    return Object.assign(await assemble(settings, observers, (closer) => closers.push(closer)), { close });
  } catch (error) {
    await close();
    throw error;
  }
}
