import type { RedisConnection } from '../cache/connect-redis.js';
import type { ResourceSettings, Settings } from '../config/settings.js';
import type { Cache } from '../model/cache.js';
import type { Logger } from '../model/logger.js';
import type { Monitor } from '../model/monitor.js';
import { createGuard, type Guard } from '../remote/guard.js';
import type { Origin } from '../remote/origin.js';
import { createRateLimiter } from '../remote/rate-limiter.js';
import { createRemoteSource, type RemoteSource } from '../remote/remote-source.js';
import { CUSTOM_GUARD_OPTIONS, createCustomOrigin } from './custom/custom-origin.js';
import { declaredShape } from './declared-shape.js';
import { createHttpOrigin } from './http/http-origin.js';
import { connectStripe } from './stripe/connect.js';

interface RemoteSources {
  readonly resources: ReadonlyMap<string, RemoteSource>;
  /** Set when Stripe is configured. */
  readonly webhookTags?: (body: Buffer, signature: string | undefined) => readonly string[];
}

interface Surroundings {
  readonly cache: Cache;
  readonly redis?: RedisConnection;
  readonly logger: Logger;
  readonly monitor: Monitor;
}

export async function openRemoteSources(
  settings: Settings,
  { cache, redis, logger, monitor }: Surroundings,
): Promise<RemoteSources> {
  const { limits } = settings;
  const maxBytes = limits.upstreamBytes;

  function guardFor(name: string, identity: string, { rate, timeout }: { rate?: number; timeout: number }): Guard {
    const limiter = rate === undefined ? undefined : createRateLimiter({ identity, perSecond: rate, redis });
    return createGuard({ name, timeout, limiter, logger, monitor });
  }

  const stripe = settings.stripe && (await connectStripe(settings.stripe, { maxBytes, logger }));
  // An account's limits are for all its endpoints together, and so is its health.
  const stripeGuard = stripe && settings.stripe && guardFor('Stripe', stripe.identity, settings.stripe);

  function originOf(name: string, own: ResourceSettings): [Origin, Guard] | undefined {
    const { id = ['id'], params = {}, expand = [], http, source } = own;
    if (own.stripe && stripe && stripeGuard)
      return [stripe.origin({ name, kind: own.stripe, params, expand }), stripeGuard];
    if (source) {
      const guard = createGuard({ name, timeout: limits.timeout, ...CUSTOM_GUARD_OPTIONS, logger, monitor });
      return [createCustomOrigin(name, source, { id, logger }), guard];
    }
    if (!http) return undefined;
    const origin = createHttpOrigin(name, http, { id, maxBytes });
    return [origin, guardFor(name, origin.identity, http)];
  }

  const resources = new Map<string, RemoteSource>();
  for (const [name, own] of Object.entries(settings.resources)) {
    const [origin, guard] = originOf(name, own) ?? [];
    if (!origin || !guard) continue;
    const source = createRemoteSource({ origin, guard, cache, policy: own.cache, types: own.types });
    resources.set(name, { ...source, shape: declaredShape(source.shape, own.types) });
  }
  return { resources, webhookTags: stripe?.webhookTags };
}
