import type { Resource } from '../../model/catalog.js';
import { AttacheError, quoted } from '../../model/errors.js';

export function badParameter(parameter: string, problem: string): AttacheError {
  return new AttacheError('invalid_request', `The parameter ${quoted(parameter)} ${problem}`);
}

/** Undoes the escapes in one part of a URL. */
export function decode(raw: string): string {
  if (!raw.includes('%')) return raw;
  try {
    return decodeURIComponent(raw);
  } catch {
    throw new AttacheError('invalid_request', `${quoted(raw)} is not percent-encoded UTF-8. Write a literal % as %25.`);
  }
}

/** The names and values of a query string, in order. */
export function decodePairs(queryString: string): [name: string, value: string][] {
  return queryString
    .replaceAll('+', ' ')
    .split('&')
    .filter((pair) => pair !== '')
    .map((pair) => {
      const equals = pair.indexOf('=');
      return equals < 0 ? [decode(pair), ''] : [decode(pair.slice(0, equals)), decode(pair.slice(equals + 1))];
    });
}

export function queryStringOf(url: string): string {
  const mark = url.indexOf('?');
  return mark < 0 ? '' : url.slice(mark + 1);
}

/**
 * Makes the function that gives a URL's segments below `base`, still escaped. The router's parameters will not do:
 * they cannot tell `%2C` from a comma, and a host application may keep them to 100 characters.
 */
export function segmentsBelow(base: string): (url: string) => string[] {
  const depth = base.split('/').filter((segment) => segment !== '').length;
  const pattern = new RegExp(`^(?:https?://[^/?]*)?(?:/+[^/?]+){${depth}}/([^?]*)`, 'i');
  return (url) => {
    const segments = (pattern.exec(url)?.[1] ?? '').split('/');
    if (segments.at(-1) === '') segments.pop();
    return segments;
  };
}

export function parseId(segment: string, resource: Resource): string | string[] {
  return resource.shape.id.length > 1 ? segment.split(',').map(decode) : decode(segment);
}
