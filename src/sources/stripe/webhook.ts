import type Stripe from 'stripe';
import type { StripeSettings } from '../../config/settings.js';
import { AttacheError } from '../../model/errors.js';
import { isObject, type Row } from '../../model/record.js';
import { changeTags, thinEventTags } from './tags.js';

const TOLERANCE_SECONDS = 300;

/** Events repeat and arrive out of order, so they only invalidate entries; their data is never cached. */
export function webhookTags(
  Sdk: typeof Stripe,
  settings: StripeSettings,
  body: Buffer,
  signature: string | undefined,
): readonly string[] {
  const event = verifiedEvent(Sdk, body, signature ?? '', settings.webhookSecret ?? '');
  if (isForAnotherAccount(event.account ?? event.context, settings.account)) return [];
  const wasDeleted = String(event.type).endsWith('.deleted');
  const { data, related_object: related } = event;
  if (isObject(data) && isObject(data.object) && event.object !== 'v2.core.event') {
    const before = isObject(data.previous_attributes) ? data.previous_attributes : {};
    return [...new Set(changeTags(data.object, before, wasDeleted))];
  }
  return isObject(related) ? thinEventTags(related.type, related.id, wasDeleted) : [];
}

/** The SDK's parsers each refuse the other's kind of event, so only its check of the signature is used. */
function verifiedEvent(Sdk: typeof Stripe, body: Buffer, signature: string, secret: string): Row {
  try {
    if (Sdk.webhooks.signature?.verifyHeader(body, signature, secret, TOLERANCE_SECONDS)) {
      const event: unknown = JSON.parse(body.toString());
      if (isObject(event)) return event;
    }
  } catch {
    // Not even kept as a cause: the SDK's error describes the secret.
  }
  throw new AttacheError(
    'invalid_request',
    'This is not an event signed in the last five minutes with the secret in stripe.webhookSecret.',
  );
}

/** With no account configured, the key may be a connected account's own, so every event counts. */
function isForAnotherAccount(sender: unknown, account: string | undefined): boolean {
  return typeof sender === 'string' && account !== undefined && sender.split('/').at(-1) !== account.split('/').at(-1);
}
