import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { cachedPlan } from '../../../src/engine/plan/plan-cache.js';
import { createReader } from '../../../src/library/reader.js';
import { range, world } from '../../support/world.js';

const NOTES = [
  { id: 'key', owner: 'text', due: 'text' },
  [1, 'ada', '2024-01-01'],
  [2, 'bo', '2024-01-02'],
  [3, null, '2024-01-03'],
  [4, '1', '2024-01-04'],
];

async function open() {
  const { service, get } = await world('memory', { notes: NOTES });
  const reader = createReader(service);
  return {
    service,
    get,
    reader,
    planOf: (query) => service.prepare({ action: 'list', resource: 'notes', query }).plan(),
    idsOf: async (query) => (await reader.list('notes', query)).data.map(({ id }) => id),
  };
}

test('equal requests share a plan, and different ones do not', async () => {
  const { planOf } = await open();
  const plan = planOf({ filter: { owner: 'ada' }, sort: ['-id'] });
  expect(planOf({ filter: { owner: 'ada' }, sort: ['-id'] })).toBe(plan);
  expect(planOf({ filter: { owner: 'bo' }, sort: ['-id'] })).not.toBe(plan);
});

test('all later pages of a listing share a plan, which holds no cursor', async () => {
  const { planOf, reader } = await open();
  const query = { sort: 'owner', limit: 1 };
  const first = (await reader.list('notes', query)).meta.next;
  const second = (await reader.list('notes', { ...query, after: first })).meta.next;
  expect(second).not.toBe(first);
  const plan = planOf({ ...query, after: first });
  expect(planOf({ ...query, after: second })).toBe(plan);
  expect(inspect(plan, { depth: null })).not.toContain(first);
});

test('a bad cursor is refused although a good one made the plan', async () => {
  const { reader, get } = await open();
  const { next } = (await reader.list('notes', { limit: 1 })).meta;
  expect((await reader.list('notes', { limit: 1, after: next })).data).toMatchObject([{ id: 2 }]);
  for (const after of ['junk', '?', 7, {}]) {
    await expect(reader.list('notes', { limit: 1, after })).rejects.toMatchObject({ code: 'invalid_request' });
  }
  expect((await get(`/notes?limit=1&after=${next}`)).status).toBe(200);
  expect((await get('/notes?limit=1&after=junk')).status).toBe(400);
});

test('filters that JSON would write alike keep their own meanings', async () => {
  const { idsOf } = await open();
  expect(await idsOf({ filter: {} })).toEqual([1, 2, 3, 4]);
  await expect(idsOf({ filter: { owner: undefined } })).rejects.toMatchObject({ code: 'invalid_request' });
  expect(await idsOf({ filter: { owner: null } })).toEqual([3]);
  await expect(idsOf({ filter: { owner: Number.NaN } })).rejects.toMatchObject({ code: 'invalid_request' });
  expect(await idsOf({ filter: { id: { in: [1] } } })).toEqual([1]);
  await expect(idsOf({ filter: { id: { in: { 0: 1 } } } })).rejects.toMatchObject({ code: 'invalid_request' });
  expect(await idsOf({ limit: 1 })).toEqual([1]);
  for (const limit of ['1', 1n]) await expect(idsOf({ limit })).rejects.toMatchObject({ code: 'invalid_request' });
});

test('values that hide their state are not taken for each other', async () => {
  const { idsOf } = await open();
  const spelling = (text) => ({ toJSON: () => text });
  expect(await idsOf({ filter: { due: new Date('2024-01-01') } })).toEqual([1]);
  expect(await idsOf({ filter: { due: new Date('2024-01-02') } })).toEqual([2]);
  expect(await idsOf({ filter: { owner: spelling('ada') } })).toEqual([1]);
  expect(await idsOf({ filter: { owner: spelling('bo') } })).toEqual([2]);
});

test('a caller who changes a query afterwards changes no plan', async () => {
  const { idsOf } = await open();
  const query = { filter: { owner: { in: ['ada'] } } };
  expect(await idsOf(query)).toEqual([1]);
  query.filter.owner.in[0] = 'bo';
  expect(await idsOf({ filter: { owner: { in: ['ada'] } } })).toEqual([1]);
  expect(await idsOf(query)).toEqual([2]);
});

test('a query that holds itself is refused', async () => {
  const { idsOf } = await open();
  const filter = {};
  filter.not = filter;
  await expect(idsOf({ filter })).rejects.toMatchObject({ code: 'limit_exceeded' });
});

test('at most 1,000 plans are kept, and those in use stay', async () => {
  const { planOf } = await open();
  const [idle, busy] = [planOf({ limit: 1 }), planOf({ limit: 2 })];
  for (const id of range(1000)) {
    planOf({ filter: { id } });
    planOf({ limit: 2 });
  }
  expect(planOf({ limit: 2 })).toBe(busy);
  expect(planOf({ limit: 1 })).not.toBe(idle);
});

test('large plans are bounded by their size', async () => {
  const { planOf } = await open();
  const large = (letter, length) => ({ filter: { owner: letter.repeat(length) } });
  const first = planOf(large('a', 400_000));
  expect(planOf(large('a', 400_000))).toBe(first);
  planOf(large('b', 400_000));
  planOf(large('c', 400_000));
  expect(planOf(large('a', 400_000))).not.toBe(first);
  expect(planOf(large('d', 1_000_001))).not.toBe(planOf(large('d', 1_000_001)));
});

test('a new catalog starts with no plans', async () => {
  const { catalog } = (await open()).service;
  const request = { action: 'list', resource: 'notes', query: {} };
  expect(cachedPlan(catalog, request)).toBe(cachedPlan(catalog, request));
  expect(cachedPlan({ ...catalog }, request)).not.toBe(cachedPlan(catalog, request));
});
