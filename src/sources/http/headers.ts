import { unescape as percentDecode } from 'node:querystring';
import { configError } from '../../model/errors.js';

const LINK = /<([^<>]*)>((?:[^"<]|"[^"]*")*)/g;
const PARAMETER = /;\s*([^\s=;,]+)\s*=\s*(?:"([^"]*)"|([^\s;,]*))/g;

/** The headers of every call. `fetch` refuses credentials in a URL, so they become Basic authentication. */
export function requestHeaders(key: string, configured: Readonly<Record<string, string>>, base: URL): Headers {
  const headers = new Headers({ accept: 'application/json', 'user-agent': 'attache-relations' });
  if (base.username || base.password) {
    const credentials = percentDecode(`${base.username}:${base.password}`);
    headers.set('authorization', `Basic ${Buffer.from(credentials).toString('base64')}`);
  }
  for (const [name, value] of Object.entries(configured)) {
    try {
      headers.set(name, value);
    } catch {
      // The runtime's own error quotes the value.
      throw configError(`${key}.${name}`, 'a header needs a name without spaces, and a value of one line of Latin-1.');
    }
  }
  return headers;
}

/** The wait that `Retry-After` asks for, in milliseconds, whether as seconds or as a date. */
export function retryAfterMs(headers: Headers): number | undefined {
  const value = headers.get('retry-after') ?? '';
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  if (!value.endsWith('GMT')) return undefined;
  // Measured on the server's clock where it shows one, since ours may differ.
  const wait = Date.parse(value) - (Date.parse(headers.get('date') ?? '') || Date.now());
  return Number.isNaN(wait) ? undefined : Math.max(wait, 0);
}

/** The target of the `Link` header's `next` relation (RFC 8288). */
export function nextLink(headers: Headers): string | undefined {
  for (const [, target, parameters = ''] of (headers.get('link') ?? '').matchAll(LINK)) {
    const rel = [...parameters.toLowerCase().matchAll(PARAMETER)].find(([, name]) => name === 'rel');
    if ((rel?.[2] ?? rel?.[3])?.split(/\s+/).includes('next')) return target;
  }
  return undefined;
}
