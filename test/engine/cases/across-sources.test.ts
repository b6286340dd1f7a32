import { expect, it } from 'vitest';
import { defineLink, defineSource } from '../../../src/index.js';
import { ENGINES, inEach, range, seed, world } from '../../support/world.js';

inEach(ENGINES, (engine) => {
  function people(profiles, limits = {}) {
    return world(
      engine,
      { users: [{ id: 'key', team: 'int' }, ...range(60, (id) => [id, id % 10 === 0 ? null : id % 3])] },
      {
        users: {
          relations: {
            profile: { one: 'profiles', match: { id: 'id' }, filterable: true },
            teams: { many: 'teams', match: { team: 'team' } },
          },
        },
        profiles,
        teams: {
          data: [
            { id: 1, team: 1 },
            { id: 2, team: 2 },
            { id: 3, team: 2 },
          ],
        },
      },
      { limits },
    );
  }
  const local = { data: range(6, (n) => ({ id: n * 10, star: n % 2 === 0 })) };
  const remote = {
    source: defineSource({ fetch: async (keys) => keys.map(({ id }) => ({ id, star: id % 20 === 0 })) }),
  };

  it.each([
    ['local', local],
    ['remote', remote],
  ])('fills pages and totals by a filter on a %s source', async (_, profiles) => {
    const app = await people(profiles);
    expect(await app.body('/users?filter[profile.star]=true&limit=2&total=true')).toMatchObject({
      data: [{ id: 20 }, { id: 40 }],
      meta: { total: 3 },
    });
    expect(await app.walk('/users?filter[or][0][profile.star]=true&filter[or][1][id]=1&limit=1')).toEqual([
      1, 20, 40, 60,
    ]);
  });

  it('keeps parents with a null key on the side of none', async () => {
    expect(await (await people(local)).ids('/users?filter[teams][exists]=false&filter[id][lte]=10')).toEqual([
      3, 6, 9, 10,
    ]);
  });

  it('filters a limited include by a joined relation and a remote one together', async () => {
    const app = await world(
      engine,
      { users: [{ id: 'key', team: 'int' }, [20, 1], [21, 1], [40, 2]] },
      {
        users: {
          relations: {
            first: { many: 'users', match: { team: 'team' }, limit: 1 },
            mates: { many: 'users', match: { team: 'team' } },
            profile: {
              one: 'profiles',
              link: defineLink({ reads: [], keys: ({ id }) => [{ id }, { id: null }] }),
              filterable: true,
            },
          },
        },
        profiles: remote,
      },
    );
    expect(await app.ids('/users?first.filter[mates.id]=21&first.filter[profile.star]=true', 'first')).toEqual([
      [20],
      [20],
      [],
    ]);
  });

  it('sorts and pages by a count in another source', async () => {
    expect(await (await people(local)).walk('/users?sort=-_count.teams&filter[id][lte]=6&limit=2')).toEqual([
      2, 5, 1, 4, 3, 6,
    ]);
  });

  it("examines only the parents that the request's other conditions leave", async () => {
    const app = await people(remote, { scan: 30 });
    expect(await app.ids('/users?filter[profile.star]=true&filter[id][lte]=30')).toEqual([20]);
    expect((await app.get('/users?filter[profile.star]=true')).body).toMatchObject({
      status: 422,
      detail: expect.stringContaining('limits.scan'),
    });
  });

  it('filters a table too large to examine by starting from a small target', async () => {
    const app = await people(local, { scan: 10, records: 30 });
    expect(await app.ids('/users?filter[profile.star]=true')).toEqual([20, 40, 60]);
    expect((await app.body('/users?filter[profile][none][star]=true&total=true')).meta.total).toBe(57);
  });

  it("runs a chain through two databases, sorted by the last one's collation", async () => {
    const blind = {
      sqlite: 'text collate nocase',
      postgres: 'text collate "und-x-icu"',
      mysql: 'varchar(9) collate utf8mb4_general_ci',
    };
    const second = await seed(engine, { tags: [{ id: 'key', name: blind }, [1, 'B'], [2, 'a'], [3, 'c']] });
    const app = await world(
      'sqlite',
      {
        posts: [{ id: 'key' }, [1], [2]],
        taggings: [{ post_id: 'int', tag_id: 'int', weight: 'int' }, [1, 1, 5], [1, 2, 5], [1, 3, 1], [2, 3, 2]],
      },
      {
        posts: {
          relations: {
            tags: { many: 'tags', pivot: { table: 'taggings', from: 'post_id', to: 'tag_id', fields: ['weight'] } },
          },
        },
        tags: { table: 'tags', database: second.url },
      },
    );
    expect(await app.ids('/posts?tags.sort=-_pivot.weight,name&tags.limit=2', 'tags')).toEqual([[2, 1], [3]]);
    expect(await app.walk('/posts/1/tags?sort=_pivot.weight,name&limit=1')).toEqual([3, 2, 1]);
    expect(await app.ids('/posts?filter[tags.name]=a')).toEqual([1]);
  });
});

it('keeps a record whose id has an empty part at the end of a chain', async () => {
  const app = await world(
    'sqlite',
    { texts: [{ k: 'text', locale: 'text' }, ['a', ''], ['a', 'fr']] },
    {
      pages: {
        data: [{ id: 1, k: 'a' }],
        relations: {
          same: { many: 'pages', match: { id: 'id' } },
          top: { many: 'texts', match: { k: 'k' }, limit: 5 },
          texts: { through: ['same', 'top'] },
        },
      },
    },
  );
  expect((await app.data('/pages/1/texts')).map(({ locale }) => locale)).toEqual(['', 'fr']);
});
