import { resolve } from 'node:path';
import type { CachePolicy } from '../model/cache.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import { REMOTE_KEYS } from './resource-schema.js';
import type { ValidConfig } from './schema.js';
import type { DatabaseSettings, RedisSettings, ResourceSettings, Settings } from './settings.js';

type ValidResource = ValidConfig['resources'][string];

const DEFAULT_TTL = 5 * 60_000;
const REMOTE_STALE = 60 * 60_000;

function located(database: DatabaseSettings | undefined, folder: string): DatabaseSettings | undefined {
  const file = database && /^sqlite:(?:\/\/)?(.*)/s.exec(database.url)?.[1];
  return !database || !file || file === ':memory:' ? database : { ...database, url: `sqlite:${resolve(folder, file)}` };
}

/** Without an address, as when its variable is empty, there is no Redis. */
function reachable(redis: RedisSettings | undefined): RedisSettings | undefined {
  if (!redis) return undefined;
  const [cluster, sentinels] = [redis.cluster, redis.sentinels].map((nodes) => (nodes?.length ? nodes : undefined));
  return redis.url || cluster || sentinels ? { ...redis, cluster, sentinels } : undefined;
}

function cachePolicy(resource: ValidResource): CachePolicy | undefined {
  const remote = REMOTE_KEYS.some((key) => resource[key] !== undefined);
  const { cache = remote && {} } = resource;
  if (!cache) return undefined;
  const { ttl = DEFAULT_TTL, stale = remote ? REMOTE_STALE : 0 }: Partial<CachePolicy> = cache;
  return { ttl, stale };
}

/** Fills in what depends on other settings, and makes paths absolute from `folder`. */
export function toSettings(config: ValidConfig, folder: string): Settings {
  const database = located(config.database, folder);
  const toResource = (resource: ValidResource): ResourceSettings => ({
    ...resource,
    database: resource.table || resource.sql ? (located(resource.database, folder) ?? database) : undefined,
    file: resource.file && resolve(folder, resource.file),
    cache: cachePolicy(resource),
  });
  return {
    database,
    redis: reachable(config.redis),
    stripe: config.stripe,
    auth: config.auth,
    cors: config.cors?.length ? config.cors : undefined,
    limits: { ...DEFAULT_LIMITS, ...config.limits },
    resources: Object.fromEntries(Object.entries(config.resources).map(([name, each]) => [name, toResource(each)])),
  };
}
