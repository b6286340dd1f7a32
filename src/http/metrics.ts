import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Monitor } from '../model/logger.js';

export interface Metrics extends Monitor {
  /** `route` is a template such as `/users/{id}`, never a URL, so that callers cannot multiply the series. */
  request(route: string, status: number, seconds: number): void;
  readonly contentType: string;
  text(): Promise<string>;
}

const BREAKER_STATES = { closed: 0, half_open: 1, open: 2 };

export function createMetrics(): Metrics {
  // Not the global registry, which a host application may be using.
  const registry = new Registry();
  const registers = [registry];
  const counter = (name: string, help: string, labelNames: string[]): Counter =>
    new Counter({ name, help, labelNames, registers });

  const requests = counter('attache_requests_total', 'Requests answered.', ['route', 'status']);
  const statements = counter('attache_sql_statements_total', 'SQL statements run.', ['resource']);
  const calls = counter('attache_remote_calls_total', 'Calls to remote sources.', ['source', 'outcome']);
  const cacheKeys = counter('attache_cache_keys_total', 'Keys asked of the cache.', ['result']);
  const durations = new Histogram({
    name: 'attache_request_duration_seconds',
    help: 'Time taken to answer a request.',
    labelNames: ['route'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10],
    registers,
  });
  const breakers = new Gauge({
    name: 'attache_breaker_state',
    help: "A remote source's circuit breaker: 0 closed, 1 half open, 2 open.",
    labelNames: ['source'],
    registers,
  });

  return {
    request(route, status, seconds) {
      requests.inc({ route, status });
      durations.observe({ route }, seconds);
    },
    statement: (resource) => statements.inc({ resource }),
    call: (source, outcome) => calls.inc({ source, outcome }),
    cache: (result, keys) => cacheKeys.inc({ result }, keys),
    breaker: (source, state) => breakers.set({ source }, BREAKER_STATES[state]),
    contentType: registry.contentType,
    text: () => registry.metrics(),
  };
}
