import type { ServerResponse } from 'node:http';
import type { FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import type { Caller, PreparedRead, ReadRequest } from '../../model/service.js';
import { requireAdmin } from '../auth/identify.js';
import type { Handler } from '../endpoint.js';
import { queryStringOf } from '../url/parts.js';
import { parseQuery } from '../url/query.js';
import type { RouteContext } from './context.js';

type WithoutQuery<T> = T extends unknown ? Omit<T, 'query'> : never;

export type ReadHandler = (
  route: string,
  target: WithoutQuery<ReadRequest>,
  idsOf: (request: FastifyRequest) => readonly unknown[],
) => Handler;

interface Prepared {
  readonly read: PreparedRead;
  readonly explains: boolean;
}

const MOST_PREPARED = 1000;
// Each holds on to a plan, which grows with its URL.
const MOST_PREPARED_CHARACTERS = 1_000_000;

function leaving(response: ServerResponse): Caller['onLeave'] {
  return (listener) => {
    if (response.destroyed) queueMicrotask(listener);
    else response.on('close', listener);
    return () => response.off('close', listener);
  };
}

function serverTiming(timings: ReadonlyMap<string, number>, total: number): string {
  let header = '';
  for (const [kind, ms] of timings) header += `${kind};dur=${Math.round(ms * 10) / 10}, `;
  return `${header}total;dur=${Math.round(total * 10) / 10}`;
}

/** Makes the handlers of reads. They remember recent URLs, so that one that comes again is not parsed again. */
export function createReadHandler({ service, endpoint }: RouteContext): ReadHandler {
  const recent = new LRUCache<string, Prepared>({
    max: MOST_PREPARED,
    maxSize: MOST_PREPARED_CHARACTERS,
    sizeCalculation: (_prepared, key) => key.length,
  });

  return (route, target, idsOf) =>
    endpoint({ route, access: 'reader' }, async (request, reply, identity) => {
      const started = performance.now();
      const queryString = queryStringOf(request.url);
      const key = `${route}?${queryString}`;
      let prepared = recent.get(key);
      if (!prepared) {
        const query = parseQuery(queryString, service.catalog.limits);
        prepared = { read: service.prepare({ ...target, query }), explains: query.explain === true };
        recent.set(key, prepared);
      }
      if (prepared.explains) requireAdmin(identity, 'explain');
      const caller = { claims: identity.claims, onLeave: leaving(reply.raw) };
      const { json, timings } = await prepared.read(idsOf(request), caller);
      reply.header('server-timing', serverTiming(timings, performance.now() - started));
      return json;
    });
}
