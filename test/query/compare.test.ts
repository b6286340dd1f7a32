import { expect, it } from 'vitest';
import { compareRanks, rank } from '../../src/query/compare.js';

const compared = (a, b, type) => Math.sign(compareRanks(rank(a, { type }), rank(b, { type })));

it.each([
  ['integer', ['-9007199254740993', -1, '2', 10, '9007199254740992', '9007199254740993']],
  ['decimal', ['-1.5', '0.00', '9.99', '10.00']],
  ['text', ['', '10', '9', 'Z', 'a', 'ab', 'é', 'ﬁ', '😀']],
  ['boolean', [false, true]],
  [
    'timestamp',
    ['2024-05-11T10:00:00+02:00', '2024-05-11 09:00', '2024-05-11T09:00:00.000001Z', '2024-05-11T09:00:00.1Z'],
  ],
  ['binary', ['AA==', 'AAA=', 'fw==', '/w==']],
  ['any', [9, 10, '1', 'a']],
])('orders the %s values %j', (type, values) => {
  for (const [i, a] of values.entries())
    expect(values.map((b) => compared(a, b, type))).toEqual(values.map((_, j) => Math.sign(i - j)));
});

it.each([
  ['integer', 'x'],
  ['text', null],
  ['date', 'soon'],
  ['any', {}],
])('cannot place the %s %j', (type, value) => {
  expect(rank(value, { type })).toBeNull();
});
