import { expect, it } from 'vitest';
import { remote } from '../support/memory.js';
import { built, having, keyOf, linked, named } from './support.js';

const listedIn = { key: 'ids' };

it("names the target's field as one of lists", () => {
  expect(named('listedIn', listedIn)).toEqual({ parent: { names: ['key'] }, target: { names: ['ids'], as: 'lists' } });
});

it.each([
  ['whole', 'integer'],
  ['fraction', 'float'],
  ['text', 'text'],
])("reads the items in the type of the parent's %s", async (name, type) => {
  expect(keyOf(await built({ listedIn: { [name]: 'text' } }))).toEqual([`${name} as ${type}`]);
});

it.each([
  [{ id: 'text', whole: 'text' }, undefined, 'exactly one'],
  [{ array: 'text' }, undefined, 'listedIn.array: "array" holds an array'],
  [{ id: 'text' }, remote('text'), 'cannot answer this link'],
])('refuses %j', async (pair, capabilities, message) => {
  await expect(built({ listedIn: pair }, capabilities)).rejects.toThrow(message);
});

it.each([
  ['whole items only', 1, ['11,21', '2,1', '1'], [2, 3]],
  ['a record once', 1, ['1,1, 1'], [1]],
  ['a number however it is spelt', 7, ['07', ' 7 ', '[7]', '70'], [1, 2, 3]],
  ['text exactly', 'a', ['A,b', 'b, a', 'ab'], [2]],
  ['the items of arrays', 2, [[1, 2], ['2'], [], null], [1, 2]],
  ['nothing for an empty key', '', ['a,,b', ''], []],
  ['nothing for a null key', null, ['null', null], []],
])('finds %s', async (_, key, lists, expected) => {
  expect(await linked({ listedIn }, [{ key }], having('ids', lists))).toEqual([expected]);
});

it('splits on the separator alone', async () => {
  expect(await linked({ listedIn, separator: ';' }, [{ key: 1 }], having('ids', ['1,2', '2;1']))).toEqual([[2]]);
});
