import type { FastifyReply } from 'fastify';
import type { AttacheError } from '../model/errors.js';
import type { Logger } from '../model/logger.js';
import type { Metrics } from './metrics.js';
import { PROBLEM_TYPE, problemJson } from './problem.js';

/** The label of requests that reached no route. */
export const NO_ROUTE = 'none';

/** As nginx logs a client that left before its answer. */
const CLIENT_LEFT = 499;

export type Body = string | Buffer;

/** Ends a request: its common headers, its metrics and its line in the log. Both methods return the body to send. */
export interface Reporter {
  success(reply: FastifyReply, route: string, started: number, body: Body): Body;
  failure(reply: FastifyReply, route: string, started: number, error: AttacheError): string;
}

const MOST_CAUSES = 5;
const URL_CREDENTIALS = /(?<=:\/\/)[^\s/]+@/g;
const URL_QUERY = /(:\/\/[^\s?]*\?)\S+/g;

/**
 * What led to a failure, for the log. Only stacks are kept: drivers put statements, parameters and passwords in the
 * other properties of their errors.
 */
export function causesOf(error: Error): string[] {
  const causes: string[] = [];
  let cause = error.cause;
  while (cause !== undefined && causes.length < MOST_CAUSES) {
    const text =
      cause instanceof Error ? (cause.stack ?? cause.message) : typeof cause === 'string' ? cause : 'no Error';
    causes.push(text.replace(URL_CREDENTIALS, '…@').replace(URL_QUERY, '$1…'));
    // A connection tried at several addresses fails with an AggregateError that has no message.
    cause = cause instanceof AggregateError ? cause.errors[0] : cause instanceof Error ? cause.cause : undefined;
  }
  return causes;
}

export function createReporter(metrics: Metrics, logger: Logger): Reporter {
  // The line names the route and not the URL, whose ids and values may be personal.
  function record(reply: FastifyReply, route: string, started: number): Record<string, unknown> & { status: number } {
    const { id: requestId, method } = reply.request;
    const status = reply.raw.destroyed ? CLIENT_LEFT : reply.statusCode;
    const elapsed = performance.now() - started;
    // A host application may know its callers by cookie, so no answer is taken to be public.
    reply.header('cache-control', 'private, no-store').header('x-request-id', requestId);
    metrics.request(route, status, elapsed / 1000);
    return { requestId, method, route, status, ms: Math.round(elapsed * 10) / 10 };
  }

  return {
    success(reply, route, started, body) {
      logger.info(record(reply, route, started), 'request');
      return body;
    },
    failure(reply, route, started, error) {
      reply.code(error.status).type(PROBLEM_TYPE);
      const line = { ...record(reply, route, started), code: error.code };
      if (line.status < 500) logger.info(line, 'request');
      else logger.error({ ...line, detail: error.message, causes: causesOf(error) }, 'request failed');
      if (error.status === 401) reply.header('www-authenticate', 'Bearer');
      if (error.status === 503) reply.header('retry-after', '1');
      return problemJson(error);
    },
  };
}
