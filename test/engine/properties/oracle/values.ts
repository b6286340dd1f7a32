const TIMES = ['at', 'last_at'];

export function valueAt({ row, distance, pivot }, path: string) {
  const holder = path.startsWith('_') ? { _distance_m: distance, _pivot: pivot } : row;
  return path.split('.').reduce((held, key) => held?.[key], holder) ?? null;
}

/** Timestamps of one length compare as text. */
export function fullTime(text: string) {
  const [whole, fraction = ''] = text.replace('Z', '').split('.');
  return `${whole}.${fraction.padEnd(6, '0')}`;
}

/** Of two values that are not null. The bytes of UTF-8 are in code point order. */
export function compare(field: string, a, b): number {
  if (typeof a !== 'string') return Number(a) - Number(b);
  const [left, right] = TIMES.includes(field) ? [fullTime(a), fullTime(b)] : [a, b];
  return Buffer.compare(Buffer.from(left), Buffer.from(right));
}

/** A value in the type of another. Text that is no number becomes NaN, which equals nothing. */
export function inTypeOf(held, given) {
  if (typeof held === 'string') return String(given);
  if (typeof held === 'boolean') return String(given) === 'true';
  return /^-?\d+(\.\d+)?$/.test(String(given)) ? Number(given) : Number.NaN;
}
