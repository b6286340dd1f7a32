import { describe, expect, it } from 'vitest';
import { idsOf, library } from '../../support/memory.js';
import { blog, blogWithSource } from '../blog.js';

const relations = {
  odd: { many: 'posts', link: { keys: ({ id }) => [{ user_id: id }, { id }], match: (_, post) => post.id % 2 === 1 } },
  authors: { through: ['posts', 'author'] },
  topComments: { through: ['top', 'comments'] },
};
const users = async (query) => (await (await library(blog({ users: { relations } }))).list('users', query)).data;

describe.each([
  ['posts', [3, 1, 0], [3, 2, 1]],
  ['best', [1, 1, 0], [3, 1, 2]],
  ['top', [2, 1, 0], [3, 2, 1]],
  ['picked', [2, 1, 0], [3, 2, 1]],
  ['edited', [0, 2, 1], [1, 3, 2]],
  ['venues', [2, 0, 0], [2, 3, 1]],
  ['running', [2, 1, 0], [3, 2, 1]],
  ['events', [1, 2, 0], [3, 1, 2]],
  ['comments', [3, 0, 0], [2, 3, 1]],
  ['authors', [1, 1, 0], [3, 1, 2]],
  ['topComments', [1, 0, 0], [2, 3, 1]],
  ['odd', [2, 0, 1], [2, 3, 1]],
])('%s', (relation, counts, fewestFirst) => {
  it(`counts ${counts}`, async () => {
    expect((await users({ count: relation })).map(({ _count }) => _count[relation])).toEqual(counts);
  });

  it('sorts by the count, and then by id', async () => {
    expect(idsOf(await users({ sort: `_count.${relation}` }))).toEqual(fewestFirst);
  });

  it('filters by the count', async () => {
    const found = await users({ filter: { [relation]: { count: 1 } } });
    expect(idsOf(found)).toEqual([1, 2, 3].filter((id) => counts[id - 1] === 1));
  });
});

it.each([
  [{ posts: { count: 0 } }, [3]],
  [{ posts: { count: { ne: 1 } } }, [1, 3]],
  [{ posts: { count: { gt: 1 } } }, [1]],
  [{ posts: { count: { gte: 1, lt: 3 } } }, [2]],
  [{ posts: { count: { lte: 1 } } }, [2, 3]],
  [{ posts: { count: { gte: 0 } } }, [1, 2, 3]],
  [{ posts: { count: { lt: 0 } } }, []],
  [{ posts: { count: { in: [0, 3] } } }, [1, 3]],
  [{ posts: { count: { nin: [0, 3] } } }, [2]],
  [{ posts: { exists: false } }, [3]],
  [{ posts: { none: { score: 9 } } }, [2, 3]],
  [{ not: { 'account.balance': 5 } }, [2, 3]],
  [{ 'posts.title': 'Maps', 'posts.score': 9 }, []],
  [{ and: [{ 'posts.title': 'Maps' }, { 'posts.score': 9 }] }, [1]],
  [{ 'top.title': 'Maps' }, []],
  [{ 'posts.comments.spam': true }, []],
  [{ 'events._pivot.tier': 'student' }, [2]],
  [{ 'liked.title': 'Fair' }, [1]],
  [{ liked: { none: { score: 1 } } }, [2, 3]],
])('the filter %j finds the users %j', async (filter, ids) => {
  expect(idsOf(await users({ filter }))).toEqual(ids);
});

it('counts a morph as one or none', async () => {
  const { data } = await (await library(blog())).list('likes', { count: 'subject' });
  expect(data.map(({ _count }) => _count.subject)).toEqual([1, 1, 1, 1, 0, 0]);
});

it('counts each record of a mixed chain once, though two resources share an id', async () => {
  expect((await users({ count: 'liked' })).map(({ _count }) => _count.liked)).toEqual([3, 0, 0]);
});

it('counts and includes a record once, though two types of a morph lead to it', async () => {
  const subject = { morph: { type: 'type', id: 'subject_id', to: { post: 'posts', event: 'posts' } } };
  const attache = await library(blog({ likes: { relations: { subject } } }));
  const { data } = await attache.get('users', 1, { count: 'liked', include: 'liked' });
  expect([idsOf(data.liked), data._count.liked]).toEqual([[1, 4], 2]);
});

it('counts the whole relation, whatever its include filters or limits', async () => {
  const [ada] = await users({ count: 'posts', include: { posts: { filter: { score: { gt: 5 } }, limit: 1 } } });
  expect([idsOf(ada.posts), ada._count.posts]).toEqual([[2], 3]);
});

it('counts and sorts by counts inside an include', async () => {
  const [ada] = await users({
    include: { posts: { fields: 'id', count: 'comments', sort: '_count.comments', limit: 2 } },
  });
  expect(ada.posts).toEqual([
    { id: 3, _count: { comments: 0 } },
    { id: 2, _count: { comments: 1 } },
  ]);
});

it('asks a remote source only about the parents that the other conditions leave, up to limits.scan', async () => {
  const account = { one: 'accounts', match: { team: 'id' }, filterable: true };
  const { resources, batches } = blogWithSource((key) => key, { users: { relations: { account } } });
  const attache = await library(resources, { scan: 1 });
  const filter = { account: { exists: true } };
  await expect(attache.list('users', { filter })).rejects.toThrow('limits.scan');
  expect(idsOf((await attache.list('users', { filter: { ...filter, name: 'Bo' } })).data)).toEqual([2]);
  expect(batches).toEqual([['blue']]);
});
