import { expect, it } from 'vitest';
import { blog } from '../engine/blog.js';
import { catalogOf, remote } from '../support/memory.js';

const posts = { many: 'posts', match: { id: 'user_id' } };
const pivot = { table: 'tickets', from: 'user_id', to: 'event_id' };
const morph = { type: 'team', id: 'id' };
const others = { notes: { data: [{ text: 'a' }] } };
const capabilities = { accounts: remote('id') };
const withRelation = (extra) => catalogOf(blog({ ...others, users: { relations: { extra } } }), { capabilities });

it.each([
  [{ many: 'posts' }, 'extra: it has no link'],
  [{ match: posts.match }, 'either `one: resource` or `many: resource`'],
  [{ ...posts, many: 'post' }, 'extra.many: unknown resource "post"'],
  [{ ...posts, pivot }, '`pivot` cannot be combined with `match`'],
  [{ ...posts, separator: ';' }, '`separator` needs `list` or `listedIn`'],
  [{ ...posts, filter: { score: 'x' } }, 'extra.filter[score]: expected a number'],
  [{ ...posts, sort: '_distance_m' }, 'extra.sort: unknown field'],
  [{ many: 'posts', through: ['posts'] }, 'Remove `many`'],
  [{ through: ['extra'] }, 'defined in terms of itself'],
  [{ through: ['likes', 'subject', 'nope'] }, 'unknown relation of posts or events "nope"'],
  [{ through: ['liked'], limit: 1 }, 'share no order'],
  [{ many: 'events', pivot: { ...pivot, from: 'usr' } }, 'extra.pivot.from: unknown field of tickets'],
  [{ many: 'events', pivot: { ...pivot, to: ['event_id', 'tier'] } }, 'expected a column for each of: id'],
  [{ many: 'notes', pivot }, '"notes" has no id'],
  [{ morph: { ...morph, to: { a: 'notes' } } }, 'needs an id of one field'],
  [{ morph: { ...morph, to: { a: 'nope' } } }, 'extra.morph.to.a: unknown resource'],
])('refuses the relation %j', async (relation, message) => {
  await expect(withRelation(relation)).rejects.toThrow(message);
});

it.each([
  [{ users: { fields: ['nmae'] } }, 'users.fields: unknown field "nmae"'],
  [{ users: { sort: 'nmae' } }, 'users.sort: unknown field "nmae"'],
  [{ users: { relations: { name: posts } } }, 'a visible field has this name'],
  [{ posts: { scope: { 'author.posts.id': 1 } } }, 'posts → posts'],
  [{ users: { scope: { 'posts.id': 1 } }, posts: { scope: { 'author.id': 1 } } }, 'users → posts → users'],
  [
    { tickets: { data: [{ user_id: 1, event_id: 1, tier: { a: 1 } }], hidden: ['tier.a'] } },
    'shows only parts of "tier"',
  ],
])('refuses %j', async (changes, message) => {
  await expect(catalogOf(blog(changes))).rejects.toThrow(message);
});

it('lets a relation take the name of a hidden field', async () => {
  const { resources } = await catalogOf(blog({ users: { relations: { pin: posts } } }));
  expect(resources.get('users').relations.has('pin')).toBe(true);
});

it.each([
  [['best', 'author'], { toOne: true, mixed: false }],
  [['posts', 'author'], { toOne: false, mixed: false }],
  [['likes', 'subject'], { toOne: false, mixed: true }],
  [['likes', 'subject', 'author'], { mixed: false, traversals: [{ target: { name: 'users' } }] }],
  [['best', 'author', 'venues'], { traversals: [{ distance: true }] }],
  [['best', 'author', 'events'], { traversals: [{ pivot: [{ name: 'tier' }] }] }],
  [['posts', 'author', 'venues'], { traversals: [expect.not.objectContaining({ distance: true })] }],
  [['best', 'author', 'account'], { filterable: false }],
])('knows what the chain %j gives', async (through, traits) => {
  const { resources } = await withRelation({ through });
  expect(resources.get('users').relations.get('extra')).toMatchObject(traits);
});

it('exposes what can be listed, unless told not to', async () => {
  const { resources } = await catalogOf(blog({ posts: { expose: false } }), { capabilities });
  expect(['users', 'posts', 'accounts'].map((name) => resources.get(name).exposed)).toEqual([true, false, false]);
});
