import { expect, test } from 'vitest';
import { dataOf, describeEach, idsOf, range, STORES, useStore } from './stores.js';

const TABLES = {
  teams: range(2, (id) => ({ id })),
  members: range(10, (id) => ({ id, team_id: 1 + (id % 2), bio: 'x'.repeat(100) })),
};

const RESOURCES = {
  teams: { relations: { members: { many: 'members', match: { id: 'team_id' } } } },
  members: {
    relations: {
      team: { one: 'teams', match: { team_id: 'id' } },
      same: { one: 'members', match: { id: 'id' } },
      credit: { one: 'credits', match: { id: 'id' }, filterable: true },
    },
  },
  credits: { source: { fetch: async (keys) => keys.map(({ id }) => ({ id, good: id > 8 })) }, cache: false },
};

const branches = (count) => range(count, (at) => `filter[or][${at}][id]=${at}`).join('&');

// Each is the limits, a request that is just within them, and one that is just past.
const CASES = {
  'the size of a page': [{ pageSize: 5 }, '/members?limit=5', '/members?limit=6'],
  "the size of a relation's page": [{ pageSize: 5 }, '/teams/1/members?limit=5', '/teams/1/members?limit=6'],
  'the depth of includes': [{ depth: 2 }, '/members?include=same.same', '/members?include=same.same.same'],
  'the depth of a filter': [{ depth: 2 }, '/members?filter[same.same.id]=1', '/members?filter[same.same.same.id]=1'],
  'the number of includes': [{ includes: 2 }, '/members?include=same,team', '/members?include=same.team,team'],
  'the number of conditions': [{ conditions: 3 }, `/members?${branches(3)}`, `/members?${branches(4)}`],
  'conditions over all paths': [
    { conditions: 3 },
    `/members?${branches(2)}&include=team&team.filter[id]=1`,
    `/members?${branches(3)}&include=team&team.filter[id]=1`,
  ],
  'the number of records': [{ records: 12 }, '/teams?include=members', '/teams?include=members.same'],
  'records with repeats': [{ records: 12 }, '/members?limit=6&include=team', '/members?limit=7&include=team'],
  'the parents examined': [
    { scan: 5 },
    '/members?filter[team_id]=1&filter[credit.good]=true',
    '/members?filter[credit.good]=true',
  ],
  'the size of an answer': [{ responseBytes: 1000 }, '/members?limit=3', '/members?limit=10'],
};

describeEach(STORES, 'a limit', (store) => {
  const { start } = useStore(store, TABLES);

  function expectRefusal({ status, body }, limits) {
    expect([status, body.code]).toEqual([422, 'limit_exceeded']);
    expect(body.detail).toContain(`limits.${Object.keys(limits)[0]}`);
  }

  test.each(Object.keys(CASES))('on %s refuses what is past it, by name, and serves what is within', async (name) => {
    const [limits, within, past] = CASES[name];
    const app = await start({ limits, resources: RESOURCES });
    expectRefusal(await app.get(past), limits);
    expect(dataOf(await app.get(within)).length).toBeGreaterThan(0);
  });

  test('on the size of a page holds for a lookup, and lowers the default page', async () => {
    const limits = { pageSize: 5 };
    const app = await start({ limits, resources: RESOURCES });
    expectRefusal(await app.post('/members/lookup', { ids: range(6) }), limits);
    expect(idsOf(await app.post('/members/lookup', { ids: range(5) }))).toEqual(range(5));
    const page = await app.get('/members');
    expect([idsOf(page), typeof page.body.meta.next]).toEqual([range(5), 'string']);
  });
});
