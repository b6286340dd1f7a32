import { expect, it } from 'vitest';
import { idsOf, library } from '../../support/memory.js';
import { blogWithSource } from '../blog.js';

const failingForBlue = (key) => (key.id === 'blue' ? new Error('a private cause') : key);
const open = (changes = {}, answer = failingForBlue) => library(blogWithSource(answer, changes).resources);
const failure = (path, ids, code = 'source_unavailable') => ({
  path,
  code,
  message: expect.not.stringContaining('private'),
  retryable: code === 'source_unavailable',
  ids,
});

it('fails an include for just the parents concerned, and leaves their other includes', async () => {
  const { data, errors } = await (await open()).list('users', { include: 'account,best' });
  expect(idsOf(data.map(({ account, best }) => [account, best]))).toEqual([
    ['red', 2],
    [null, 4],
    [null, null],
  ]);
  expect(errors).toEqual([failure('account', [2])]);
});

it('tells a failed to-many from an empty one', async () => {
  const relations = { accounts: { many: 'accounts', match: { team: 'id' } } };
  const { data } = await (await open({ users: { relations } })).list('users', { include: 'accounts' });
  expect(data.map(({ accounts }) => accounts)).toEqual([[{ id: 'red' }], null, []]);
});

it('gives null for a count that failed', async () => {
  const { data, errors } = await (await open()).list('users', { count: 'account' });
  expect(data.map(({ _count }) => _count.account)).toEqual([1, null, 0]);
  expect(errors).toEqual([failure('account', [2])]);
});

it('fails the whole of a chain for a parent when one of its ways fails', async () => {
  const attache = await open({
    users: {
      relations: { accounts: { through: ['picked', 'author', 'account'] } },
      data: [
        { id: 1, pin: 1, team: 'red', picks: '1,2', lat: 0, lng: 0, joined: null },
        { id: 2, pin: 1, team: 'blue', picks: '1,4', lat: 0, lng: 0, joined: null },
      ],
    },
  });
  const { data, errors } = await attache.list('users', { include: 'accounts' });
  expect(data.map(({ accounts }) => accounts)).toEqual([[{ id: 'red' }], null]);
  expect(errors).toEqual([failure('accounts', [2])]);
});

it('reports each path apart, and a parent that appears many times once', async () => {
  const attache = await open({}, () => new Error('a private cause'));
  const { errors } = await attache.get('users', 1, { include: 'posts.author.account,account' });
  expect(errors).toEqual([failure('account', [1]), failure('posts.author.account', [1])]);
});

it('reports each code apart', async () => {
  const attache = await open({}, (key) => (key.id === 'red' ? 7 : failingForBlue(key)));
  const { errors } = await attache.list('users', { include: 'account' });
  expect(errors).toEqual([failure('account', [1], 'source_invalid_reply'), failure('account', [2])]);
});

it.each([
  [{ id: ['name', 'id'] }, [['Bo', 2]]],
  [{ hidden: ['id'] }, []],
  [{ id: ['id', 'pin'] }, []],
])('with %j, names the failed parents as %j', async (users, ids) => {
  // The pivot needs an id of one field.
  const attache = await open({ users: { ...users, relations: { events: { through: ['posts'] } } } });
  const { errors } = await attache.list('users', { include: 'account' });
  expect(errors).toEqual([failure('account', ids)]);
});

it.each([
  [{ include: 'account', strict: true }, 'include_failed'],
  [{ count: 'account', strict: true }, 'include_failed'],
  [{ filter: { account: { exists: true } } }, 'source_unavailable'],
  [{ sort: '_count.account' }, 'source_unavailable'],
])('fails the whole request %j with %s', async (query, code) => {
  const account = { one: 'accounts', match: { team: 'id' }, filterable: true };
  await expect((await open({ users: { relations: { account } } })).list('users', query)).rejects.toMatchObject({
    code,
  });
});
