import { isObject } from '../../model/record.js';
import { CallFailure } from '../../remote/call-failure.js';

/** What may be logged of a failed call. Stripe's message may not: it can hold part of the key. */
export type FailureFacts = {
  readonly status?: number;
  readonly type?: string;
  readonly code?: string;
  readonly param?: string;
  readonly requestId?: string;
  readonly rateLimitReason?: string;
};

const REFUSALS: Readonly<Record<number, string>> = {
  400: 'Stripe rejected the request (400). Check the params and expand of the resource, and stripe.apiVersion.',
  401: 'Stripe did not accept the API key (401). Check stripe.apiKey.',
  403: 'The API key may not read this (403). Grant it read access, also to what is expanded, and check stripe.account.',
  404: 'Stripe does not know the address that was called (404). Check stripe.baseUrl.',
};

/** Judges a reply by its status and headers. `error` is what the SDK threw, if it did. */
export function failureOf({ status, headers }: Response, error: unknown): CallFailure {
  const raw = isObject(error) && isObject(error.raw) ? error.raw : {};
  const logged: FailureFacts = {
    status,
    type: word(raw.type),
    code: word(raw.code),
    param: word(raw.param),
    requestId: word(headers.get('request-id')),
    rateLimitReason: word(headers.get('stripe-rate-limited-reason')),
  };
  const advice = headers.get('stripe-should-retry');
  const transient = status === 408 || status === 409 || status === 429 || status >= 500;
  if (advice === 'true' || (transient && advice !== 'false')) {
    const throttled = status === 429;
    const message = throttled ? 'Stripe is limiting the rate of calls (429).' : `Stripe answered with ${status}.`;
    return new CallFailure(message, { kind: 'unavailable', throttled, logged });
  }
  if (status < 400) return invalidReply(logged);
  return new CallFailure(REFUSALS[status] ?? `Stripe refused the call (${status}).`, { kind: 'refused', logged });
}

export function invalidReply(logged?: FailureFacts): CallFailure {
  const message = 'The reply is not what Stripe would send. Check stripe.baseUrl, and any proxy on the way.';
  return new CallFailure(message, { kind: 'invalid_reply', logged });
}

/** For what `fetch` threw, whose message can quote a header and so the key. */
export function unreachable(error: unknown): CallFailure {
  const code = isObject(error) && isObject(error.cause) ? word(error.cause.code) : undefined;
  return new CallFailure('Stripe could not be reached.', { kind: 'unavailable', logged: { code } });
}

function word(value: unknown): string | undefined {
  return typeof value === 'string' && /^[\w.[\]-]{1,80}$/.test(value) ? value : undefined;
}
