import { AttacheError } from '../../model/errors.js';
import { parseExactJson } from '../../query/json.js';
import { CallFailure } from '../../remote/call-failure.js';
import { readBoundedText } from '../../remote/read-bounded-text.js';
import { retryAfterMs } from './headers.js';

const MAX_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const ABSENT = new Set([404, 410]);

export interface CallOptions {
  readonly headers: Headers;
  readonly maxBytes: number;
  readonly spendBytes?: (bytes: number) => void;
}

export interface JsonReply {
  /** Where the reply came from, after redirects. */
  readonly url: string;
  readonly headers: Headers;
  /** Null for a 204. */
  readonly body: unknown;
  readonly textLength: number;
}

/** One attempt at a URL. Undefined when the API has nothing there. */
export async function getJson(url: string, options: CallOptions, signal: AbortSignal): Promise<JsonReply | undefined> {
  try {
    return await fetchJson(url, options, signal);
  } catch (error) {
    throw error instanceof CallFailure || error instanceof AttacheError ? error : networkFailure(error);
  }
}

/** Resolves a URL that the API gave. Our headers hold credentials, so it may not lead away from where it came from. */
export function resolveOnOrigin(target: string, from: string, what: string): string {
  if (!URL.canParse(target, from)) throw invalidReply(`The API's ${what} is not a URL.`);
  const { protocol, host, pathname, search } = new URL(target, from);
  const { origin } = new URL(from);
  if (`${protocol}//${host}` !== origin) {
    throw invalidReply(`The API's ${what} leaves the scheme, host and port of http.url, and was not followed.`);
  }
  return origin + pathname + search;
}

async function fetchJson(first: string, options: CallOptions, signal: AbortSignal): Promise<JsonReply | undefined> {
  for (let url = first, redirects = 0; ; redirects++) {
    const response = await fetch(url, { headers: options.headers, redirect: 'manual', signal });
    const { status, headers } = response;
    if (response.ok) {
      const text = await readBoundedText(response, options.maxBytes, options.spendBytes);
      return { url, headers, body: status === 204 ? null : parse(text), textLength: text.length };
    }
    // An unread body would hold its connection.
    response.body?.cancel().catch(() => {});
    if (ABSENT.has(status)) return undefined;
    const location = headers.get('location');
    if (!REDIRECTS.has(status) || location === null) throw statusFailure(response);
    if (redirects === MAX_REDIRECTS) throw invalidReply(`The API redirected more than ${MAX_REDIRECTS} times.`);
    url = resolveOnOrigin(location, url, 'redirect');
  }
}

function parse(text: string): unknown {
  try {
    return parseExactJson(text);
  } catch {
    const start = text.trimStart()[0];
    const found = start === undefined ? 'an empty body' : start === '<' ? 'HTML or XML' : 'text that does not parse';
    throw invalidReply(`Expected JSON, but the API answered with ${found}.`);
  }
}

export function invalidReply(message: string): CallFailure {
  return new CallFailure(message, { kind: 'invalid_reply' });
}

function statusFailure({ status, headers }: Response): CallFailure {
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
function networkFailure(error: unknown): CallFailure {
  const code = (error as { cause?: { code?: unknown } } | undefined)?.cause?.code;
  const detail = typeof code === 'string' ? ` (${code})` : '';
  return new CallFailure(`The connection to the API failed${detail}.`, { kind: 'unavailable' });
}
