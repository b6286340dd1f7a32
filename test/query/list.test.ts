import { expect, it } from 'vitest';
import { listLength, parseList } from '../../src/query/list.js';

it.each([
  ['3,1,2', ',', ['3', '1', '2']],
  [' a b ,,\tc\r\n,', ',', ['a b', 'c']],
  ['a,b|c', '|', ['a,b', 'c']],
  ['a::b:c', '::', ['a', 'b:c']],
  [' [1, "a,b", null] ', ',', [1, 'a,b']],
  ['[1,2,3]', '|', [1, 2, 3]],
  ['[9007199254740993]', ',', ['9007199254740993']],
  ['[a],b', ',', ['[a]', 'b']],
  [[0, ' a ', '', null, [2], {}], ',', [0, 'a']],
  [7, ',', [7]],
  ['', ',', []],
  [null, ',', []],
  [{ a: 1 }, ',', []],
])('reads %j with the separator %j as %j, and foresees no fewer items', (value, separator, items) => {
  expect(parseList(value, separator)).toEqual(items);
  expect(listLength(value, separator)).toBeGreaterThanOrEqual(items.length);
});
