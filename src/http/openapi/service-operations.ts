import type { Settings } from '../../config/settings.js';
import type { Operation } from './operation.js';
import { objectOf, type Schema } from './schema.js';

const TEXT = { type: 'string' };

/** The routes that belong to no resource. `example` names one to try the cache routes on. */
export function serviceOperations(settings: Pick<Settings, 'stripe'>, example: string | undefined): Operation[] {
  const described = (operationId: string, summary: string, body: Schema, status = 200): Schema => ({
    operationId,
    summary,
    tags: ['service'],
    response: { [status]: { description: summary, ...body } },
  });
  const entry = objectOf({ name: TEXT, url: TEXT, relations: { type: 'array', items: TEXT } }, [
    'name',
    'url',
    'relations',
  ]);
  const index = objectOf({ resources: { type: 'array', items: entry }, docs: TEXT, openapi: TEXT }, [
    'resources',
    'docs',
    'openapi',
  ]);
  const parts = { type: 'object', additionalProperties: { type: 'string', enum: ['up', 'down'] } };
  const resource = { ...TEXT, examples: example ? [example] : [] };
  const id = { ...TEXT, examples: ['1'] };
  const clearing = (url: string, operationId: string, summary: string, params: Record<string, Schema>): Operation => ({
    method: 'DELETE',
    url,
    schema: { ...described(operationId, summary, { type: 'null' }, 204), params: objectOf(params) },
    failures: [400, 404, 503],
  });
  const webhook: Operation = {
    method: 'POST',
    url: '/webhooks/stripe',
    schema: {
      ...described(
        'stripeWebhook',
        'Clears what a signed Stripe event names',
        objectOf({ received: { type: 'boolean' } }),
      ),
      headers: objectOf({ 'stripe-signature': TEXT }, ['stripe-signature']),
      body: { type: 'object', additionalProperties: true },
    },
    failures: [400, 413, 503],
    open: true,
  };
  const health = described('health', 'Whether the process is alive', objectOf({ status: TEXT }, ['status']));
  const readiness = described(
    'readiness',
    'Whether it can serve',
    objectOf({ status: TEXT, parts }, ['status', 'parts']),
  );
  const metrics = { ...described('metrics', 'Prometheus metrics', TEXT), produces: ['text/plain'] };
  return [
    { method: 'GET', url: '/', schema: described('index', 'The resources', index), failures: [503] },
    { method: 'GET', url: '/healthz', schema: health, failures: [], open: true },
    { method: 'GET', url: '/readyz', schema: readiness, failures: [503], open: true },
    { method: 'GET', url: '/metrics', schema: metrics, failures: [] },
    clearing('/_cache/:resource', 'invalidateResource', "Clears a resource's cache", { resource }),
    clearing('/_cache/:resource/:id', 'invalidateRecord', 'Clears one record, and the lists that hold it', {
      resource,
      id,
    }),
    ...(settings.stripe?.webhookSecret ? [webhook] : []),
  ];
}
