const DATE_AND_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)? ?(?:([Zz]|UTC)|([+-])(\d\d)(?::?(\d\d)(?::(\d\d))?)?)?$/;
const BARE_DATE = /^\d{4}-\d\d-\d\d$/;
const DAY = 86_400_000;

const clocks = new Map<string, Intl.DateTimeFormat>();

export function isBareDate(value: unknown): value is string {
  return typeof value === 'string' && BARE_DATE.test(value);
}

/** How far the zone's clocks are ahead of UTC at a moment, in milliseconds. */
function zoneOffset(zone: string, moment: number): number {
  const clock = clocks.get(zone) ?? new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
  clocks.set(zone, clock);
  const [, sign, hours, minutes, seconds] = /([+-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(clock.format(moment)) ?? [];
  return offsetOf(sign, hours, minutes, seconds);
}

function offsetOf(sign?: string, hours = '0', minutes = '0', seconds = '0'): number {
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

function offsetIn(zone: string | undefined, moment: number): number {
  if (zone === undefined || zone === 'UTC') return 0;
  const fixed = /^([+-])(\d\d):?(\d\d)$/.exec(zone);
  return fixed ? offsetOf(fixed[1], fixed[2], fixed[3]) : zoneOffset(zone, moment);
}

/** Like PostgreSQL, takes a time that the clocks repeat or skip as standard time. */
function fromWallClock(wall: number, zone: string | undefined): number {
  const before = offsetIn(zone, wall - DAY);
  const after = offsetIn(zone, wall + DAY);
  return before === after || offsetIn(zone, wall - after) === after ? wall - after : wall - before;
}

/** Three, six or nine digits, as few as lose nothing, so that every source spells a moment alike. */
export function fractionText(digits: string): string {
  const significant = digits.replace(/0+$/, '');
  return significant === '' ? '' : `.${significant.padEnd(Math.ceil(significant.length / 3) * 3, '0')}`;
}

/** A date or a time as ISO 8601 in UTC; undefined if the text is neither. `zone` is for text that names none. */
export function toInstant(text: string, zone?: string): string | undefined {
  const parts = DATE_AND_TIME.exec(text);
  if (!parts) return undefined;
  const [, year, month, day, hour = '00', minute = '00', second = '00', fraction = '', utc, sign, ...offset] = parts;
  const spelt = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  const wall = Date.parse(`${spelt}Z`);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(wall) || new Date(wall).getUTCDate() !== Number(day)) return undefined;
  const moment = utc ? wall : sign ? wall - offsetOf(sign, ...offset) : fromWallClock(wall, zone);
  const seconds = moment === wall ? spelt : new Date(moment).toISOString().slice(0, -5);
  return seconds.length === 19 && !seconds.startsWith('0000') ? `${seconds}${fractionText(fraction)}Z` : undefined;
}

/** An instant as the zone's clocks show it: `2024-05-11 09:30:00.250`. */
export function toWallClock(instant: string, zone?: string): string {
  const moment = Date.parse(`${instant.slice(0, 19)}Z`);
  const wall = new Date(moment + offsetIn(zone, moment)).toISOString();
  return `${wall.slice(0, 10)} ${wall.slice(11, 19)}${instant.slice(19, -1)}`;
}

/** An instant in a form whose order as text is its order in time. */
export function sortableInstant(instant: string): string {
  return `${instant.slice(0, 19)}.${instant.slice(20, -1).padEnd(9, '0')}`;
}
