import { expect, it } from 'vitest';
import { planRead } from '../../../src/engine/plan/plan-read.js';
import { databaseOf, hasForeignAggregates } from '../../../src/engine/plan/pushdown.js';
import { catalogOf, database } from '../../support/memory.js';
import { blog } from '../blog.js';

const resources = blog({ users: { relations: { coded: { many: 'posts', link: { keys: () => [] } } } } });
const [main, other, joinless] = [database(), database(), database({ canJoin: () => false })];
const PLACEMENTS = {
  'one database': { users: main, posts: main, comments: main, tickets: main, events: main },
  'users apart': { users: other, posts: main, comments: main, tickets: main, events: main },
  'last hops apart': { users: main, posts: main, comments: other, tickets: main, events: other },
  'middles in memory': { users: main, comments: main, events: main },
  'no joins': { users: joinless, posts: joinless, comments: joinless },
};
const placed = (name) => catalogOf(resources, { capabilities: PLACEMENTS[name] });

it.each([
  ['posts', 'one database', true],
  ['posts', 'users apart', true],
  ['posts', 'middles in memory', false],
  ['coded', 'one database', false],
  ['comments', 'one database', true],
  ['comments', 'users apart', true],
  ['comments', 'last hops apart', false],
  ['comments', 'middles in memory', false],
  ['comments', 'no joins', false],
  ['events', 'one database', true],
  ['events', 'last hops apart', false],
  ['events', 'middles in memory', false],
])('users.%s with %s is one statement: %s', async (relation, placement, isOne) => {
  const [traversal] = (await placed(placement)).resources.get('users').relations.get(relation).traversals;
  expect(databaseOf(traversal)).toBe(isOne ? main.pushdown : null);
});

it.each([
  [{ filter: { name: 'Ada' } }, 'users apart', false],
  [{ filter: { 'posts.score': 5 } }, 'one database', false],
  [{ filter: { 'posts.score': 5 } }, 'users apart', true],
  [{ filter: { 'posts.score': 5 } }, 'no joins', true],
  [{ filter: { 'posts.score': 5 } }, 'last hops apart', false],
  [{ filter: { 'posts.comments.id': 1 } }, 'last hops apart', true],
  [{ filter: { not: { or: [{ id: 1 }, { 'account.balance': 5 }] } } }, 'one database', true],
  [{ filter: { coded: { exists: true } } }, 'one database', true],
  [{ sort: '_count.comments' }, 'one database', false],
  [{ sort: '_count.comments' }, 'middles in memory', true],
])('%j with %s needs values from outside the database first: %s', async (query, placement, needs) => {
  const { root } = planRead(await placed(placement), { action: 'list', resource: 'users', query });
  expect(hasForeignAggregates(root.records.branches[0].traversal)).toBe(needs);
});
