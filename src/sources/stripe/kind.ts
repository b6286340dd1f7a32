import { z } from 'zod';
import { block, callTimeout, filter, isBlank, names, positiveNumber, text, webUrl } from '../../config/values.js';
import { guardFor, remoteSource } from '../remote-kind.js';
import { sourceKind } from '../source-kind.js';
import { connectStripe } from './connect.js';
import { STRIPE_KINDS } from './object-kinds.js';

const account = block({
  apiKey: text.describe('A secret or restricted key that may read.'),
  webhookSecret: text.optional().describe('The signing secret that turns on POST /webhooks/stripe.'),
  account: text.optional().describe('A connected account to read.'),
  apiVersion: text.optional().describe('The version of the API to ask for.'),
  baseUrl: webUrl.optional().describe("An address to call in place of Stripe's own."),
  rate: positiveNumber.default(20).describe('Calls a second, for all replicas on one Redis; 20 by default.'),
  timeout: callTimeout,
});

export const stripe = sourceKind({
  keys: { stripe: z.enum(STRIPE_KINDS).describe('A kind of Stripe object.') },
  options: {
    params: filter.describe("Parameters of Stripe's list call."),
    expand: names.describe('What Stripe should expand in every call.'),
  },
  topLevel: { stripe: account.describe('The account behind `stripe` resources.') },
  remote: true,
  warmable: true,
  title: 'Stripe',
  quotable: ['stripe', 'params', 'expand', 'rate', 'timeout'],
  *check(_resource, config) {
    if (isBlank(config.stripe)) yield { key: 'stripe', problem: 'needs `stripe: { apiKey }` at the top level.' };
  },
  async start(context) {
    const { settings, cache, logger } = context;
    if (!settings.stripe) return undefined;
    const { rate, timeout, webhookSecret } = settings.stripe;
    const connection = await connectStripe(settings.stripe, { maxBytes: settings.limits.upstreamBytes, logger });
    // An account's limits are for all its endpoints together, and so is its health.
    const guard = guardFor('Stripe', context, { rate: { perSecond: rate, identity: connection.identity }, timeout });
    const webhook = async (body: Buffer, signature?: string): Promise<void> =>
      cache.invalidate(connection.webhookTags(body, signature));
    return { connection, guard, stripeWebhook: webhookSecret ? webhook : undefined };
  },
  open(resource, context, { connection, guard }) {
    const origin = connection.origin({ ...resource, kind: resource.stripe });
    return { ...remoteSource(origin, resource, context, guard), provider: 'Stripe' };
  },
});
