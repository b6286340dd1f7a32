import { CallFailure } from '../../remote/call-failure.js';
import { retryAfterMs } from './headers.js';

export function invalidReply(message: string): CallFailure {
  return new CallFailure(message, { kind: 'invalid_reply' });
}

export function statusFailure({ status, headers }: Response): CallFailure {
  const logged = { status };
  const wait = retryAfterMs(headers);
  // Some APIs say 403 for their rate limit, and tell it from a refusal by Retry-After.
  if (status === 429 || (status === 403 && wait !== undefined)) {
    const message = `The API is limiting our calls (HTTP ${status}); a lower http.rate would avoid that.`;
    return new CallFailure(message, { kind: 'unavailable', throttled: true, retryAfterMs: wait, logged });
  }
  if (status >= 500 || status === 408) {
    return new CallFailure(`The API failed with HTTP ${status}.`, { kind: 'unavailable', retryAfterMs: wait, logged });
  }
  const message = deniesAccess(status)
    ? `The API denied access (HTTP ${status}). Check the credentials in http.headers, and what they may read.`
    : `The API refused the call with HTTP ${status}.`;
  return new CallFailure(message, { kind: 'refused', logged });
}

export function deniesAccess(status: unknown): boolean {
  return status === 401 || status === 403;
}

/** Keeps only the error's code: its text can quote the URL or a header. */
export function networkFailure(error: unknown): CallFailure {
  const code = (error as { cause?: { code?: unknown } } | undefined)?.cause?.code;
  const detail = typeof code === 'string' ? ` (${code})` : '';
  return new CallFailure(`The connection to the API failed${detail}.`, { kind: 'unavailable' });
}
