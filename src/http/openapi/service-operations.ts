import type { Settings } from '../../config/settings.js';
import { arrayOf, FLAG, objectOf, objectWithAll, TEXT } from './schema.js';
import type { Operation } from './shared.js';

const READS: readonly Operation[] = [
  {
    url: '/',
    operationId: 'index',
    summary: 'The resources',
    response: objectWithAll({
      resources: arrayOf(objectWithAll({ name: TEXT, url: TEXT, relations: arrayOf(TEXT) })),
      docs: TEXT,
      openapi: TEXT,
    }),
    failures: [503],
  },
  {
    url: '/healthz',
    operationId: 'health',
    summary: 'Whether the process is alive',
    response: objectWithAll({ status: TEXT }),
    failures: [],
    open: true,
  },
  {
    url: '/readyz',
    operationId: 'readiness',
    summary: 'Whether it can serve',
    response: objectWithAll({
      status: TEXT,
      parts: { type: 'object', additionalProperties: { ...TEXT, enum: ['up', 'down'] } },
    }),
    failures: [503],
    open: true,
  },
  {
    url: '/metrics',
    operationId: 'metrics',
    summary: 'Prometheus metrics',
    response: TEXT,
    responseType: 'text/plain',
    failures: [],
  },
];

const WEBHOOK: Operation = {
  method: 'POST',
  url: '/webhooks/stripe',
  operationId: 'stripeWebhook',
  summary: 'Clears what a signed Stripe event names',
  request: {
    headers: objectWithAll({ 'stripe-signature': TEXT }),
    body: { type: 'object', additionalProperties: true },
  },
  response: objectOf({ received: FLAG }),
  failures: [400, 413, 503],
  open: true,
};

function invalidations(example: string | undefined): Operation[] {
  const resource = { ...TEXT, examples: example ? [example] : [] };
  const clearing = { method: 'DELETE', failures: [400, 404, 503] } as const;
  return [
    {
      ...clearing,
      url: '/_cache/:resource',
      operationId: 'invalidateResource',
      summary: "Clears a resource's cache",
      request: { params: objectOf({ resource }) },
    },
    {
      ...clearing,
      url: '/_cache/:resource/:id',
      operationId: 'invalidateRecord',
      summary: 'Clears one record, and the lists that hold it',
      request: { params: objectOf({ resource, id: { ...TEXT, examples: ['1'] } }) },
    },
  ];
}

/** The routes that belong to no resource. `example` names one to try the cache routes on. */
export function serviceOperations({ stripe }: Pick<Settings, 'stripe'>, example: string | undefined): Operation[] {
  return [...READS, ...invalidations(example), ...(stripe?.webhookSecret ? [WEBHOOK] : [])];
}
