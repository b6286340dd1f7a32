import { configError } from '../../model/errors.js';
import type { Lookup } from '../../remote/origin.js';

// Other braces, as in a JSON query parameter, are ordinary text.
const PLACEHOLDER = /\{([\p{L}\p{N}_.$@-]+)\}/gu;
const PARTS = /^(https?:\/\/[^/\\?#]+)([^?#]*)([^#]*)/i;
const DOT_SEGMENT = /[/\\](?:\.|%2e){1,2}(?:[/\\]|$)/i;

export interface UrlTemplate {
  /** The scheme, credentials, host and port. */
  readonly base: URL;
  /** The placeholders' names, each once. */
  readonly fields: readonly string[];
  /**
   * The URL with each placeholder's values escaped and joined by commas. Undefined when no URL can say it: a path
   * segment of `.` or `..` is a step out of the path however it is escaped, and half a surrogate pair has no bytes.
   */
  fill(valuesOf: (field: string) => readonly string[]): string | undefined;
}

/** `key` is the URL's place in the configuration. No error quotes the URL, which may hold a secret. */
export function parseUrlTemplate(key: string, url: string): UrlTemplate {
  const [, authority = '', path = '', query = ''] = PARTS.exec(url.trim()) ?? [];
  if (authority.includes('{')) {
    throw configError(key, 'a placeholder may stand in the path or the query, but not in the host or the port.');
  }
  if (!URL.canParse(authority)) throw configError(key, 'expected a URL such as https://api.example.com/users/{id}.');
  if (DOT_SEGMENT.test(path)) throw configError(key, 'write the path without "." or ".." segments.');
  const fields = [...new Set(Array.from((path + query).matchAll(PLACEHOLDER), (match) => match[1] as string))];
  if (fields.length === 0) {
    throw configError(key, 'needs a placeholder for the field that records are asked by, as in /users/{id}.');
  }
  const base = new URL(authority);
  const { origin } = base;

  return {
    base,
    fields,
    fill(valuesOf) {
      if (!fields.every((field) => valuesOf(field).every((value) => value.isWellFormed()))) return undefined;
      const fillIn = (part: string): string =>
        part.replace(PLACEHOLDER, (_, field: string) => valuesOf(field).map(encodeURIComponent).join(','));
      const filledPath = fillIn(path);
      return DOT_SEGMENT.test(filledPath) ? undefined : origin + filledPath + fillIn(query);
    },
  };
}

// Half of the 8 kB at which common servers and proxies refuse a request line.
const MAX_URL_LENGTH = 4000;

export function urlFor(template: UrlTemplate, batch: readonly Lookup[]): string | undefined {
  return template.fill((field) => batch.map((lookup) => String(lookup[field])));
}

/** Groups lookups, at most `size` to a URL. */
export function toBatches(template: UrlTemplate, lookups: readonly Lookup[], size: number): Lookup[][] {
  const emptyLength = urlFor(template, [])?.length ?? 0;
  const batches: Lookup[][] = [];
  let current: Lookup[] | undefined;
  let length = 0;
  for (const lookup of lookups) {
    const alone = urlFor(template, [lookup]);
    // Most servers unescape before they split, and would count a value with a comma as several.
    if (alone === undefined || Object.values(lookup).some((value) => String(value).includes(','))) {
      batches.push([lookup]);
      continue;
    }
    const added = alone.length - emptyLength + 1;
    if (!current || current.length === size || length + added > MAX_URL_LENGTH) {
      current = [];
      batches.push(current);
      length = emptyLength;
    }
    current.push(lookup);
    length += added;
  }
  return batches;
}
