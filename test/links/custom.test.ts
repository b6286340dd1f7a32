import { expect, it } from 'vitest';
import { catalogOf } from '../support/memory.js';
import { built, having, linked, named } from './support.js';

const keys = () => [];
const targets = having('size', [10, 20, 30, null]);

it('names the fields that it reads', () => {
  expect(named('link', { reads: ['a'], keys })).toEqual({ parent: { names: ['a'] } });
});

it.each([
  [{}, 'expected the result of defineLink'],
  [{ keys, reads: 'text' }, 'expected the result of defineLink'],
  [{ keys, match: true }, 'expected the result of defineLink'],
  [{ keys, reads: ['txet'] }, 'link.reads: unknown field of parents "txet"'],
])('refuses %j', async (link, message) => {
  await expect(built({ link })).rejects.toThrow(message);
});

it("needs `reads` where the parent's fields are unknown", async () => {
  const rows = { data: [], relations: { others: { many: 'rows', link: { keys } } } };
  await expect(catalogOf({ rows })).rejects.toThrow('link.reads: missing');
});

it('shows the code the id and the fields in `reads`, and refuses it the others', async () => {
  const seen = [];
  const { link } = await built({ link: { reads: ['text', 'day'], keys: (parent) => void seen.push(parent) } });
  await link.code.conditions({ id: 1, text: 'a', whole: 5 });
  expect({ ...seen[0] }).toEqual({ id: 1, text: 'a', day: null });
  expect(() => seen[0].whole).toThrow('the link read "whole"');
});

it.each([
  [[], []],
  [undefined, []],
  [[{}], [1, 2, 3, 4]],
  [{ size: 20 }, [2]],
  [
    [{ size: 30 }, { size: { lte: 10 } }],
    [1, 3],
  ],
  [[{ size: 20 }, { id: 2 }], [2]],
  [[{ size: null }], []],
  [[{ size: 'large' }, { size: '10' }], [1]],
  [[{ size: { isNull: true } }], [4]],
])('finds for the filters %j the records %j', async (filters, expected) => {
  expect(await linked({ link: { keys: async () => filters } }, [{}], targets)).toEqual([expected]);
});

it('lets `match` have the last word, before the limit', async () => {
  const link = { keys: () => [{}], match: (parent, record) => record.size > parent.least };
  expect(await linked({ link, limit: 1 }, having('least', [10, 20, 30]), targets)).toEqual([[2], [3], []]);
});

it('refuses a `match` that does not answer at once', async () => {
  const link = { keys: () => [{}], match: async () => false };
  await expect(linked({ link }, [{}], targets)).rejects.toThrow('it must answer at once');
});

it('combines with a declared link by AND', async () => {
  const link = { keys: () => [{ size: { gte: 20 } }] };
  expect(await linked({ link, list: { ids: 'id' } }, [{ ids: '3,1,2' }], targets)).toEqual([[3, 2]]);
});
