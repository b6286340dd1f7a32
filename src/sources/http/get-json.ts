import { AttacheError } from '../../model/errors.js';
import { parseExactJson } from '../../query/json.js';
import { CallFailure } from '../../remote/call-failure.js';
import { readBoundedText } from '../../remote/read-bounded-text.js';
import { invalidReply, networkFailure, statusFailure } from './failures.js';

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
    return await getFollowingRedirects(url, options, signal, MAX_REDIRECTS);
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

async function getFollowingRedirects(
  url: string,
  options: CallOptions,
  signal: AbortSignal,
  redirectsLeft: number,
): Promise<JsonReply | undefined> {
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
  if (redirectsLeft === 0) throw invalidReply(`The API redirected more than ${MAX_REDIRECTS} times.`);
  return getFollowingRedirects(resolveOnOrigin(location, url, 'redirect'), options, signal, redirectsLeft - 1);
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
