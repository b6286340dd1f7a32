import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { AttacheError, toAttacheError } from '../model/errors.js';
import { ADMIN, type Identify, type Identity, READER, requireAdmin } from './auth/identify.js';
import { LONGEST_URL, urlTooLong } from './problem.js';
import type { Body, Reporter } from './reporter.js';

/** Further requests are refused, since they would only queue. */
export const MOST_IN_FLIGHT = 1024;
const OVERLOADED = `${MOST_IN_FLIGHT} requests are already in progress. Try again shortly.`;

interface EndpointOptions {
  /** Its name in logs and metrics, such as `/users/{id}`. */
  readonly route: string;
  readonly access: 'open' | 'reader' | 'admin';
  /** Answered under overload too, when operators need it most. */
  readonly alwaysAdmit?: boolean;
}

/** Gives the body, which is JSON unless it sets another type, or throws. */
type Respond = (request: FastifyRequest, reply: FastifyReply, identity: Identity) => Body | Promise<Body>;

export type Handler = (request: FastifyRequest, reply: FastifyReply) => Promise<Body>;

/** Makes a route's handler: `respond` with admission, authentication, logging and metrics around it. */
export type Endpoint = (options: EndpointOptions, respond: Respond) => Handler;

/** One wrapper around each route costs a request less than Fastify's hooks would. Closing `app` waits for them all. */
export function createEndpoint(app: FastifyInstance, identify: Identify | undefined, reporter: Reporter): Endpoint {
  let inFlight = 0;
  let onDrained: (() => void) | undefined;
  app.addHook('onClose', async () => {
    if (inFlight === 0) return;
    await new Promise<void>((resolve) => {
      onDrained = resolve;
    });
  });

  return ({ route, access, alwaysAdmit }, respond) =>
    async (request, reply) => {
      const started = performance.now();
      let admitted = false;
      try {
        if (request.url.length > LONGEST_URL) throw urlTooLong();
        if (!alwaysAdmit) {
          if (inFlight >= MOST_IN_FLIGHT) throw new AttacheError('overloaded', OVERLOADED);
          inFlight += 1;
          admitted = true;
        }
        const identity = !identify ? ADMIN : access === 'open' ? READER : await identify(request.headers.authorization);
        if (access === 'admin') requireAdmin(identity, 'This route');
        reply.header('content-type', 'application/json; charset=utf-8');
        return reporter.success(reply, route, started, await respond(request, reply, identity));
      } catch (error) {
        return reporter.failure(reply, route, started, toAttacheError(error));
      } finally {
        if (admitted) inFlight -= 1;
        if (inFlight === 0) onDrained?.();
      }
    };
}
