import { expect, it } from 'vitest';
import { defineLink } from '../../../src/index.js';
import { ENGINES, inEach, PLACES, range, world } from '../../support/world.js';

const hasMany = (many, column, more = {}) => ({ many, match: { id: column }, ...more });
const pivot = (many, table, from, to, more = {}) => ({ many, pivot: { table, from, to, ...more } });

function blog(place, users = 2) {
  const posts = range(users * 5, (id) => [id, Math.ceil(id / 5), id % 2 === 1 ? 'draft' : 'live']);
  return world(
    place,
    {
      users: [{ id: 'key' }, ...range(users, (id) => [id])],
      posts: [{ id: 'key', user_id: 'int', status: 'text' }, ...posts],
    },
    {
      users: {
        relations: {
          posts: hasMany('posts', 'user_id'),
          recent: hasMany('posts', 'user_id', { sort: '-id', limit: 2 }),
        },
      },
    },
  );
}

inEach(PLACES, (place) => {
  it('limits for each parent', async () => {
    expect(await (await blog(place)).ids('/users?posts.limit=1&posts.sort=-id', 'posts')).toEqual([[5], [10]]);
  });

  it('lets no request widen a relation', async () => {
    const app = await blog(place);
    expect(await app.ids('/users?recent.limit=4&recent.sort=id', 'recent')).toEqual([
      [4, 5],
      [9, 10],
    ]);
    expect(await app.ids('/users?recent.filter[status]=draft', 'recent')).toEqual([[5], [9]]);
    expect(await app.counts('/users', 'recent')).toEqual([2, 2]);
    expect(await app.ids('/users?filter[recent.id]=1')).toEqual([]);
    expect(await app.body('/users/1/recent?total=true&offset=1')).toMatchObject({
      data: [{ id: 4 }],
      meta: { total: 2, next: null },
    });
  });

  it('holds dotted entries of one path on one record', async () => {
    const app = await blog(place);
    expect(await app.ids('/users?filter[posts.id]=1&filter[posts.status]=live')).toEqual([]);
    expect(await app.ids('/users?filter[and][0][posts.id]=1&filter[and][1][posts.status]=live')).toEqual([1]);
  });

  it("ends a chain in records with their own ids, through no record that a hop's scope hides", async () => {
    const app = await world(
      place,
      {
        users: [{ id: 'key' }, [1], [2]],
        accounts: [{ id: 'key', user_id: 'int' }, [10, 1], [11, 1], [12, 2]],
        contacts: [
          { id: 'key', account_id: 'int', active: 'boolean' },
          [20, 10, true],
          [21, 11, true],
          [22, 12, false],
        ],
        orders: [{ id: 'key', contact_id: 'int' }, [30, 21], [31, 20], [32, 22]],
      },
      {
        users: {
          relations: {
            accounts: hasMany('accounts', 'user_id'),
            orders: { through: ['accounts', 'contacts', 'orders'] },
          },
        },
        accounts: { relations: { contacts: hasMany('contacts', 'account_id') } },
        contacts: { scope: { active: true }, relations: { orders: hasMany('orders', 'contact_id') } },
      },
    );
    expect(await app.ids('/users', 'orders')).toEqual([[30, 31], []]);
    expect(await app.counts('/users', 'orders')).toEqual([2, 0]);
    expect(await app.ids('/users?filter[orders][exists]=true')).toEqual([1]);
    expect(await app.statements('/users?include=orders')).toBe(place === 'memory' ? 0 : 2);
  });

  it('gives and counts a record once, however many ways lead to it', async () => {
    const app = await world(
      place,
      {
        users: [{ id: 'key' }, [1], [2], [3]],
        roles: [{ id: 'key' }, [1], [2]],
        permissions: [{ id: 'key' }, [7], [8]],
        user_roles: [{ user_id: 'int', role_id: 'int' }, [1, 1], [1, 2], [2, 1], [2, 2], [2, 2]],
        role_permissions: [{ role_id: 'int', permission_id: 'int' }, [1, 7], [2, 7], [2, 8]],
      },
      {
        users: {
          relations: {
            roles: pivot('roles', 'user_roles', 'user_id', 'role_id'),
            permissions: { through: ['roles', 'permissions'] },
            colleagues: { through: ['roles', 'members'] },
          },
        },
        roles: {
          relations: {
            permissions: pivot('permissions', 'role_permissions', 'role_id', 'permission_id'),
            members: pivot('users', 'user_roles', 'role_id', 'user_id'),
          },
        },
      },
    );
    expect(await app.ids('/users', 'roles')).toEqual([[1, 2], [1, 2], []]);
    expect(await app.ids('/users?permissions.limit=2', 'permissions')).toEqual([[7, 8], [7, 8], []]);
    expect(await app.counts('/users', 'permissions')).toEqual([2, 2, 0]);
    expect(await app.ids('/users?filter[permissions][count]=2')).toEqual([1, 2]);
    expect(await app.ids('/users', 'colleagues')).toEqual([[1, 2], [1, 2], []]);
  });

  it('filters a pivot and its target inside a chain, and shows pivot fields', async () => {
    const contracts = pivot('contracts', 'signings', 'habitant_id', 'contract_id', {
      fields: ['share'],
      filter: { share: { gt: 0 } },
    });
    const app = await world(
      place,
      {
        people: [{ id: 'key' }, [1], [2]],
        habitants: [{ id: 'key', person_id: 'int' }, [1, 1], [2, 1], [3, 2]],
        signings: [
          { habitant_id: 'int', contract_id: 'int', share: 'int' },
          [1, 1, 30],
          [1, 2, 50],
          [1, 3, 60],
          [2, 1, 70],
          [3, 3, 0],
        ],
        contracts: [{ id: 'key', active: 'boolean' }, [1, true], [2, false], [3, true]],
      },
      {
        people: {
          relations: {
            habitants: hasMany('habitants', 'person_id'),
            contracts: { through: ['habitants', 'contracts'] },
          },
        },
        habitants: { relations: { contracts: { ...contracts, filter: { active: true } } } },
      },
    );
    expect(await app.ids('/people', 'contracts')).toEqual([[1, 3], []]);
    expect(await app.statements('/people?include=contracts')).toBe(place === 'memory' ? 0 : 2);
    const habitants = await app.data('/habitants?include=contracts&contracts.sort=-_pivot.share');
    expect(habitants.map((habitant) => habitant.contracts.map(({ _pivot }) => _pivot))).toEqual([
      [{ share: 60 }, { share: 30 }],
      [{ share: 70 }],
      [],
    ]);
    expect(await app.walk('/habitants/1/contracts?sort=-_pivot.share&limit=1')).toEqual([3, 1]);
  });

  it("keeps out another type's rows with the same id, in both directions", async () => {
    const app = await world(
      place,
      {
        posts: [{ id: 'key', title: 'text' }, [1, 'A post']],
        videos: [{ id: 'key', seconds: 'int' }, [1, 90]],
        meta: [
          { id: 'key', object_type: 'text', object_id: 'int' },
          [1, 'post', 1],
          [2, 'video', 1],
          [3, 'song', 1],
          [4, 'post', 9],
        ],
        users: [{ id: 'key', meta_ids: 'text' }, [1, '2,1,4']],
      },
      {
        posts: { relations: { meta: hasMany('meta', 'object_id', { filter: { object_type: 'post' } }) } },
        meta: {
          relations: {
            object: { morph: { type: 'object_type', id: 'object_id', to: { post: 'posts', video: 'videos' } } },
          },
        },
        users: {
          relations: { meta: { many: 'meta', list: { meta_ids: 'id' } }, objects: { through: ['meta', 'object'] } },
        },
      },
    );
    const [post, video] = [
      { id: 1, title: 'A post' },
      { id: 1, seconds: 90 },
    ];
    expect(await app.ids('/posts', 'meta')).toEqual([[1]]);
    expect((await app.data('/meta?include=object')).map(({ object }) => object)).toEqual([post, video, null, null]);
    expect(await app.ids('/meta?filter[object.seconds][gt]=1')).toEqual([2]);
    expect(await app.data('/meta/2/object')).toEqual(video);
    expect(await app.data('/users/1?include=objects&count=objects')).toMatchObject({
      objects: [post, video],
      _count: { objects: 2 },
    });
    expect(await app.walk('/users/1/objects?limit=1')).toEqual([1, 1]);
  });

  it.each(['date', 'time'])('finds the address in force at a %s', async (type) => {
    const at = (day, time) => (type === 'date' ? day : `${day} ${time}`);
    const app = await world(
      place,
      {
        orders: [
          { id: 'key', customer_id: 'int', placed: type },
          [1, 1, at('2024-01-01', '00:00:00')],
          [2, 1, at('2024-01-31', '23:59:59.5')],
          [3, 1, at('2030-02-01', '00:00:00')],
          [4, 1, at('2023-12-31', '23:59:59')],
          [5, 2, null],
          [6, 2, at('2024-01-01', '00:00:00')],
        ],
        addresses: [
          { id: 'key', customer_id: 'int', since: 'date', until: 'date' },
          [1, 1, '2024-01-01', '2024-01-31'],
          [2, 1, '2024-02-01', null],
          [3, 2, null, null],
        ],
      },
      {
        orders: {
          relations: {
            address: {
              one: 'addresses',
              match: { customer_id: 'customer_id' },
              during: { at: 'placed', from: 'since', to: 'until' },
            },
          },
        },
      },
    );
    expect(await app.ids('/orders', 'address')).toEqual([1, 1, 2, null, null, 3]);
    expect(await app.ids('/orders?filter[address.id][in]=1,3')).toEqual([1, 2, 6]);
  });

  it('gives each parent its own answer by a link that depends on it, in one batch', async () => {
    const keys = (user) => (user.is_staff ? [{}] : [{ owner_id: user.id }, { kind: { in: ['faq', 'news'] } }]);
    const app = await world(
      place,
      {
        users: [{ id: 'key', is_staff: 'boolean' }, [1, true], [2, false], [3, false]],
        papers: [{ id: 'key', owner_id: 'int', kind: 'text' }, [1, 2, 'memo'], [2, 3, 'faq'], [3, null, 'memo']],
      },
      {
        users: {
          relations: {
            papers: { many: 'papers', link: defineLink({ reads: ['is_staff'], keys }) },
            others: {
              many: 'papers',
              link: defineLink({ reads: ['is_staff'], keys, match: (user, doc) => doc.id !== user.id }),
              limit: 1,
            },
          },
        },
      },
    );
    expect(await app.ids('/users?fields=id', 'papers')).toEqual([[1, 2, 3], [1, 2], [2]]);
    expect(await app.ids('/users', 'others')).toEqual([[2], [1], [2]]);
    expect(await app.counts('/users', 'papers')).toEqual([3, 2, 1]);
    expect(await app.ids('/users?filter[papers.kind]=memo')).toEqual([1, 2]);
    expect(await app.statements('/users?include=papers,others')).toBe(place === 'memory' ? 0 : 3);
  });

  it('links parts of objects, in an include and in a filter', async () => {
    const users = [{ id: 'key', meta: 'json' }, [1, { plan: 'pro' }], [2, { plan: 'pro' }], [3, {}]];
    const app = await world(
      place,
      { users },
      { users: { relations: { alike: { many: 'users', match: { 'meta.plan': 'meta.plan' } } } } },
    );
    expect(await app.ids('/users', 'alike')).toEqual([[1, 2], [1, 2], []]);
    expect(await app.ids('/users?filter[alike.id]=2')).toEqual([1, 2]);
  });

  it('splits parents exactly by some and none, past deleted records and null keys', async () => {
    const app = await world(
      place,
      {
        posts: [{ id: 'key' }, [1], [2], [3]],
        comments: [
          { id: 'key', post_id: 'int', deleted_at: 'time' },
          [1, 1, null],
          [2, 2, '2024-01-01 00:00:00'],
          [3, null, null],
        ],
      },
      {
        posts: { relations: { comments: hasMany('comments', 'post_id') } },
        comments: { scope: { deleted_at: { isNull: true } } },
      },
    );
    expect(await app.ids('/posts?filter[comments][some][id][gt]=0')).toEqual([1]);
    expect(await app.ids('/posts?filter[comments][none][id][gt]=0')).toEqual([2, 3]);
    expect(await app.counts('/posts', 'comments')).toEqual([1, 0, 0]);
  });

  it.each(['date', 'time'])("compares a %s with the request's time", async (type) => {
    const day = (days) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);
    const app = await world(
      place,
      { offers: [{ id: 'key', until: type }, [1, day(-2)], [2, day(2)]] },
      { offers: { scope: { until: { gte: { now: true } } } } },
    );
    expect(await app.ids('/offers')).toEqual([2]);
  });
});

inEach(ENGINES, (engine) => {
  it('loads, filters and counts a query, and a relation derived from one', async () => {
    const app = await world(
      engine,
      {
        shops: [{ id: 'key' }, [1], [2]],
        texts: [{ id: 'key', shop_id: 'int' }, [1, 1], [2, 1], [3, 2]],
        pins: [{ id: 'key', text_id: 'int', pinned_at: 'time' }, [1, 2, '2024-01-01 00:00:00']],
      },
      {
        reviews: { sql: 'SELECT t.id, t.shop_id, p.pinned_at FROM texts t LEFT JOIN pins p ON p.text_id = t.id' },
        shops: {
          relations: {
            reviews: hasMany('reviews', 'shop_id'),
            pinned: { through: ['reviews'], filter: { pinned_at: { isNull: false } } },
          },
        },
      },
    );
    expect(await app.ids('/shops', 'reviews')).toEqual([[1, 2], [3]]);
    expect(await app.ids('/shops', 'pinned')).toEqual([[2], []]);
    expect(await app.counts('/shops', 'pinned')).toEqual([1, 0]);
    expect(await app.ids('/shops?filter[pinned][exists]=false')).toEqual([2]);
  });

  it('reads no more rows than a per-parent limit keeps', async () => {
    const posts = range(3000, (id) => [id, (id % 3) + 1]);
    const tables = { users: [{ id: 'key' }, [1], [2], [3]], posts: [{ id: 'key', user_id: 'int' }, ...posts] };
    const limits = { records: 12, scan: 12, pageSize: 12 };
    const app = await world(
      engine,
      tables,
      { users: { relations: { posts: hasMany('posts', 'user_id') } } },
      { limits },
    );
    expect(await app.ids('/users?posts.sort=-id&posts.limit=1', 'posts')).toEqual([[3000], [2998], [2999]]);
    expect(await app.counts('/users', 'posts')).toEqual([1000, 1000, 1000]);
    expect((await app.get('/users?include=posts')).status).toBe(422);
  });

  it('filters and sorts by relations in the statement of the page', async () => {
    const app = await blog(engine, 40);
    expect(
      await app.statements('/users?filter[not][recent.status]=x&filter[posts][count][gte]=2&sort=-_count.recent'),
    ).toBe(1);
  });
});
