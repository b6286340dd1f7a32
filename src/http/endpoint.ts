import type { FastifyReply, FastifyRequest } from 'fastify';
import { toAttacheError } from '../model/errors.js';
import type { Admission } from './admission.js';
import { ADMIN, type Identify, type Identity, READER, requireAdmin } from './auth/identify.js';
import { LONGEST_URL, urlTooLong } from './problem.js';
import type { Body, Reporter } from './reporter.js';

export interface EndpointOptions {
  /** Its name in logs and metrics, such as `/users/{id}`. */
  readonly route: string;
  readonly access: 'open' | 'reader' | 'admin';
  /** Answered under overload too, when operators need it most. */
  readonly vital?: boolean;
}

/** Gives the body, which is JSON unless it sets another type, or throws. */
export type Work = (request: FastifyRequest, reply: FastifyReply, identity: Identity) => Body | Promise<Body>;

export type Handler = (request: FastifyRequest, reply: FastifyReply) => Promise<Body>;

export type Endpoint = (options: EndpointOptions, work: Work) => Handler;

/** All that routes have in common, as one function around each, which costs a request less than hooks would. */
export function createEndpoint(identify: Identify | undefined, admission: Admission, reporter: Reporter): Endpoint {
  return ({ route, access, vital }, work) =>
    async (request, reply) => {
      const started = performance.now();
      let admitted = false;
      try {
        if (request.url.length > LONGEST_URL) throw urlTooLong();
        if (!vital) {
          admission.enter();
          admitted = true;
        }
        const identity = !identify ? ADMIN : access === 'open' ? READER : await identify(request.headers.authorization);
        if (access === 'admin') requireAdmin(identity, 'This route');
        reply.header('content-type', 'application/json; charset=utf-8');
        return reporter.success(reply, route, started, await work(request, reply, identity));
      } catch (error) {
        return reporter.failure(reply, route, started, toAttacheError(error));
      } finally {
        if (admitted) admission.leave();
      }
    };
}
