import type { CommonSettings } from '../config/resource-schema.js';
import type { Source } from '../model/source.js';
import { createGuard, type Guard, type GuardOptions } from '../remote/guard.js';
import type { Origin } from '../remote/origin.js';
import { createRateLimiter } from '../remote/rate-limiter.js';
import { createRemoteSource } from '../remote/remote-source.js';
import type { SourceContext } from './source-kind.js';

interface CallSettings extends Partial<Pick<GuardOptions, 'timeout' | 'retries' | 'concurrency'>> {
  /** Calls a second, for all guards with the same identity in all replicas on one Redis. */
  readonly rate?: { readonly perSecond: number; readonly identity: string };
}

/** By default a call has no rate limit, and may take as long as a request. */
export function guardFor(name: string, context: SourceContext, { rate, ...options }: CallSettings = {}): Guard {
  const { settings, redis, logger, monitor } = context;
  const limiter = rate && createRateLimiter({ ...rate, redis });
  return createGuard({ name, timeout: settings.limits.timeout, ...options, limiter, logger, monitor });
}

/** What a remote kind's `open` gives: the origin, with the resource's cache before it and a guard around its calls. */
export function remoteSource(
  origin: Origin,
  resource: CommonSettings & { readonly name: string },
  context: SourceContext,
  guard: Guard = guardFor(resource.name, context),
): Source {
  return createRemoteSource({ origin, guard, cache: context.cache, policy: resource.cache, types: resource.types });
}
