import { expect, it } from 'vitest';
import { convert, convertStored } from '../../src/query/convert.js';

const UUID = '0a1b2c3d-0000-4000-8000-00000000000f';

it.each([
  ['integer', 83, [83, '83', ' +083 ', '83.00']],
  ['integer', 0, [-0, '-0', false]],
  ['integer', 9007199254740991, ['9007199254740991']],
  ['integer', '9007199254740993', ['9007199254740993', '+09007199254740993']],
  ['float', 0.5, [0.5, '.5', '5e-1', '0.50']],
  ['decimal', '1.5', [1.5, '01.500', '15e-1', '+1.5']],
  ['decimal', '0', ['-0.00', 0]],
  ['decimal', '-0.0000001', [-1e-7]],
  ['decimal', '1200', ['1.2e3', '1200.']],
  ['text', '83', [83, '83']],
  ['boolean', true, [true, 'true', 1, '1']],
  ['boolean', false, [false, 'false', 0, '0']],
  ['date', '2024-02-29', ['2024-02-29', '2024-02-29T00:00:00Z', '2024-02-29 00:00']],
  ['timestamp', '2024-05-11T00:00:00Z', ['2024-05-11', '2024-05-11T02:00:00+02:00']],
  ['uuid', UUID, [UUID, UUID.toUpperCase(), UUID.replaceAll('-', '')]],
  ['binary', '+/8=', ['+/8=', '+/8', '-_8']],
])('has one %s, %j, for all of %j', (type, expected, spellings) => {
  expect(spellings.map((value) => convert(value, type))).toEqual(spellings.map(() => expected));
});

it.each([
  ['integer', ['', ' ', '1.5', 1.5, '1x', '0x10', 2 ** 53, null, [1]]],
  ['float', ['', '1,5', 'NaN', 'Infinity', Number.NaN, true]],
  ['decimal', ['', '.', '1e', true]],
  ['text', [null, undefined, {}, ['a']]],
  ['boolean', ['', 'yes', 2]],
  ['date', ['2023-02-29', '2024-05-11T09:30:00Z', '11/05/2024', 20240511]],
  ['timestamp', ['', '09:30', 1715419800]],
  ['uuid', [UUID.slice(1), UUID.replace('a', 'g'), 1]],
  ['binary', ['a b', '+/9=', 'A']],
  ['json', ['{}', 1]],
])('has no %s for any of %j', (type, values) => {
  expect(values.filter((value) => convert(value, type) !== undefined)).toEqual([]);
});

it.each([
  [{}, undefined],
  [{ oddValues: /^infinity$/ }, 'infinity'],
  [{ oddValues: /^NaN$/ }, undefined],
  [{ loose: true }, 'infinity'],
])('reads a stored "infinity" in a date field with %o as %s', (traits, expected) => {
  expect(convertStored('infinity', { type: 'date', ...traits })).toBe(expected);
});
