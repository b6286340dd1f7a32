import Fastify, { type FastifyInstance } from 'fastify';
import { destination, pino } from 'pino';
import { env } from './env.js';

export interface Page {
  Querystring: { limit: number };
}

export const PAGE = {
  schema: { querystring: { type: 'object', properties: { limit: { type: 'integer', maximum: 1000, default: 25 } } } },
};

/** Logs as Attaché does, one buffered line a request. Fastify's own logger would write two, and cost more. */
export async function serve(addRoutes: (app: FastifyInstance) => void): Promise<void> {
  const logger = pino(destination({ sync: false, minLength: 8192, periodicFlush: 250 }));
  const app = Fastify();
  app.addHook('onResponse', ({ id, method, routeOptions }, { statusCode, elapsedTime }, done) => {
    logger.info({ requestId: id, method, route: routeOptions.url, status: statusCode, ms: elapsedTime }, 'request');
    done();
  });
  app.get('/healthz', async () => ({ status: 'ok' }));
  addRoutes(app);
  await app.listen({ host: '127.0.0.1', port: Number(env('PORT')) });
}
