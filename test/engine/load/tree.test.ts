import { expect, it } from 'vitest';
import { idsOf, library } from '../../support/memory.js';
import { blog, blogWithSource } from '../blog.js';

it.each([
  ['posts', {}, [[1, 2, 3], [4], []]],
  ['posts', { limit: 1 }, [[1], [4], []]],
  ['posts', { limit: 0 }, [[], [], []]],
  ['posts', { filter: { score: { gt: 5 } }, sort: 'title', limit: 1 }, [[3], [], []]],
  ['best', {}, [2, 4, null]],
  ['best', { filter: { score: { lt: 9 } } }, [null, 4, null]],
  ['top', { limit: 9 }, [[2, 3], [4], []]],
  ['top', { sort: 'score' }, [[3, 2], [4], []]],
  ['top', { filter: { title: 'Maps' } }, [[], [], []]],
  ['picked', { limit: 1 }, [[3], [2], []]],
  ['picked', { sort: 'id' }, [[1, 3], [2], []]],
  ['venues', { sort: '-_distance_m' }, [[1, 2], [], []]],
  ['venues', { filter: { _distance_m: { gt: 1000 } } }, [[1], [], []]],
  ['events', {}, [[2], [1, 2], []]],
  ['events', { sort: '_pivot.tier' }, [[2], [2, 1], []]],
  ['events', { filter: { '_pivot.tier': 'plain' } }, [[], [2], []]],
  ['comments', {}, [[1, 2, 3], [], []]],
  ['comments', { sort: '-id', limit: 2 }, [[3, 2], [], []]],
  ['liked', {}, [[1, 4, 1], [], []]],
  ['liked', { limit: 2 }, [[1, 4], [], []]],
  ['liked', { filter: { score: 1 } }, [[4], [], []]],
])('gives each user its %s with %j', async (relation, selection, expected) => {
  const { data } = await (await library(blog())).list('users', { include: { [relation]: selection } });
  expect(idsOf(data.map((user) => user[relation]))).toEqual(expected);
});

it('gives a record that appears twice the selection of each place', async () => {
  const include = {
    best: { fields: 'title' },
    top: { fields: 'score', limit: 1, include: { comments: { fields: 'id' } } },
  };
  const { data } = await (await library(blog())).get('users', 1, { fields: 'id', include });
  expect(data).toEqual({ id: 1, best: { title: 'Tides' }, top: [{ score: 9, comments: [{ id: 2 }] }] });
});

it("follows a morph by the exact type, and on by each target's own relations", async () => {
  const include = { subject: { fields: 'title', include: { author: { fields: 'name' } } } };
  const { data } = await (await library(blog())).lookup('likes', [1, 4, 5, 6], { include });
  expect(data.map(({ subject }) => subject)).toEqual([
    { title: 'Fair' },
    { title: 'Bread', author: { name: 'Bo' } },
    null,
    null,
  ]);
});

it('asks a source once for all parents, with each key once and no null', async () => {
  const { resources, batches } = blogWithSource((key) => key);
  const { data } = await (await library(resources)).list('users', { include: 'posts.author.account' });
  expect(batches).toEqual([['red', 'blue']]);
  expect(idsOf(data.flatMap(({ posts }) => posts.map(({ author }) => author.account)))).toEqual([
    'red',
    'red',
    'red',
    'blue',
  ]);
});

it.each([
  ['', 3],
  ['posts', 3 + 4],
  ['posts.author', 3 + 4 + 4],
  ['posts.author.posts', 3 + 4 + 4 + (3 * 3 + 1)],
  ['posts,best', 3 + 4 + 2],
])('counts the users with %j as %i records, repeats too', async (include, records) => {
  const read = async (most) => (await library(blog(), { records: most })).list('users', { include });
  expect((await read(records)).data).toHaveLength(3);
  await expect(read(records - 1)).rejects.toMatchObject({
    code: 'limit_exceeded',
    message: expect.stringContaining('limits.records'),
  });
});
