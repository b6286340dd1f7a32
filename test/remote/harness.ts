import { onTestFinished } from 'vitest';
import { createCache } from '../../src/cache/create-cache.js';
import type { Cache } from '../../src/model/cache.js';
import { AttacheError } from '../../src/model/errors.js';
import { type Logger, silentLogger, silentMonitor } from '../../src/model/logger.js';
import type { Scalar } from '../../src/model/record.js';
import type { Answer, FetchContext, Query } from '../../src/model/source.js';
import { createGuard, type GuardOptions } from '../../src/remote/guard.js';
import type { Origin } from '../../src/remote/origin.js';
import { createRemoteSource, type RemoteSourceOptions } from '../../src/remote/remote-source.js';
import { fakeContext } from '../support/context.js';

export const POLICY = { ttl: 300_000, stale: 0 };

export function processCache(): Cache {
  const cache = createCache({ maxBytes: 2 ** 24, logger: silentLogger, monitor: silentMonitor });
  onTestFinished(() => cache.close());
  return cache;
}

export function recordingLogger(): Logger & { text(): string } {
  const lines: unknown[] = [];
  const log = (details: object, message: string) => void lines.push([details, message]);
  return { info: log, warn: log, error: log, text: () => JSON.stringify(lines) };
}

export type SourceOptions = Partial<Omit<RemoteSourceOptions, 'guard'>> & { guard?: Partial<GuardOptions> };

/** An origin behind the real guard and cache, and a way to ask it as the engine does. */
export function sourceOf(origin: Origin, options: SourceOptions = {}) {
  const defaults = { name: 'people', timeout: 30_000, retries: 0, logger: silentLogger, monitor: silentMonitor };
  const guard = createGuard({ ...defaults, ...options.guard });
  const source = createRemoteSource({ origin, types: {}, ...options, cache: options.cache ?? processCache(), guard });

  function ask(lookups: Record<string, Scalar | null>[], context: FetchContext = fakeContext(), limit?: number) {
    const slots = Object.keys(lookups[0] ?? {}).map((name) => ({ as: { name, type: 'any', nullable: true } }));
    const query = { traversal: { kind: 'hop', link: { slots }, stages: [{ limit }] } } as unknown as Query;
    const keys = lookups.map((lookup) => [Object.values(lookup)]);
    return source.fetch(keys, query, context);
  }

  return { source, ask };
}

export const ids = (...values: (Scalar | null)[]) => values.map((id) => ({ id }));

/** The answers, with each error as its code. */
export const codes = (answers: readonly Answer[]) =>
  answers.map((answer) => (answer instanceof AttacheError ? answer.code : answer));
