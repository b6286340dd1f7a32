import { expect, it } from 'vitest';
import { remote } from '../support/memory.js';
import { built, having, keyOf, linked, named } from './support.js';

it('names the fields of both sides', () => {
  expect(named('match', { a: 'x', b: 'y' })).toEqual({ parent: { names: ['a', 'b'] }, target: { names: ['x', 'y'] } });
});

it("converts each part of the key to the target's type", async () => {
  const hop = await built({ match: { whole: 'text', text: 'day', day: 'time' } });
  expect(keyOf(hop)).toEqual(['whole as text', 'text as date', 'day as timestamp']);
});

it.each([
  [{}, 'at least one'],
  [{ txet: 'text' }, 'match.txet: unknown field of parents "txet". Did you mean "text"?'],
  [{ text: 'txet' }, 'match.text: unknown field of targets "txet"'],
  [{ 'text.part': 'text' }, 'unknown field of parents "text.part"'],
  [{ array: 'whole' }, 'holds an array, not one value. Use `list`'],
  [{ whole: 'object' }, 'holds JSON, not one value. Use `listedIn`'],
  [{ day: 'whole' }, 'cannot be compared'],
  [{ flag: 'time' }, 'cannot be compared'],
])('refuses %j', async (match, message) => {
  await expect(built({ match })).rejects.toThrow(message);
});

it('needs a field that a remote target can be asked by', async () => {
  expect(keyOf(await built({ match: { whole: 'id' } }, remote('id')))).toEqual(['whole as integer']);
  await expect(built({ match: { whole: 'whole' } }, remote('id'))).rejects.toThrow('can only be asked by id');
});

it.each([
  ['equal keys, by id', [7, 8, 9], [8, 7, 8], [[2], [1, 3], []]],
  ['a number to its text', [83], ['83', '083'], [[1]]],
  ['text to its number', ['83', '083', '8x'], [83, 8], [[1], [1], []]],
  ['text by code point', ['a'], ['A', 'a', 'a ', 'á'], [[2]]],
  ['nothing to a null or empty key', [null, ''], [null, '', 'a'], [[], []]],
  ['zero, which is not empty', [0], [0, null], [[1]]],
  ['false, which is not empty', [false], [true, false], [[2]]],
  ['long integers exactly', ['9007199254740993'], [1, '9007199254740992', '9007199254740993'], [[3]]],
  ['one moment in two zones', ['2024-05-11T11:30:00+02:00'], ['2024-05-11 09:30:00', '2024-05-11 11:30:00'], [[1]]],
])('matches %s', async (_, keys, values, expected) => {
  expect(await linked({ match: { key: 'value' } }, having('key', keys), having('value', values))).toEqual(expected);
});

it('keeps the parts of a composite key apart, and needs them all', async () => {
  const rows = [
    { a: 'x,y', b: 'z' },
    { a: 'x', b: 'y,z' },
    { a: 'x', b: null },
  ];
  expect(await linked({ match: { a: 'a', b: 'b' } }, rows, rows)).toEqual([[1], [2], []]);
});

it('reaches into objects on both sides', async () => {
  const parents = having('meta', [{ key: 2 }, {}, null]);
  const targets = having('meta', [{ key: 1 }, { key: '2' }, {}]);
  expect(await linked({ match: { 'meta.key': 'meta.key' } }, parents, targets)).toEqual([[2], [], []]);
});
