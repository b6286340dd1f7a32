import { expect, it } from 'vitest';
import { planRead } from '../../../src/engine/plan/plan-read.js';
import { catalogOf, database, remote } from '../../support/memory.js';
import { blog } from '../blog.js';

const resources = blog({
  users: { relations: { accounts: { many: 'accounts', match: { team: 'id' } } } },
  byPin: { data: [{ id: 1, pin: 1 }], hidden: ['pin'], sort: 'pin' },
  hiddenId: { data: [{ id: 1, name: 'a' }], hidden: ['id'] },
  noId: { data: [{ name: 'a' }] },
  repeatedId: { data: [{ id: 1 }, { id: 1 }] },
  rooms: { data: [{ venue: 'a', number: 1 }], id: ['venue', 'number'] },
});
const catalog = await catalogOf(resources, { capabilities: { accounts: remote('id') } });

function page(listing, query = {}, from = catalog) {
  const [resource, relation] = listing.split('/');
  return planRead(from, { action: relation ? 'related' : 'list', resource, relation, query }).root;
}
const keysOf = ({ seeksBy }) =>
  seeksBy?.map(({ operand, descending }) => `${descending ? '-' : ''}${operand.field?.name ?? operand.kind}`).join();

it.each([
  ['users', undefined, 'id'],
  ['users', '-name', '-name,id'],
  ['users', '-name,-id', '-name,-id'],
  ['rooms', 'number', 'number,venue'],
  ['byPin', 'id', 'id'],
  ['users/posts', undefined, 'id'],
  ['users/picked', 'title', 'title,id'],
  ['users/venues', undefined, 'distance,id'],
  ['users/events', '_pivot.tier', 'tier,id'],
])('a page of %s sorted by %s seeks by %s', (listing, sort, keys) => {
  expect(keysOf(page(listing, { sort }))).toBe(keys);
});

it.each([
  ['byPin', "the order is a hidden field's"],
  ['hiddenId', 'the id is hidden'],
  ['noId', 'there is no id'],
  ['repeatedId', 'the id is not unique'],
  ['users/picked', "the order is a list's"],
  ['users/accounts', 'the source is remote'],
  ['users/liked', 'the records are of several resources'],
])('a page of %s goes by position, as %s', (listing) => {
  const { seeksBy, cursors, cursorAfter } = page(listing, { limit: 10 });
  expect(seeksBy).toBeUndefined();
  expect(cursors.read(cursorAfter({ row: { id: 1, pin: 1 } }, 20))).toBe(30);
});

it('seeks by a count only where a database computes it', async () => {
  const inDatabase = await catalogOf(resources, { capabilities: { posts: database() } });
  expect(keysOf(page('posts', { sort: '-_count.comments' }, inDatabase))).toBe('-aggregate,id');
  expect(keysOf(page('posts', { sort: '-_count.comments' }))).toBeUndefined();
});

it('fetches the sort values for the cursor, though they are not shown', () => {
  const { records, cursors, cursorAfter } = page('users', { sort: 'team,name', fields: 'lat' });
  expect(records.branches[0].projection.fields).toEqual(['id', 'team', 'name']);
  expect(cursors.read(cursorAfter({ row: { id: 3, team: null, name: 'Cy' } }, 0))).toEqual([null, 'Cy', 3]);
});

it.each([
  [1000, undefined, 25],
  [10, undefined, 10],
  [1000, 0, 0],
  [1000, 1000, 1000],
])('with limits.pageSize at %i and a limit of %s, a page holds %i', async (pageSize, limit, size) => {
  expect(page('users', { limit }, await catalogOf(resources, { limits: { pageSize } })).size).toBe(size);
});

it('counts a total only when asked to', () => {
  expect(page('users').total).toBeUndefined();
  expect(page('users', { total: true }).total).toMatchObject({ function: 'count' });
});
