import { expect, it } from 'vitest';
import { built, having, keyOf, linked, named } from './support.js';

const list = { ids: 'id' };

it("names the parent's field as one of lists", () => {
  expect(named('list', list)).toEqual({ parent: { names: ['ids'], as: 'lists' }, target: { names: ['id'] } });
});

it("converts the items to the target's type", async () => {
  expect(keyOf(await built({ list: { text: 'whole' } }))).toEqual(['text as integer']);
});

it.each([
  [{}, 'exactly one'],
  [{ text: 'id', array: 'id' }, 'exactly one'],
  [{ text: 'array' }, 'list.text: "array" holds an array'],
  [{ txet: 'id' }, 'unknown field of parents'],
])('refuses %j', async (pair, message) => {
  await expect(built({ list: pair })).rejects.toThrow(message);
});

it.each([
  ['3,1,2', [3, 1, 2]],
  [' 3 ,, 1 ,', [3, 1]],
  ['2,1,2,02', [2, 1]],
  ['9,x,1', [1]],
  ['[3, "1"]', [3, 1]],
  [
    [3, null, '1'],
    [3, 1],
  ],
  [2, [2]],
  ['', []],
  [null, []],
])('finds for %j the records %j', async (ids, expected) => {
  expect(await linked({ list }, [{ ids }], [{}, {}, {}])).toEqual([expected]);
});

it('splits on the separator alone', async () => {
  const targets = having('name', ['a', 'a,b', 'c']);
  expect(await linked({ list: { ids: 'name' }, separator: '|' }, [{ ids: 'c|a,b' }], targets)).toEqual([[3, 2]]);
});

it('gives each parent its own order, and records of one item by id', async () => {
  const [parents, targets] = [having('ids', ['a,b', 'b,a']), having('name', ['b', 'a', 'b'])];
  expect(await linked({ list: { ids: 'name' } }, parents, targets)).toEqual([
    [2, 1, 3],
    [1, 3, 2],
  ]);
});

it('combines with `match`', async () => {
  const link = { list, match: { team: 'team' } };
  expect(await linked(link, [{ ids: '3,2,1', team: 'a' }], having('team', ['a', 'b', 'a']))).toEqual([[3, 1]]);
});
