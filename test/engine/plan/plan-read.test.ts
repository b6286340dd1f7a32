import { describe, expect, it } from 'vitest';
import { planRead } from '../../../src/engine/plan/plan-read.js';
import { catalogOf, remote, thrownBy } from '../../support/memory.js';
import { blog } from '../blog.js';

const resources = blog({ notes: { data: [{ text: 'a' }] }, rows: { data: [] }, people: { data: [{ id: 1 }] } });
const capabilities = { accounts: remote('id'), people: remote('email'), rows: {} };
const catalog = await catalogOf(resources, { capabilities });

const list = (query) => ({ action: 'list', resource: 'users', query });
const refusal = (request, from = catalog) => thrownBy(() => planRead(from, { query: {}, ...request }));
const saying = (code, text) => ({ code, message: expect.stringContaining(text) });

it.each([
  [{ action: 'list', resource: 'user' }, 'not_found', 'Did you mean "users"?'],
  [{ action: 'related', resource: 'users', relation: 'psts' }, 'not_found', 'Did you mean "posts"?'],
  [{ action: 'list', resource: 'accounts' }, 'invalid_request', 'cannot be listed'],
  [{ action: 'get', resource: 'people' }, 'invalid_request', 'can only be asked by email'],
  [{ action: 'lookup', resource: 'notes' }, 'invalid_request', 'have no id'],
  [{ action: 'get', resource: 'rows' }, 'invalid_request', 'has no source'],
])('refuses what a resource cannot answer: %j', (request, code, text) => {
  expect(refusal(request)).toEqual(saying(code, text));
});

it.each([
  { action: 'get', resource: 'accounts' },
  { action: 'list', resource: 'notes' },
  { action: 'load', resource: 'rows' },
])('plans %j', (request) => {
  expect(planRead(catalog, { query: {}, ...request }).resource.name).toBe(request.resource);
});

describe.each(['get', 'lookup', 'load'])('%s', (action) => {
  it.each([{ filter: {} }, { sort: 'id' }, { limit: 1 }, { offset: 1 }, { after: 'x' }, { total: true }])(
    'takes no %j of its own',
    (query) => {
      expect(refusal({ action, resource: 'users', query })).toEqual(saying('unknown_name', Object.keys(query)[0]));
    },
  );
});

it.each([
  [{ inclde: 'posts' }, 'unknown_name', 'Did you mean "include"?'],
  [{ include: 'posts.coments' }, 'unknown_name', 'relation of posts "coments". Did you mean "comments"?'],
  [{ include: [1] }, 'invalid_request', 'include: expected a list of names'],
  [{ include: { posts: 'yes' } }, 'invalid_request', 'posts: expected an object'],
  [{ include: { posts: { offset: 1 } } }, 'unknown_name', 'posts.offset:'],
  [{ include: { posts: { limit: -1 } } }, 'invalid_request', 'posts.limit: expected a whole number'],
  [{ include: { posts: { fields: 'name' } } }, 'unknown_name', 'posts.fields: unknown field "name"'],
  [{ include: { posts: { filter: { score: 'x' } } } }, 'invalid_request', 'posts.filter[score]:'],
  [{ include: { posts: { count: 'likes' } } }, 'unknown_name', 'posts.count:'],
  [{ include: { liked: { sort: 'title' } } }, 'invalid_request', 'share no order'],
  [{ include: { 'likes.subject': { fields: 'name' } } }, 'unknown_name', 'likes.subject.fields:'],
  [{ fields: 'posts.title' }, 'unknown_name', 'use include=posts'],
  [{ count: 'name' }, 'unknown_name', 'count:'],
  [{ limit: 1.5 }, 'invalid_request', 'limit: expected a whole number'],
  [{ offset: -1 }, 'invalid_request', 'offset: expected a whole number'],
  [{ offset: 1, after: 'x' }, 'invalid_request', 'cannot be combined'],
  [{ filter: { 'account.balance': 5 } }, 'invalid_request', '`filterable: true`'],
  [{ sort: '_count.account' }, 'invalid_request', '`filterable: true`'],
  [{ sort: '_count.liked' }, 'invalid_request', 'mixes several resources'],
  [{ filter: { liked: { count: { gte: 2 } } } }, 'invalid_request', 'mixes several resources'],
])('refuses the query %j', (query, code, text) => {
  expect(refusal(list(query))).toEqual(saying(code, text));
});

it.each([
  ['fields', (name) => name],
  ['sort', (name) => name],
  ['filter', (name) => ({ [name]: 1 })],
])('refuses a hidden field in %s in the words for an absent one', (key, naming) => {
  const [hidden, absent] = ['pin', 'pit'].map((name) => refusal(list({ [key]: naming(name) })));
  expect(absent).toEqual({ code: 'unknown_name', message: expect.not.stringContaining('pin') });
  expect(hidden).toEqual({ ...absent, message: absent.message.replaceAll('pit', 'pin') });
});

it.each([
  ['pageSize', 2, { limit: 2 }, { limit: 3 }],
  ['depth', 2, { include: 'posts.author' }, { include: 'posts.author.posts' }],
  ['depth', 1, { include: { posts: true } }, { include: { posts: { include: 'author' } } }],
  ['depth', 2, { filter: { 'posts.author.id': 1 } }, { filter: { 'posts.author.posts.id': 1 } }],
  ['includes', 2, { include: 'posts,posts.author' }, { include: 'posts.author,likes' }],
  ['conditions', 2, { filter: { id: { gt: 1, lt: 5 } } }, { filter: { id: { gt: 1, lt: 5, ne: 3 } } }],
  ['conditions', 2, { filter: { id: { in: [1, 2, 3] } } }, { filter: { or: [{ id: 1 }, { id: 2 }, { id: 3 }] } }],
  ['conditions', 1, { filter: { id: 1 } }, { filter: { id: 1 }, include: { posts: { filter: { id: 1 } } } }],
])('with limits.%s at %i, plans %j and refuses %j', async (name, most, within, beyond) => {
  const limited = await catalogOf(blog(), { limits: { [name]: most } });
  expect(refusal(list(within), limited)).toBeUndefined();
  expect(refusal(list(beyond), limited)).toEqual(saying('limit_exceeded', `limits.${name}`));
});

it('refuses morphs that multiply a few includes into thousands of branches', async () => {
  const to = Object.fromEntries([...'abcdefgh'].map((type) => [type, 'nodes']));
  const relations = { next: { morph: { type: 'type', id: 'id', to } } };
  const nodes = await catalogOf({ nodes: { data: [{ id: 1, type: 'a' }], relations } });
  const including = (include) => refusal({ ...list({ include }), resource: 'nodes' }, nodes);
  expect(including('next.next.next')).toBeUndefined();
  expect(including('next.next.next.next')).toEqual(saying('limit_exceeded', 'too many resources'));
});
