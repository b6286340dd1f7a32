import { randomUUID } from 'node:crypto';
import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import type { AttacheError } from '../model/errors.js';
import { addApi } from './api.js';
import { fromFastify, invalidRequest, LONGEST_URL, PROBLEM_TYPE, problemJson, urlTooLong } from './problem.js';
import { createReporter, NO_ROUTE } from './reporter.js';
import type { ApiParts } from './routes/context.js';

const PLAIN_ID = /^[\w.:=+/-]{1,128}$/;
const ARRIVAL_MS = 30_000;
const FLUSH_MS = 5000;
/** Node counts the URL and the headers together. */
const LARGEST_HEAD = 2 * LONGEST_URL;
const LINGER_MS = 2000;

type ParserError = Error & { code?: string; rawPacket?: unknown };

/** Node shows only the last packet, so the headers are blamed only when that holds a URL within the limit. */
function hasShortUrl({ rawPacket }: ParserError): boolean {
  const url = Buffer.isBuffer(rawPacket) ? /^[A-Z]+ (\S+) HTTP\//.exec(rawPacket.toString('latin1'))?.[1] : undefined;
  return url !== undefined && url.length <= LONGEST_URL;
}

function diagnose(error: ParserError): [status: number, problem: AttacheError] {
  if (error.code === 'ERR_HTTP_REQUEST_TIMEOUT') return [408, invalidRequest('The request took too long to arrive.')];
  if (error.code !== 'HPE_HEADER_OVERFLOW') {
    return [400, invalidRequest('The request is not valid HTTP. Check that its URL is percent-encoded.')];
  }
  if (hasShortUrl(error))
    return [431, invalidRequest(`The URL and the headers are longer than ${LARGEST_HEAD} bytes.`)];
  return [414, urlTooLong()];
}

/** Answers a request that Node refused before any route could see it. */
function answerClientError(error: ParserError, socket: Socket): void {
  if (!socket.writable) return;
  const [status, problem] = diagnose(error);
  const body = problemJson(problem, status);
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    `content-type: ${PROBLEM_TYPE}`,
    `content-length: ${Buffer.byteLength(body)}`,
    'connection: close',
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
  // Closing at once would reset a client that is still sending, and it would never read the answer.
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}

// The wait before the first sweep lets a request that is already on the wire arrive.
const SWEEP_MS = 100;

/** Makes `close` wait up to `timeout` ms for answers to be sent in full, without waiting for idle connections. */
function drainOnClose(app: FastifyInstance, timeout: number): void {
  const { server } = app;
  const latest = new Map<Socket, ServerResponse | undefined>();
  server.on('connection', (socket) => {
    latest.set(socket, undefined);
    socket.once('close', () => latest.delete(socket));
  });
  server.on('request', (request, response) => {
    if (latest.has(request.socket)) latest.set(request.socket, response);
  });
  // Node's own sweep runs once, misses connections that have sent nothing, and cuts answers still being flushed.
  server.closeIdleConnections = () => {};

  app.addHook('preClose', async () => {
    for (const response of latest.values()) {
      if (response && !response.headersSent) response.setHeader('connection', 'close');
    }
    const deadline = performance.now() + timeout;
    const sweep = setInterval(() => {
      for (const [socket, response] of latest) {
        if (!response || response.writableFinished || performance.now() > deadline) socket.destroy();
      }
    }, SWEEP_MS).unref();
    server.once('close', () => clearInterval(sweep));
  });
}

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
