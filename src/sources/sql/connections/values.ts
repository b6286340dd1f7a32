import { exactInteger, parseExactJson } from '../../../query/json.js';
import { fractionText, toInstant } from '../../../query/time.js';
import { schemaChanged } from './failures.js';

// The 29th of February depends on the year, and is left to `toInstant`.
const PLAIN_TIME =
  /^(?!0000)\d{4}-(?!02-(?:29|30)|(?:0[2469]|11)-31)(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?(?:Z|\+00)?$/;
const ZONELESS_TIME = /^\d{4}-\d\d-\d\d[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?$/;
const DAY_MS = 86_400_000;
const MAX_KNOWN_DAYS = 20_000;

/** By day and zone: the moment at which the day starts. NaN if the clocks change on it, or there is no such day. */
const dayStarts = new Map<string, number>();

const [ZERO, T, Z] = [...'0TZ'].map((character) => character.charCodeAt(0)) as [number, number, number];
/** Reused character codes of an ISO time that ends in Z, with 0, 3, 6 or 9 digits of fraction. */
const ISO_BUFFERS = [20, 24, 27, 30].map((length) => new Array<number>(length).fill(Z));

/**
 * Turns `2024-05-11 09:30:00.06`, which ends at `end`, into `2024-05-11T09:30:00.060Z`. It copies character codes,
 * because joining slices would make six strings and keep the original in memory.
 */
function toIsoText(text: string, end: number): string {
  let last = end;
  while (last > 20 && text.charCodeAt(last - 1) === ZERO) last--;
  const codes = ISO_BUFFERS[last > 20 ? Math.ceil((last - 20) / 3) : 0] as number[];
  for (let at = 0; at < codes.length - 1; at++) codes[at] = at < last ? text.charCodeAt(at) : ZERO;
  codes[10] = T;
  return String.fromCharCode(...codes);
}

function startOfRegularDay(day: string, zone: string): number {
  const key = `${day}${zone}`;
  let start = dayStarts.get(key);
  if (start === undefined) {
    const first = Date.parse(toInstant(day, zone) ?? '');
    const last = Date.parse(toInstant(`${day} 23:59:59`, zone) ?? '');
    start = last - first === DAY_MS - 1000 ? first : Number.NaN;
    if (dayStarts.size >= MAX_KNOWN_DAYS) dayStarts.clear();
    dayStarts.set(key, start);
  }
  return start;
}

/** The same as `toInstant`, but quick for the forms that databases print. */
export function quickInstant(text: string, zone = 'UTC'): string | undefined {
  const suffix = text.charAt(text.length - 3) === '+' ? 3 : text.charAt(text.length - 1) === 'Z' ? 1 : 0;
  if (suffix > 0 || zone === 'UTC') {
    if (PLAIN_TIME.test(text)) return toIsoText(text, text.length - suffix);
  } else if (ZONELESS_TIME.test(text)) {
    // Asking Intl for a zone's offset is slow, so it is asked once for each day.
    const seconds = Number(text.slice(11, 13)) * 3600 + Number(text.slice(14, 16)) * 60 + Number(text.slice(17, 19));
    const moment = startOfRegularDay(text.slice(0, 10), zone) + seconds * 1000;
    if (!Number.isNaN(moment)) return `${new Date(moment).toISOString().slice(0, 19)}${fractionText(text.slice(20))}Z`;
  }
  return toInstant(text, zone);
}

export function jsonOrText(text: string): unknown {
  try {
    return parseExactJson(text);
  } catch {
    return text;
  }
}

/** JSON has no NaN or Infinity, so they stay text, as does whatever else is no number. */
export function floatOrText(text: string): number | string {
  const number = Number(text);
  return Number.isFinite(number) ? number : text;
}

const PRINTED_INTEGER = /^(?:0|-?[1-9]\d*)$/;

/** For a value that its column's type cannot hold, such as `abc` for an integer: the type must have changed. */
export function typeChanged(expected: string): never {
  throw schemaChanged(new Error(`A column of type ${expected} gave a value of another type`));
}

export function printedInteger(text: string): number | string {
  const number = Number(text);
  if (Number.isSafeInteger(number) && text.charAt(0) > '0') return number;
  return PRINTED_INTEGER.test(text) ? exactInteger(text) : typeChanged('integer');
}
