export interface StandInReply {
  readonly status: number;
  /** Text is sent as HTML, anything else as JSON. */
  readonly body: unknown;
  readonly headers?: Readonly<Record<string, string>>;
}

export function listOf(url: string, data: readonly object[], hasMore = false): object {
  return { object: 'list', data, has_more: hasMore, url };
}

/** Thrown to answer with one of Stripe's errors. */
export class Refusal extends Error {
  readonly reply: StandInReply;

  constructor(status: number, message: string, details: { code?: string; param?: string } = {}) {
    super(message);
    this.reply = { status, body: { error: { type: 'invalid_request_error', message, ...details } } };
  }
}

export function noSuch(status: number, object: string, id: string, param: string): Refusal {
  return new Refusal(status, `No such ${object}: '${id}'`, { code: 'resource_missing', param });
}

export function rateLimited(reason: string): StandInReply {
  const { reply } = new Refusal(429, 'Too many requests.', { code: 'rate_limit' });
  return { ...reply, headers: { 'stripe-rate-limited-reason': reason } };
}
