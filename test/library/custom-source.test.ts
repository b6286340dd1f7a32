import { describe, expect, it } from 'vitest';
import { defineSource } from '../../src/index.js';
import { databaseWith, ids, open, recording } from './support.js';

const reviewsOf = ({ user_id }) =>
  Array.from({ length: user_id === 3 ? 0 : 4 - user_id }, (_, n) => ({
    id: user_id * 10 + n,
    stars: n,
    shop_id: n + 1,
  }));

describe.each(['table', 'data'])('a custom source behind a %s', (kind) => {
  async function setUp(answer = reviewsOf, more = {}) {
    const { source, batches } = recording(answer);
    const sql = 'CREATE TABLE t (id INTEGER PRIMARY KEY); INSERT INTO t VALUES (1), (2), (3)';
    const stored =
      kind === 'data'
        ? { data: [{ id: 1 }, { id: 2 }, { id: 3 }] }
        : { table: 't', database: (await databaseWith('sqlite', sql)).url };
    const attache = await open({
      resources: {
        users: {
          ...stored,
          relations: {
            reviews: { many: 'reviews', match: { id: 'user_id' }, filterable: true },
            shops: { through: ['reviews', 'shop'] },
          },
        },
        shops: stored,
        mine: { ...stored, scope: { id: { claim: 'sub' } } },
        reviews: {
          source: defineSource(source),
          relations: { shop: { one: 'shops', match: { shop_id: 'id' } } },
          ...more,
        },
      },
    });
    const reviews = async (selection = {}, claims = undefined) =>
      (await attache.list('users', { include: { reviews: selection } }, { claims })).data.map((user) => user.reviews);
    return { attache, batches, reviews };
  }

  it('is asked once for a page, and then no more', async () => {
    const { reviews, batches } = await setUp();
    expect((await reviews()).map(ids)).toEqual([[10, 11, 12], [20, 21], []]);
    await reviews({ limit: 1 });
    expect(batches).toEqual([[{ user_id: 1 }, { user_id: 2 }, { user_id: 3 }]]);
  });

  it('is filtered, sorted and cut for each parent, and counted whole', async () => {
    const { attache } = await setUp();
    const include = { reviews: { filter: { stars: { lt: 2 } }, sort: '-stars', limit: 1, fields: ['id'] } };
    expect((await attache.list('users', { include, count: 'reviews' })).data).toEqual([
      { id: 1, reviews: [{ id: 11 }], _count: { reviews: 3 } },
      { id: 2, reviews: [{ id: 21 }], _count: { reviews: 2 } },
      { id: 3, reviews: [], _count: { reviews: 0 } },
    ]);
  });

  it('nests, chains and filters its parents', async () => {
    const { attache } = await setUp();
    const { data } = await attache.get('users', 2, { include: ['reviews.shop', 'shops'] });
    expect([ids(data.reviews.map(({ shop }) => shop)), ids(data.shops)]).toEqual([
      [1, 2],
      [1, 2],
    ]);
    expect(ids((await attache.list('users', { filter: { 'reviews.stars': 2 } })).data)).toEqual([1]);
    expect(ids((await attache.list('users', { filter: { reviews: { exists: false } } })).data)).toEqual([3]);
  });

  it('is paged', async () => {
    const { attache } = await setUp();
    const query = { limit: 2, sort: '-stars', total: true };
    const first = await attache.related('users', 1, 'reviews', query);
    const second = await attache.related('users', 1, 'reviews', { ...query, after: first.meta.next });
    expect([ids(first.data), ids(second.data), second.meta]).toEqual([[12, 11], [10], { next: null, total: 3 }]);
  });

  it('fails for one key alone, which is not cached', async () => {
    const { attache, batches } = await setUp((key) => (key.user_id === 2 ? new Error('Locked') : reviewsOf(key)));
    const { data, errors } = await attache.list('users', { include: 'reviews' });
    expect(data.map(({ reviews }) => ids(reviews))).toEqual([[10, 11, 12], null, []]);
    expect(errors).toMatchObject([{ path: 'reviews', code: 'source_unavailable', ids: [2] }]);
    await expect(attache.list('users', { include: 'reviews', strict: true })).rejects.toMatchObject({ status: 502 });
    expect(batches[1]).toEqual([{ user_id: 2 }]);
    expect(attache.logged.join()).toContain('Locked');
  });

  async function whatItSees(_key, { claims, read }) {
    return { id: 1, claims, mine: ids((await read.list('mine', {}, { claims: { sub: 3 } })).data) };
  }

  it('has no claims when it is cached, in its own reads either', async () => {
    const { reviews } = await setUp(whatItSees);
    expect((await reviews({}, { sub: 1 }))[0]).toEqual([{ id: 1, claims: {}, mine: [] }]);
  });

  it('reads as each caller, and as no other, when it is not', async () => {
    const { reviews } = await setUp(whatItSees, { cache: false });
    const answers = await Promise.all([1, 2].map((sub) => reviews({}, { sub })));
    expect(answers.map(([first]) => first)).toEqual([1, 2].map((sub) => [{ id: 1, claims: { sub }, mine: [sub] }]));
  });
});
