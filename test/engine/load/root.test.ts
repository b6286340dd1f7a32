import { expect, it } from 'vitest';
import { idsOf, library } from '../../support/memory.js';
import { blog } from '../blog.js';

it('looks records up in the order asked, with null for the absent and those out of scope', async () => {
  const { data } = await (await library(blog())).lookup('comments', [3, 9, '1', 4, 3]);
  expect(idsOf(data)).toEqual([3, null, 1, null, 3]);
});

it('looks up at most limits.pageSize ids', async () => {
  const attache = await library(blog(), { pageSize: 2 });
  expect(idsOf((await attache.lookup('users', [1, 2])).data)).toEqual([1, 2]);
  await expect(attache.lookup('users', [1, 2, 3])).rejects.toMatchObject({ code: 'limit_exceeded' });
});

it.each([
  ['get', ['users', 9]],
  ['get', ['comments', 4]],
  ['related', ['users', 9, 'posts']],
  ['related', ['users', 9, 'best']],
])('finds nothing to %s for %j', async (action, given) => {
  await expect((await library(blog()))[action](...given)).rejects.toMatchObject({ code: 'not_found' });
});

it('gives a record that has no related ones null or an empty page', async () => {
  const attache = await library(blog());
  expect(await attache.related('users', 3, 'best')).toEqual({ data: null, meta: {} });
  expect(await attache.related('users', 3, 'posts')).toEqual({ data: [], meta: { next: null } });
});

it.each([
  [{ limit: 4 }, [1, 2, 3, 4], false, 4],
  [{ limit: 3 }, [1, 2, 3], true, 4],
  [{ limit: 2, offset: 1 }, [2, 3], true, 4],
  [{ limit: 2, offset: 2 }, [3, 4], false, 4],
  [{ offset: 9 }, [], false, 4],
  [{ limit: 1, filter: { user_id: 1 }, sort: '-score' }, [2], true, 3],
])('pages the posts by %j', async (query, ids, hasMore, total) => {
  const { data, meta } = await (await library(blog())).list('posts', { ...query, total: true });
  expect([idsOf(data), meta.next !== null, meta.total]).toEqual([ids, hasMore, total]);
});

it.each([
  ['posts', ['Maps', 'Tides', 'Inks']],
  ['top', ['Tides', 'Inks']],
  ['picked', ['Inks', 'Maps']],
  ['venues', ['Talk', 'Fair']],
  ['liked', ['Maps', 'Bread', 'Fair']],
])("walks a user's %s one at a time", async (relation, titles) => {
  const attache = await library(blog());
  let after = null;
  for (const title of titles) {
    const { data, meta } = await attache.related('users', 1, relation, { limit: 1, after, total: true });
    expect([data.map((record) => record.title), meta.total]).toEqual([[title], titles.length]);
    after = meta.next;
  }
  expect(after).toBeNull();
});
