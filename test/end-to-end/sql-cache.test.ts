import { describe, expect, it } from 'vitest';
import { age, eventually, MINUTE } from '../cache/harness.js';
import { type Engine, serverUrl } from '../support/servers.js';
import { AUTH, bearerOf, clear, databaseWith, idsOf, type Replica, sharedRedis, startReplica } from './support.js';

const SCHEMA = `
  CREATE TABLE users (id INTEGER PRIMARY KEY, name VARCHAR(20));
  CREATE TABLE posts (id INTEGER PRIMARY KEY, user_id INTEGER, title VARCHAR(20), tenant VARCHAR(20));
  INSERT INTO users VALUES (1, 'Ann'), (2, 'Bob');
  INSERT INTO posts VALUES (1, 1, 'one', 'north'), (2, 1, 'two', 'south'), (3, 2, 'three', 'north')`;
const cache = { ttl: '5m', stale: '1h' };
const users = { table: 'users', relations: { posts: { many: 'posts', match: { id: 'user_id' } } } };

const titlesOn = async ({ get }: Replica, query = '', headers = {}) =>
  (await get(`/users?include=posts${query}`, headers)).body.data.map(({ posts }) =>
    posts.map(({ title }) => title).join(),
  );

async function start(engine: Engine, posts = {}, more = {}) {
  const database = await databaseWith(SCHEMA, engine);
  const resources = { users, posts: { table: 'posts', cache, ...posts } };
  const config = { database: database.url, redis: sharedRedis(), resources, ...more };
  return { database, config, one: await startReplica(config), other: await startReplica(config) };
}

for (const engine of ['sqlite', 'postgres', 'mysql'] as const) {
  const missing = !serverUrl('redis') || (engine !== 'sqlite' && !serverUrl(engine));

  describe.skipIf(missing)(`a cached table on ${engine}`, () => {
    it('costs another replica no statement, and gives it the same bytes; other tables are not cached', async () => {
      const { database, one, other } = await start(engine);
      const { text } = await one.get('/users?include=posts');
      await database.exec("UPDATE posts SET title = 'new'");
      expect((await other.get('/users?include=posts')).text).toBe(text);
      expect((await other.get('/users?include=posts&explain=true')).body.meta.plan).toMatchObject([
        { resource: 'users', statements: 1 },
        { resource: 'posts', statements: 0, cacheHits: 2 },
      ]);
      await other.get('/users/1');
      await database.exec("UPDATE users SET name = 'new'");
      expect((await other.get('/users/1')).body.data.name).toBe('new');
    });

    it('answers each filter, order, limit and choice of fields on its own', async () => {
      const { one } = await start(engine);
      expect(await titlesOn(one, '&posts.fields=id')).toEqual([',', '']);
      expect(await titlesOn(one, '&posts.limit=1')).toEqual(['one', 'three']);
      expect(await titlesOn(one)).toEqual(['one,two', 'three']);
      expect(await titlesOn(one, '&posts.sort=-id')).toEqual(['two,one', 'three']);
      expect(await titlesOn(one, '&posts.filter[title][in]=one,two')).toEqual(['one,two', '']);
      expect(await titlesOn(one, '&posts.filter[title][in]=one,three')).toEqual(['one', 'three']);
    });

    it('forgets an invalidated record however it was read, and keeps the others', async () => {
      const { database, one, other } = await start(engine);
      async function titles() {
        const { data } = (await other.post('/posts/lookup', { ids: [1, 2] })).body;
        return [...data, (await other.get('/posts/1?fields=title')).body.data].map(({ title }) => title);
      }
      await titles();
      await database.exec("UPDATE posts SET title = 'new'");
      expect(await titles()).toEqual(['one', 'two', 'one']);
      expect(await clear(one, 'posts/1')).toBe(204);
      expect(await titles()).toEqual(['new', 'two', 'new']);
      expect(await clear(one, 'posts')).toBe(204);
      expect(await titles()).toEqual(['new', 'new', 'new']);
    });

    it('moves it from the lists and counts that held it to those that now should', async () => {
      const { database, one, other } = await start(engine);
      async function after(change: string, id: number) {
        await database.exec(change);
        await clear(one, `posts/${id}`);
        const counts = (await other.get('/users?count=posts')).body.data.map(({ _count }) => _count.posts);
        return [...(await titlesOn(other)), ...counts, (await other.get('/posts/4')).status];
      }
      expect(await after('SELECT 1', 1)).toEqual(['one,two', 'three', 2, 1, 404]);
      expect(await after('UPDATE posts SET user_id = 2 WHERE id = 1', 1)).toEqual(['two', 'one,three', 1, 2, 404]);
      expect(await after("INSERT INTO posts VALUES (4, 1, 'four', '')", 4)).toEqual([
        'two,four',
        'one,three',
        2,
        2,
        200,
      ]);
      expect(await after('DELETE FROM posts WHERE id = 4', 4)).toEqual(['two', 'one,three', 1, 2, 404]);
    });

    it('shares nothing between callers whose scopes differ', async () => {
      const { one, other } = await start(engine, { scope: { tenant: { claim: 'tenant' } } }, { auth: AUTH });
      const callers = await Promise.all([{ tenant: 'north' }, { tenant: 'south' }, {}].map(bearerOf));
      for (const replica of [one, other, one]) {
        const titles = await Promise.all(callers.map((caller) => titlesOn(replica, '', caller)));
        const reads = await Promise.all(callers.map((caller) => replica.get('/posts/2', caller)));
        expect(titles.map(String)).toEqual(['one,three', 'two,', ',']);
        expect(reads.map(({ status }) => status)).toEqual([404, 200, 404]);
      }
    });

    it('keeps binary values in a filter apart', async () => {
      const [type, bytes] =
        engine === 'postgres'
          ? ['BYTEA', (hex: string) => `'\\x${hex}'`]
          : [engine === 'mysql' ? 'VARBINARY(4)' : 'BLOB', (hex: string) => `x'${hex}'`];
      const { database, config } = await start(engine);
      await database.exec(`ALTER TABLE posts ADD mark ${type};
        UPDATE posts SET mark = ${bytes('90')} WHERE id = 1; UPDATE posts SET mark = ${bytes('93')} WHERE id = 2`);
      const replica = await startReplica(config);
      expect(await titlesOn(replica, '&posts.filter[mark]=kA%3D%3D')).toEqual(['one', '']);
      expect(await titlesOn(replica, '&posts.filter[mark]=kw%3D%3D')).toEqual(['two', '']);
    });
  });
}

describe.skipIf(!serverUrl('redis'))('a cached table', () => {
  it('is served stale and refreshed, unless it has a scope', async () => {
    const { database, config, one } = await start('sqlite');
    const posts = { ...config.resources.posts, scope: { tenant: 'north' } };
    const scoped = await startReplica({ ...config, resources: { users, posts } });
    await Promise.all([titlesOn(one), titlesOn(scoped)]);
    await database.exec("UPDATE posts SET title = 'new', tenant = 'south' WHERE id = 3");
    age(6 * MINUTE);
    expect(await titlesOn(scoped)).toEqual(['one', '']);
    expect((await one.get('/users/2?include=posts')).body).toMatchObject({
      data: { posts: [{ title: 'three' }] },
      meta: { stale: ['posts'] },
    });
    await eventually(async () => expect(await titlesOn(one)).toEqual(['one,two', 'new']));
  });

  it('forgets a record that another resource reads by another id', async () => {
    const { database, config, one } = await start('sqlite');
    const byTitle = { table: 'posts', id: 'title', cache };
    const other = await startReplica({ ...config, resources: { ...config.resources, byTitle } });
    await other.get('/byTitle/one');
    await database.exec("UPDATE posts SET tenant = 'east'");
    await clear(one, 'posts/1');
    expect((await other.get('/byTitle/one')).body.data.tenant).toBe('east');
  });

  it('forgets a record whose id is spelt in any way that the database takes', async () => {
    const database = await databaseWith(
      "CREATE TABLE tags (id TEXT COLLATE NOCASE PRIMARY KEY, uses INTEGER); INSERT INTO tags VALUES ('Maps', 1)",
    );
    const replica = await startReplica({ database: database.url, resources: { tags: { table: 'tags', cache } } });
    await replica.get('/tags/maps');
    await database.exec('UPDATE tags SET uses = 2');
    await clear(replica, 'tags/maps');
    expect((await replica.get('/tags/maps')).body.data).toEqual({ id: 'Maps', uses: 2 });
  });

  it('is kept apart from a table of the same name in another database', async () => {
    const { config, one } = await start('sqlite');
    const elsewhere = await databaseWith(`${SCHEMA}; UPDATE posts SET title = 'far'`);
    await titlesOn(one);
    expect(await titlesOn(await startReplica({ ...config, database: elsewhere.url }))).toEqual(['far,far', 'far']);
  });

  it.skipIf(!serverUrl('postgres'))('shares nothing between callers whose database settings differ', async () => {
    const { url } = await databaseWith(
      `${SCHEMA}; CREATE VIEW own AS SELECT * FROM posts WHERE tenant = current_setting('app.tenant', true)`,
      'postgres',
    );
    const shared = { auth: AUTH, redis: sharedRedis(), resources: { users, posts: { table: 'own', id: 'id', cache } } };
    const open = (name: string) =>
      startReplica({ ...shared, database: { url, settings: { [name]: { claim: 'tenant' } } } });
    const [north, south] = await Promise.all([{ tenant: 'north' }, { tenant: 'south' }].map(bearerOf));
    for (const replica of [await open('app.tenant'), await open('app.tenant')]) {
      const titles = await Promise.all([north, south].map((caller) => titlesOn(replica, '', caller)));
      expect(titles.map(String)).toEqual(['one,three', 'two,']);
    }
    expect(await titlesOn(await open('app.region'), '', north)).toEqual(['', '']);
  });

  it('never decides a filter on its parents, or hides a change in another table', async () => {
    const relations = { author: { one: 'users', match: { user_id: 'id' } } };
    const { database, one } = await start('sqlite', { relations, scope: { 'author.name': 'Ann' } });
    const authors = async () => idsOf((await one.get('/users?filter[posts][exists]=true')).body.data);
    expect([await titlesOn(one), await authors()]).toEqual([['one,two', ''], [1]]);
    await database.exec("UPDATE users SET name = CASE id WHEN 2 THEN 'Ann' END");
    expect([await titlesOn(one), await authors()]).toEqual([['', 'three'], [2]]);
  });
});
