import type { FastifyInstance } from 'fastify';
import { AttacheError } from '../../model/errors.js';
import type { Readiness } from '../../model/service.js';
import type { RouteContext } from './context.js';

/** Liveness, readiness and metrics. */
export function addMonitoringRoutes(app: FastifyInstance, { service, metrics, endpoint }: RouteContext): void {
  let closing = false;
  app.addHook('preClose', async () => {
    closing = true;
  });

  // Anyone may ask, so simultaneous probes share one visit to the databases.
  let checking: Promise<Readiness> | undefined;
  async function requireReady(): Promise<string> {
    if (closing) throw new AttacheError('overloaded', 'The server is shutting down.');
    checking ??= service.readiness().finally(() => {
      checking = undefined;
    });
    const { ready, parts } = await checking;
    if (ready) return JSON.stringify({ status: 'ok', parts });
    const states = Object.entries(parts).map(([part, state]) => `${part} is ${state}`);
    throw new AttacheError('database_unavailable', `Not ready: ${states.join(', ')}.`);
  }

  const health = endpoint({ route: '/healthz', access: 'open', alwaysAdmit: true }, () => '{"status":"ok"}');
  const readiness = endpoint({ route: '/readyz', access: 'open', alwaysAdmit: true }, requireReady);
  const scrape = endpoint({ route: '/metrics', access: 'admin', alwaysAdmit: true }, (_request, reply) => {
    reply.type(metrics.contentType);
    return metrics.text();
  });

  app.get('/healthz', health);
  app.get('/readyz', readiness);
  app.get('/metrics', scrape);
}
