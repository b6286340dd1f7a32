import { AttacheError } from '../../model/errors.js';
import { quoted } from '../../model/suggest.js';

const NEEDS_DECODING = /[%\x80-\xff]/;
const RAW_BYTE = /[\x80-\xff]/g;

/** Undoes the escapes in one part of a URL. */
export function decode(raw: string): string {
  if (!NEEDS_DECODING.test(raw)) return raw;
  try {
    // Some clients send UTF-8 unescaped, and Node reads each of its bytes as a character.
    return decodeURIComponent(raw.replace(RAW_BYTE, (byte) => `%${byte.charCodeAt(0).toString(16)}`));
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
