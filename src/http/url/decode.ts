import { AttacheError } from '../../model/errors.js';
import { quoted } from '../../model/suggest.js';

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
