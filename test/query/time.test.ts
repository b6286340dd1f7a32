import { expect, it } from 'vitest';
import { toInstant, toWallClock } from '../../src/query/time.js';

it.each([
  ['2024-05-11', undefined, '2024-05-11T00:00:00Z'],
  ['2024-05-11 09:30', undefined, '2024-05-11T09:30:00Z'],
  ['2024-05-11T09:30:00.000Z', undefined, '2024-05-11T09:30:00Z'],
  ['2024-05-11T09:30:00.5Z', undefined, '2024-05-11T09:30:00.500Z'],
  ['2024-05-11 09:30:00.0611', undefined, '2024-05-11T09:30:00.061100Z'],
  ['2024-05-11T09:30:00.123456789Z', undefined, '2024-05-11T09:30:00.123456789Z'],
  ['2024-01-01T00:30:00+0530', undefined, '2023-12-31T19:00:00Z'],
  ['2024-02-28 23:00:00-02', undefined, '2024-02-29T01:00:00Z'],
  ['2024-05-11 09:30', '-03:30', '2024-05-11T13:00:00Z'],
  ['2024-01-11 09:30', 'Europe/Paris', '2024-01-11T08:30:00Z'],
  ['2024-07-11 09:30', 'Europe/Paris', '2024-07-11T07:30:00Z'],
  ['2024-07-11T09:30:00Z', 'Europe/Paris', '2024-07-11T09:30:00Z'],
  // The clocks skip the first of these and repeat the second. Both count as standard time.
  ['2024-03-31 02:30', 'Europe/Paris', '2024-03-31T01:30:00Z'],
  ['2024-10-27 02:30', 'Europe/Paris', '2024-10-27T01:30:00Z'],
])('reads %s in the zone %s as %s', (text, zone, instant) => {
  expect(toInstant(text, zone)).toBe(instant);
});

it.each([
  '',
  '2024-5-1',
  '2023-02-29',
  '2024-04-31',
  '2024-13-01',
  '2024-05-11 25:00',
  '0000-00-00',
  '9999-12-31T23:00:00-02:00',
])('takes %j for no time', (text) => {
  expect(toInstant(text)).toBeUndefined();
});

it.each([
  ['2024-05-11T09:30:00.250Z', undefined, '2024-05-11 09:30:00.250'],
  ['2024-05-11T23:30:00Z', '+05:45', '2024-05-12 05:15:00'],
  ['2024-01-01T03:00:00.000001Z', 'America/New_York', '2023-12-31 22:00:00.000001'],
])('shows %s in the zone %s as %s', (instant, zone, shown) => {
  expect(toWallClock(instant, zone)).toBe(shown);
});
