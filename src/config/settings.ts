import type { CachePolicy } from '../model/cache.js';
import { DEFAULT_LIMITS, type Limits } from '../model/limits.js';
import { ALL_KINDS, kindOf } from '../sources/kinds.js';
import type { CommonSettings } from './resource-schema.js';
import type { ValidConfig } from './schema.js';

// The configuration once validated: defaults filled in, durations in milliseconds, paths absolute.

type ValidResource = ValidConfig['resources'][string];

export type ResourceSettings = Omit<ValidResource, 'cache'> & Pick<CommonSettings, 'cache'>;

export type Settings = Omit<ValidConfig, 'limits' | 'resources'> & {
  readonly limits: Limits;
  readonly resources: Readonly<Record<string, ResourceSettings>>;
};

export type RedisSettings = NonNullable<Settings['redis']>;
export type AuthSettings = Extract<Settings['auth'], object>;
export type JwtSettings = NonNullable<AuthSettings['jwt']>;
export type TypeOverrides = CommonSettings['types'];
export type DatabaseSettings = NonNullable<Settings['database']>;
export type StripeSettings = NonNullable<Settings['stripe']>;
export type StripeKind = NonNullable<ResourceSettings['stripe']>;
export type HttpSettings = NonNullable<ResourceSettings['http']>;

const DEFAULT_TTL = 5 * 60_000;
const REMOTE_STALE = 60 * 60_000;

/** Without an address, as when its variable is empty, there is no Redis. */
function reachable(redis: RedisSettings | undefined): RedisSettings | undefined {
  if (!redis) return undefined;
  const [cluster, sentinels] = [redis.cluster, redis.sentinels].map((nodes) => (nodes?.length ? nodes : undefined));
  return redis.url || cluster || sentinels ? { ...redis, cluster, sentinels } : undefined;
}

function cachePolicy(resource: ValidResource): CachePolicy | undefined {
  const remote = kindOf(resource)?.remote;
  const cache = resource.cache ?? (remote ? {} : false);
  if (!cache) return undefined;
  return { ttl: cache.ttl ?? DEFAULT_TTL, stale: cache.stale ?? (remote ? REMOTE_STALE : 0) };
}

/** The top-level settings that are defaults of a kind's options, such as `database`. Those of other kinds are unset. */
function inherited(resource: ValidResource, config: Readonly<Record<string, unknown>>): object {
  const entries = ALL_KINDS.flatMap((kind) =>
    Object.keys(kind.options ?? {})
      .filter((key) => kind.topLevel?.[key])
      .map((key) => [key, kind === kindOf(resource) ? config[key] : undefined]),
  );
  return Object.fromEntries(entries);
}

function withAbsolutePaths<Values extends object>(values: Values, folder: string): Values {
  const result = { ...values } as Record<string, unknown>;
  for (const [key, resolve] of ALL_KINDS.flatMap(({ paths = {} }) => Object.entries(paths))) {
    if (result[key] !== undefined) result[key] = resolve?.(folder, result[key]);
  }
  return result as Values;
}

/** Fills in what depends on other settings, and makes paths absolute from `folder`. */
export function toSettings(config: ValidConfig, folder: string): Settings {
  const toResource = (resource: ValidResource): ResourceSettings =>
    withAbsolutePaths({ ...inherited(resource, config), ...resource, cache: cachePolicy(resource) }, folder);
  return {
    ...withAbsolutePaths(config, folder),
    redis: reachable(config.redis),
    cors: config.cors?.length ? config.cors : undefined,
    limits: { ...DEFAULT_LIMITS, ...config.limits },
    resources: Object.fromEntries(Object.entries(config.resources).map(([name, each]) => [name, toResource(each)])),
  };
}
