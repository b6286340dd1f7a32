import { createHash } from 'node:crypto';
import type { StripeKind, StripeSettings } from '../../config/settings.js';
import { configError } from '../../model/errors.js';
import type { Logger } from '../../model/logger.js';
import type { Origin } from '../../remote/origin.js';
import type { Params } from './object-kinds.js';
import { createStripeOrigin } from './stripe-origin.js';
import { createTransport } from './transport.js';
import { webhookTags } from './webhook.js';

interface StripeConnection {
  /** A digest that differs by account, mode, API version and address. */
  readonly identity: string;
  /** Throws `invalid_configuration` for `params` or `expand` that cannot work. */
  origin(resource: { name: string; kind: StripeKind; params?: Params; expand?: readonly string[] }): Origin;
  /** The cache tags that an event puts out of date. Throws `invalid_request` unless Stripe signed it lately. */
  webhookTags(body: Buffer, signature: string | undefined): readonly string[];
}

/** A value pasted from a file often ends in a line break. `fetch` trims it from a header, but a signature would fail. */
function trimmed(given: StripeSettings): StripeSettings {
  const settings = {
    ...given,
    apiKey: given.apiKey.trim(),
    account: given.account?.trim(),
    apiVersion: given.apiVersion?.trim(),
    webhookSecret: given.webhookSecret?.trim(),
  };
  for (const key of ['apiKey', 'account', 'apiVersion'] as const) {
    const value = settings[key];
    // `fetch` would refuse such a header on every call, which looks like an outage.
    if (value !== undefined && !/^[!-~]+$/.test(value)) {
      throw configError(`stripe.${key}`, 'is empty, or holds a space or a character outside ASCII. Copy it afresh.');
    }
  }
  return settings;
}

/** Makes no call and holds nothing open. */
export async function connectStripe(
  given: StripeSettings,
  { maxBytes, logger }: { readonly maxBytes: number; readonly logger: Logger },
): Promise<StripeConnection> {
  const settings = trimmed(given);
  const { default: Sdk } = await import('stripe');
  const { apiKey, account, apiVersion = Sdk.API_VERSION, baseUrl } = settings;
  // Only the key tells the account and the mode without a call.
  const identity = createHash('sha256')
    .update(JSON.stringify([apiKey, account, apiVersion, baseUrl]))
    .digest('hex');
  const send = createTransport(Sdk, settings, maxBytes);

  return {
    identity,
    origin: ({ name, kind, params = {}, expand = [] }) =>
      createStripeOrigin({ name, kind, params, expand }, { send, identity, logger }),
    webhookTags: (body, signature) => webhookTags(Sdk, settings, body, signature),
  };
}
