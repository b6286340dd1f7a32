import { expect, it } from 'vitest';
import { applyTypes, convertTo } from '../../src/query/apply-types.js';

it.each([
  ['007', 'number', 7],
  [' -1.5e2 ', 'number', -150],
  [true, 'number', 1],
  ['', 'number', null],
  ['0x10', 'number', null],
  ['1e999', 'number', null],
  [[1], 'number', null],
  [1.5, 'string', '1.5'],
  [{ a: 1 }, 'string', '{"a":1}'],
  [null, 'string', null],
  ['YES', 'boolean', true],
  ['t', 'boolean', true],
  [1, 'boolean', true],
  ['N', 'boolean', false],
  [0, 'boolean', false],
  [2, 'boolean', null],
] as const)('converts %j to the %s %j', (value, type, expected) => {
  expect(convertTo(value, type)).toBe(expected);
});

it('gives the same row when nothing changes', () => {
  const row = { a: 1, b: null };
  expect(applyTypes(row, { a: 'number', b: 'string', absent: 'boolean', 'a.x': 'string' })).toBe(row);
});

it('follows a dotted path without changing its input, unless a field has exactly that name', () => {
  const row = { a: { b: '1', c: '2' }, 'a.c': '3' };
  expect(applyTypes(row, { 'a.b': 'number', 'a.c': 'number' })).toEqual({ a: { b: 1, c: '2' }, 'a.c': 3 });
  expect(row).toEqual({ a: { b: '1', c: '2' }, 'a.c': '3' });
});
