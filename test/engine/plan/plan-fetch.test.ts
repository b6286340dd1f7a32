import { expect, it } from 'vitest';
import { planFetch } from '../../../src/engine/plan/plan-fetch.js';
import { planRead } from '../../../src/engine/plan/plan-read.js';
import { TRUE } from '../../../src/query/conditions.js';
import { fieldOperand, plainField } from '../../../src/query/operands.js';
import { catalogOf, remote } from '../../support/memory.js';

const newestFirst = [{ operand: fieldOperand(plainField('created', 'integer')), descending: true }];
const catalog = await catalogOf(
  {
    users: {
      data: [{ id: 1, code: 'a', currency: 'eur' }],
      relations: {
        invoices: { many: 'invoices', match: { code: 'customer' } },
        again: { many: 'invoices', match: { currency: 'customer' } },
        local: { many: 'invoices', match: { currency: 'currency', code: 'customer' } },
        byId: { many: 'invoices', match: { code: 'id' } },
        peers: { many: 'users', match: { code: 'code' } },
      },
    },
    invoices: { data: [{ id: 'a', customer: 'a', currency: 'eur', created: 1 }] },
  },
  { capabilities: { invoices: { ...remote('id', 'customer'), nativeOrder: newestFirst } } },
);

function fetchOf(relation, selection = {}) {
  const { root } = planRead(catalog, {
    action: 'get',
    resource: 'users',
    query: { include: { [relation]: selection } },
  });
  return planFetch(root.branches[0].record.includes[0].branches[0].traversal);
}

it.each([
  ['invoices', { limit: 3 }, 3],
  ['invoices', { limit: 3, sort: '-created' }, 3],
  ['invoices', {}, undefined],
  ['invoices', { limit: 3, sort: 'created' }, undefined],
  ['invoices', { limit: 3, filter: { currency: 'eur' } }, undefined],
  ['local', { limit: 3 }, undefined],
  ['byId', { limit: 3 }, undefined],
])('for %s with %j, lets the source stop at %s', (relation, selection, limit) => {
  expect(fetchOf(relation, selection).query.traversal.stages).toEqual([{ where: TRUE, order: [], limit }]);
});

it('leaves nothing to check when the source is asked by the whole key', () => {
  expect(fetchOf('invoices')).toMatchObject({ remainder: TRUE, lookupOf: undefined });
});

it('asks by the part of a key that the source knows, and checks the rest', () => {
  const { lookupOf, remainder } = fetchOf('local');
  expect(lookupOf(['eur', 'cus_1'])).toEqual(['cus_1']);
  expect(remainder).toMatchObject({ comparator: 'eq', operand: { field: { name: 'currency' } } });
});

it('shares one query between relations that ask the same way', () => {
  expect(fetchOf('again').query).toBe(fetchOf('invoices', { sort: 'id' }).query);
  expect(fetchOf('byId').query).not.toBe(fetchOf('invoices').query);
});

it('checks the whole link on a source that may answer with more than matches', () => {
  const { query, remainder } = fetchOf('peers');
  expect(remainder).toBe(query.traversal.link.condition);
});
