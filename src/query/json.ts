const MAY_BE_UNSAFE = /\d{16}/;
// Strings are matched too, so that digits inside them are passed over.
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
const LONG_INTEGER = /^-?[1-9]\d{15,}$/;

/** `JSON.parse`, except that an integer too large for a number becomes a string of its digits. */
export function parseExactJson(text: string): unknown {
  // Parsing first also refuses malformed text, on which the pattern could take quadratic time.
  const value: unknown = JSON.parse(text);
  if (!MAY_BE_UNSAFE.test(text)) return value;
  const exact = text.replace(STRING_OR_NUMBER, (token) =>
    LONG_INTEGER.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  );
  return exact.length === text.length ? value : JSON.parse(exact);
}

export function exactInteger(value: bigint | string): number | string {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : String(value);
}

/** A copy of what the user's code gave, with dates, big integers and bytes as JSON shows them. */
export function toJsonValue(value: unknown): unknown {
  if (typeof value === 'bigint') return exactInteger(value);
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value !== 'object' || value === null) return null;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value)) return value.map(toJsonValue);
  if ('toJSON' in value && typeof value.toJSON === 'function') return toJsonValue(value.toJSON());
  const entries = Object.entries(value).filter(([, inner]) => inner !== undefined && typeof inner !== 'function');
  return Object.fromEntries(entries.map(([key, inner]) => [key, toJsonValue(inner)]));
}
