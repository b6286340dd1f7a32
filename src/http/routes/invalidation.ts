import type { FastifyInstance } from 'fastify';
import { AttacheError, unknownName } from '../../model/errors.js';
import { decode, parseId, segmentsBelow } from '../url/parts.js';
import type { RouteContext } from './context.js';

/** The two ways to clear the cache: Stripe's events, and an operator's request. */
export function addInvalidationRoutes(app: FastifyInstance, { service, endpoint, prefix }: RouteContext): void {
  const webhook = endpoint({ route: '/webhooks/stripe', access: 'open' }, async ({ body, headers }) => {
    if (!service.stripeWebhook) throw new AttacheError('not_found', 'This route needs stripe.webhookSecret to be set.');
    const bytes = (body as Buffer | undefined) ?? Buffer.alloc(0);
    await service.stripeWebhook(bytes, headers['stripe-signature'] as string | undefined);
    return '{"received":true}';
  });

  const segmentsOf = segmentsBelow(`${prefix}/_cache`);
  const clear = endpoint({ route: '/_cache', access: 'admin' }, async (request, reply) => {
    const [segment = '', id, ...rest] = segmentsOf(request.url);
    const { resources } = service.catalog;
    const name = decode(segment);
    const resource = resources.get(name);
    if (!resource)
      throw new AttacheError('not_found', `The path has an ${unknownName('resource', name, resources.keys())}`);
    if (rest.length > 0)
      throw new AttacheError('not_found', 'The path goes on after the id. Write a / in an id as %2F.');
    await service.invalidate(name, id === undefined ? undefined : parseId(id, resource));
    reply.code(204);
    return '';
  });

  app.post('/webhooks/stripe', webhook);
  app.delete('/_cache/*', clear);
}
