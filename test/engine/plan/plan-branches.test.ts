import { expect, it } from 'vitest';
import { planRead } from '../../../src/engine/plan/plan-read.js';
import { catalogOf } from '../../support/memory.js';
import { blog } from '../blog.js';

const byName = { many: 'posts', link: { reads: ['name'], keys: () => [] } };
const catalog = await catalogOf(blog({ users: { relations: { byName } } }));

const plan = (resource, query) => planRead(catalog, { action: 'get', resource, query }).root.branches[0];
const pathsIn = ({ record }) => record.includes.flatMap(({ path, branches }) => [path, ...branches.flatMap(pathsIn)]);

it.each([
  ['posts.comments,likes'],
  [' posts , posts.comments,,likes,likes'],
  [['posts.comments', 'likes']],
  [{ 'posts.comments': true, likes: {}, events: false }],
  [{ posts: { include: { comments: true } }, likes: true, events: undefined }],
])('makes one tree of the include %j', (include) => {
  expect(pathsIn(plan('users', { include }))).toEqual(['posts', 'posts.comments', 'likes']);
});

it.each([
  ['users', 'posts', ['id']],
  ['users', 'account', ['id', 'team']],
  ['users', 'picked', ['id', 'picks']],
  ['users', 'edited', ['id']],
  ['users', 'venues', ['id', 'lat', 'lng']],
  ['users', 'running', ['id', 'joined']],
  ['users', 'events', ['id']],
  ['users', 'comments', ['id']],
  ['users', 'byName', ['id', 'name']],
  ['likes', 'subject', ['id', 'subject_id', 'type']],
])('to include or count %s.%s, fetches %j whatever is shown', (resource, relation, fields) => {
  for (const key of ['include', 'count']) {
    const { projection } = plan(resource, { fields: 'id', [key]: relation });
    expect(projection.fields.toSorted()).toEqual(fields);
    expect([...projection.shown.children.keys()]).toEqual(['id']);
  }
});

it('fetches the keys of a nested include with its own parents', () => {
  const users = plan('users', { include: 'posts.author' });
  expect(users.projection.fields).toEqual(['id']);
  expect(users.record.includes[0].branches[0].projection.fields).toEqual(['id', 'user_id']);
});

it("fetches only the id and the keys of the record that a relation's route starts from", () => {
  const { parent } = planRead(catalog, { action: 'related', resource: 'users', relation: 'picked', query: {} });
  expect(parent.branches[0].projection).toEqual({ fields: ['id', 'picks'], sortValues: false });
});

it.each([
  ['posts', {}, [undefined]],
  ['posts', { filter: { score: 5 }, sort: 'title', limit: 3 }, [3]],
  ['top', { limit: 1 }, [1]],
  ['top', { limit: 5 }, [2]],
  ['top', { filter: { score: 5 } }, [2, undefined]],
  ['top', { sort: 'title', limit: 1 }, [2, 1]],
  ['best', {}, [1]],
])("never widens a relation's own limit: %s with %j is cut at %j", (relation, selection, limits) => {
  const [{ traversal }] = plan('users', { include: { [relation]: selection } }).record.includes[0].branches;
  expect(traversal.stages.map(({ limit }) => limit)).toEqual(limits);
});

it('gives a morph a branch for each target, with just the relations that the target has', () => {
  const { branches } = plan('likes', { include: 'subject.author' }).record.includes[0];
  expect(branches.map((branch) => [branch.record.resource.name, pathsIn(branch)])).toEqual([
    ['posts', ['subject.author']],
    ['events', []],
  ]);
});
