import { type JsonBytes, snippet } from '../../../model/json-bytes.js';
import type { Column } from '../driver.js';

/**
 * Writes a value as JSON straight from the bytes that PostgreSQL printed, exactly as its decoded form would be written.
 * False, with nothing written, if it is not of the usual form.
 */
export type Copier = (printed: DataView, start: number, end: number, out: JsonBytes) => boolean;

const code = (character: string): number => character.charCodeAt(0);
const QUOTE = code('"');
const BACKSLASH = code('\\');
const SPACE = code(' ');
const MINUS = code('-');
const POINT = code('.');
const ZERO = code('0');
const T = code('T');
const Z = code('Z');

/** An integer of at most this many digits is below 2^53, and so is exact as a number. */
export const SAFE_DIGITS = 15;

export function isDigit(byte: number): boolean {
  return (byte - ZERO) >>> 0 < 10;
}

/**
 * Tests four bytes at once for a control character, a quote or a backslash. Subtracting 0x20 from a smaller byte wraps
 * around and sets its top bit: 0x0a - 0x20 is 0xea. XOR with 0x22 makes a quote 0, so subtracting 1 then does the same,
 * and likewise with 0x5c for a backslash. `& ~word` ignores the bytes above ASCII, whose top bit was set already.
 */
function needsEscape(word: number): boolean {
  const wrapped = (word - 0x20202020) | ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101);
  return (wrapped & ~word & 0x80808080) !== 0;
}

const copyText: Copier = (printed, start, end, out) => {
  const view = out.room(end - start + 2);
  const shift = out.length + 1 - start;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = printed.getInt32(at, true);
    if (needsEscape(word)) return false;
    view.setInt32(at + shift, word, true);
  }
  for (; at < end; at++) {
    const byte = printed.getUint8(at);
    if (byte < SPACE || byte === QUOTE || byte === BACKSLASH) return false;
    view.setUint8(at + shift, byte);
  }
  view.setUint8(out.length, QUOTE);
  view.setUint8(end + shift, QUOTE);
  out.length = end + shift + 1;
  return true;
};

function copyNumber(printed: DataView, start: number, end: number, out: JsonBytes, mayHavePoint: boolean): boolean {
  if (start === end || !isDigit(printed.getUint8(end - 1))) return false;
  const first = printed.getUint8(start) === MINUS ? start + 1 : start;
  const leading = printed.getUint8(first);
  if (!isDigit(leading)) return false;
  // JSON allows no leading zero, and JavaScript writes no -0.
  if (leading === ZERO && end - start > 1 && !(first + 1 < end && printed.getUint8(first + 1) === POINT)) return false;
  const view = out.room(end - start);
  let to = out.length;
  let allowsPoint = mayHavePoint;
  for (let at = start; at < end; at++) {
    const byte = printed.getUint8(at);
    if (!isDigit(byte) && at > first) {
      if (byte !== POINT || !allowsPoint) return false;
      allowsPoint = false;
    }
    view.setUint8(to++, byte);
  }
  out.length = to;
  return true;
}

const copyInteger: Copier = (printed, start, end, out) =>
  end - start <= SAFE_DIGITS && copyNumber(printed, start, end, out, false);

const copyFloat: Copier = (printed, start, end, out) => copyNumber(printed, start, end, out, true);

const BOOLEANS = new Map([
  [code('t'), snippet('true')],
  [code('f'), snippet('false')],
]);

const copyBoolean: Copier = (printed, start, end, out) => {
  const word = end - start === 1 ? BOOLEANS.get(printed.getUint8(start)) : undefined;
  if (word) out.append(word);
  return word !== undefined;
};

const DAY = '2024-05-11'.length;
const WHOLE_SECONDS = '2024-05-11 09:30:00'.length;
const LONGEST_TIME = Buffer.from('0000-00-00 00:00:00.000000');

/** Whether it looks like `2024-05-11 09:30:00.06`, with no ` BC` or offset after it. */
function isPlainTime(printed: DataView, start: number, end: number): boolean {
  if (end - start < WHOLE_SECONDS || end - start > LONGEST_TIME.length) return false;
  for (let at = start; at < end; at++) {
    const byte = printed.getUint8(at);
    if ((isDigit(byte) ? ZERO : byte) !== LONGEST_TIME[at - start]) return false;
  }
  return true;
}

/** Writes `2024-05-11 09:30:00.06` as `"2024-05-11T09:30:00.060Z"`: the fraction is padded to 3 or 6 digits. */
const copyTime: Copier = (printed, start, end, out) => {
  const length = end - start;
  const begun = out.length;
  if (!isPlainTime(printed, start, end) || !copyText(printed, start, end, out)) return false;
  const view = out.room(3);
  view.setUint8(begun + 1 + DAY, T);
  let to = out.length - 1;
  for (let digits = length - WHOLE_SECONDS - 1; digits > 0 && digits % 3 !== 0; digits++) view.setUint8(to++, ZERO);
  view.setUint8(to, Z);
  view.setUint8(to + 1, QUOTE);
  out.length = to + 2;
  return true;
};

const IN_UTC = Buffer.from('+00').readUIntBE(0, 3);

/** The same, for a time that ends in `+00`. */
const copyZonedTime: Copier = (printed, start, end, out) =>
  end - start > 3 && (printed.getInt32(end - 4) & 0xffffff) === IN_UTC && copyTime(printed, start, end - 3, out);

export const copyNothing: Copier = () => false;

export function copierFor({ type, zone }: Column): Copier {
  switch (type) {
    case 'integer':
      return copyInteger;
    case 'float':
      return copyFloat;
    case 'boolean':
      return copyBoolean;
    case 'timestamp':
      return zone === 'UTC' ? copyTime : copyZonedTime;
    case 'text':
    case 'decimal':
    case 'date':
    case 'uuid':
      return copyText;
    default:
      return copyNothing;
  }
}
