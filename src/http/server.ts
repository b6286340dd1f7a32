import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { type ApiParts, addApi } from './api.js';
import { answerClientError, LARGEST_HEAD } from './client-error.js';
import { drainOnClose } from './drain.js';
import { fromFastify } from './problem.js';
import { createReporter, NO_ROUTE } from './reporter.js';

const PLAIN_ID = /^[\w.:=+/-]{1,128}$/;
const ARRIVAL_MS = 30_000;
const FLUSH_MS = 5000;

/** A proxy's id is kept, so that its log and ours can be joined. */
function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && PLAIN_ID.test(given) ? given : randomUUID();
}

/** A server that is not yet listening. Closing it lets its requests finish, then closes the service. */
export async function createServer(parts: ApiParts): Promise<FastifyInstance> {
  const reporter = createReporter(parts.metrics, parts.logger);
  function refuse(error: FastifyError, _request: FastifyRequest, reply: FastifyReply): void {
    reply.send(reporter.failure(reply, NO_ROUTE, performance.now(), fromFastify(error)));
  }

  // Fastify gets no logger: it would make a child for each request, and log URLs with their values.
  const app = Fastify({
    genReqId: requestId,
    http: { maxHeaderSize: LARGEST_HEAD },
    requestTimeout: ARRIVAL_MS,
    clientErrorHandler: answerClientError,
    frameworkErrors: refuse,
    forceCloseConnections: false,
    return503OnClosing: false,
    // Routes read the query string themselves, and only when it is new to them.
    routerOptions: { querystringParser: () => ({}) },
  });
  app.setErrorHandler(refuse);
  drainOnClose(app, parts.settings.limits.timeout + FLUSH_MS);
  await app.register((scope) => addApi(scope, parts, { ownsPrefix: true }));
  return app;
}
