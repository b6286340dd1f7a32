import { expect, it } from 'vitest';
import { world } from '../../support/world.js';

const tables = {
  users: [{ id: 'key', name: 'text', born: 'date', tags: 'json' }, [1, 'a', '2000-01-01', ['x']]],
  posts: [{ id: 'key', user_id: 'int', kind: 'text' }, [1, 1, 'a']],
};
const posts = { many: 'posts', match: { id: 'user_id' } };
const api = { http: { url: 'http://127.0.0.1:9/{id}' } };
const users = (relations, more = {}) => ({ users: { relations }, ...more });
const point = { lat: 'id', lng: 'id' };

it.each([
  [{ users: { table: 'user' } }, 'resources.users.table: unknown table "user". Did you mean "users"?'],
  [{ users: { hidden: ['nmae'] } }, 'resources.users.hidden: unknown field "nmae". Did you mean "name"?'],
  [{ users: { sort: '-bron' } }, 'resources.users.sort: unknown field "bron". Did you mean "born"?'],
  [{ users: { scope: { born: 'yesterday' } } }, 'resources.users.scope[born]: expected a date'],
  [{ names: { sql: 'select name from users' } }, 'resources.names.id: there is no primary key'],
  [
    users({ posts: { ...posts, many: 'post' } }),
    'relations.posts.many: unknown resource "post". Did you mean "posts"?',
  ],
  [
    users({ posts: { ...posts, match: { id: 'userid' } } }),
    'posts.match.id: unknown field of posts "userid". Did you mean "user_id"?',
  ],
  [users({ posts: { many: 'posts' } }), 'relations.posts: it has no link'],
  [users({ posts: { ...posts, one: 'posts' } }), 'either `one: resource` or `many: resource`'],
  [users({ posts: { ...posts, through: ['x'] } }), '`through` cannot be combined with `match`'],
  [users({ name: posts }), 'relations.name: a visible field has this name'],
  [
    users({ posts: { ...posts, match: { born: 'id' } } }),
    '"born" is date and "id" is integer, which cannot be compared',
  ],
  [users({ posts: { ...posts, match: { tags: 'kind' } } }), '"tags" holds JSON, not one value. Use `list`'],
  [users({ posts, far: { through: ['posts', 'coments'] } }), 'far.through: unknown relation of posts "coments"'],
  [users({ a: { through: ['b'] }, b: { through: ['a'] } }), 'relations.a: it is defined in terms of itself'],
  [
    users({ roles: { many: 'posts', pivot: { table: 'nope', from: 'a', to: 'b' } } }),
    'roles.pivot.table: unknown table "nope"',
  ],
  [
    users({ near: { many: 'api', near: { from: point, to: point, within: '1km' } } }, { api }),
    '"api" (http) cannot answer this link',
  ],
  [users({ rows: { many: 'rows', match: { id: 'id' } } }, { rows: {} }), '"rows" has no source'],
])('refuses %j at start-up', async (resources, message) => {
  await expect(world('sqlite', tables, resources)).rejects.toThrow(message);
});

it.each([
  ['include=post', 400, 'include: unknown relation of users "post". Did you mean "posts"?'],
  ['fields=nmae', 400, 'fields: unknown field "nmae". Did you mean "name"?'],
  ['fields=posts.id', 400, 'use include=posts and posts.fields'],
  ['include=posts&posts.sort=knd', 400, 'posts.sort: unknown field "knd"'],
  ['filter[id]=one', 400, 'filter[id]: expected a number, found "one"'],
  ['filter[id][like]=1', 400, 'unknown operator "like"'],
  ['filter[posts]=1', 400, 'filter[posts]: this is a relation'],
  ['filter[tags]=x', 400, 'this field holds JSON'],
  ['filter[api.name]=x', 400, '`filterable: true`'],
  ['sort=_count.api', 400, '`filterable: true`'],
  ['sort=tags', 400, 'no order'],
  ['limit=1001', 422, 'limits.pageSize'],
])('refuses the request %s', async (query, status, detail) => {
  const app = await world('sqlite', tables, users({ posts, api: { one: 'api', match: { id: 'id' } } }, { api }));
  expect((await app.get(`/users?${query}`)).body).toMatchObject({ status, detail: expect.stringContaining(detail) });
});
