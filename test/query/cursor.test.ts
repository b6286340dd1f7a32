import { expect, it } from 'vitest';
import { cursorsFor, hasCursor } from '../../src/query/cursor.js';
import { thrownBy } from '../support/memory.js';
import { orderOf } from './support.js';

const cursors = cursorsFor('things', orderOf('text'));

it.each([[['a', 1]], [[null, 1]], [['é?>&😀', '9007199254740993']], [0], [25]])('carries %j in a URL', (start) => {
  const cursor = cursors.write(start);
  expect(encodeURIComponent(cursor)).toBe(cursor);
  expect(cursors.read(cursor)).toEqual(start);
});

it.each([
  ['of another listing', cursorsFor('others', orderOf('text')).write(['a', 1])],
  ['of another order', cursorsFor('things', orderOf('-text')).write(['a', 1])],
  ['that is cut short', cursors.write(['a', 1]).slice(0, -3)],
  ['with too few values', cursors.write(['a'])],
  ['with too many values', cursors.write(['a', 1, 1])],
  ['with a value of the wrong type', cursors.write(['a', 'b'])],
  ['with an object for a value', cursors.write([{}, 1])],
  ['with a negative position', cursors.write(-1)],
  ['with a fraction for a position', cursors.write(0.5)],
  ['that is any text', 'next'],
  ['that is not text', 25],
])('refuses a cursor %s', (_, cursor) => {
  expect(thrownBy(() => cursors.read(cursor))).toMatchObject({ code: 'invalid_request' });
});

it('refuses values where pages go by position', () => {
  const byPosition = cursorsFor('things', undefined);
  expect(() => byPosition.read(byPosition.write([]))).toThrow('no cursor of this listing');
});

it('takes an absent, null or empty `after` for the first page', () => {
  expect([undefined, null, '', 'x'].map(hasCursor)).toEqual([false, false, false, true]);
});
