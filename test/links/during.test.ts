import { expect, it } from 'vitest';
import { database } from '../support/memory.js';
import { built, having, keyOf, linked, named } from './support.js';

const during = { at: 'at', from: 'from', to: 'to' };

it('names its fields as ones that are ordered', () => {
  expect(named('during', during)).toEqual({
    parent: { names: ['at'], as: 'ordered' },
    target: { names: ['from', 'to'], as: 'ordered' },
  });
});

it.each([
  ['day', 'day', 'date'],
  ['time', 'day', 'timestamp'],
  ['whole', 'whole', 'integer'],
  ['fraction', 'whole', 'float'],
])('compares a %s with ends that are a %s as %s', async (at, end, type) => {
  expect(keyOf(await built({ during: { at, from: end, to: end } }))).toEqual([`${at} as ${type}`, `${at} as ${type}`]);
});

it.each([
  [{ at: 'object', from: 'day', to: 'day' }, 'during.at: "object" holds JSON'],
  [{ at: 'day', from: 'array', to: 'day' }, 'during.from: "array" holds an array'],
  [{ at: 'day', from: 'day', to: 'whole' }, 'during.to: "day" is date and "whole" is integer'],
  [{ at: 'day', from: 'day' }, 'during.to'],
])('refuses %j', async (names, message) => {
  await expect(built({ during: names })).rejects.toThrow(message);
});

it('refuses to place a time between texts that the database cannot read as times', async () => {
  const link = { during: { at: 'time', from: 'text', to: 'text' } };
  await expect(built(link, database({ canRead: () => false }))).rejects.toThrow('is not a date or a time');
});

it.each([
  ['both ends', ['2024-01-10', '2024-01-20'], ['2024-01-10', '2024-01-20'], ['2024-01-09', '2024-01-21', null]],
  [
    'the whole of a day',
    ['2024-01-10', '2024-01-10'],
    ['2024-01-10T00:00:00Z', '2024-01-10T23:59:59.999Z', '2024-01-11T01:00:00+02:00'],
    ['2024-01-09T23:59:59.999Z', '2024-01-11T00:00:00Z'],
  ],
  ['no more than a time', [null, '2024-01-10T12:00:00Z'], ['2024-01-10 12:00'], ['2024-01-10T12:00:00.000001Z']],
  ['all before an open start', [null, '2024-01-20'], ['1900-01-01'], ['2024-01-21', null]],
  ['all after an open end', ['2024-01-10', null], ['9999-01-01'], ['2024-01-09', null]],
  ['numbers as numbers', [9, 100], [9, 10, 100], [8, 101]],
  ['a fraction between integers', [2, 3], [2.5], [1.5, 3.5]],
  ['nothing if the ends are reversed', [5, 1], [], [1, 3, 5]],
])('includes %s', async (_, [from, to], inside, outside) => {
  expect(await linked({ during }, having('at', [...inside, ...outside]), [{ from, to }])).toEqual([
    ...inside.map(() => [1]),
    ...outside.map(() => []),
  ]);
});
