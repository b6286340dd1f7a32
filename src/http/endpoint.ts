import type { FastifyReply, FastifyRequest } from 'fastify';
import { AttacheError, toAttacheError } from '../model/errors.js';
import { ADMIN, type Identify, type Identity, READER, requireAdmin } from './auth/identify.js';
import { LONGEST_URL, urlTooLong } from './problem.js';
import type { Body, Reporter } from './reporter.js';

export const MOST_IN_FLIGHT = 1024;

/** Counts the requests being worked on, and refuses those that would only queue. */
interface Admission {
  enter(): void;
  leave(): void;
  /** Resolves once none is left. */
  drained(): Promise<void>;
}

export function createAdmission(): Admission {
  let inFlight = 0;
  let onDrained: (() => void) | undefined;
  return {
    enter() {
      if (inFlight >= MOST_IN_FLIGHT) {
        throw new AttacheError('overloaded', `${MOST_IN_FLIGHT} requests are already in progress. Try again shortly.`);
      }
      inFlight += 1;
    },
    leave() {
      inFlight -= 1;
      if (inFlight === 0) onDrained?.();
    },
    drained: () =>
      new Promise((resolve) => {
        onDrained = resolve;
        if (inFlight === 0) resolve();
      }),
  };
}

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

/** One wrapper around each route costs a request less than Fastify's hooks would. */
export function createEndpoint(identify: Identify | undefined, admission: Admission, reporter: Reporter): Endpoint {
  return ({ route, access, alwaysAdmit }, respond) =>
    async (request, reply) => {
      const started = performance.now();
      let admitted = false;
      try {
        if (request.url.length > LONGEST_URL) throw urlTooLong();
        if (!alwaysAdmit) {
          admission.enter();
          admitted = true;
        }
        const identity = !identify ? ADMIN : access === 'open' ? READER : await identify(request.headers.authorization);
        if (access === 'admin') requireAdmin(identity, 'This route');
        reply.header('content-type', 'application/json; charset=utf-8');
        return reporter.success(reply, route, started, await respond(request, reply, identity));
      } catch (error) {
        return reporter.failure(reply, route, started, toAttacheError(error));
      } finally {
        if (admitted) admission.leave();
      }
    };
}
