import { describe, expect, test } from 'vitest';
import { ADMIN, AUTH, READER, signedIn } from './callers.js';
import { type App, describeEach, idsOf, outcome, rows, STORES, serving, useStore } from './stores.js';

const TABLES = {
  docs: rows('id owner open', [1, 'ada', true], [2, 'ada', false], [3, 'bo', false], [4, null, false], [5, '', false]),
  bans: rows('id doc_id who', [1, 3, 'ada'], [2, 2, 'bo']),
};

const ME = { claim: 'sub' };
const OPEN = { open: true };
const banned = { who: ME };

// Each is a scope, what Ada sees, and what a caller without the claim sees.
const CASES = {
  'an equality': [{ owner: ME }, [1, 2], []],
  'a conjunction': [{ ...OPEN, owner: ME }, [1], []],
  ne: [{ owner: { ne: ME } }, [3, 5], []],
  gte: [{ owner: { gte: ME } }, [1, 2, 3], []],
  startsWith: [{ owner: { startsWith: ME } }, [1, 2], []],
  contains: [{ owner: { contains: ME } }, [1, 2], []],
  in: [{ owner: { in: ME } }, [1, 2], []],
  'an item of in': [{ owner: { in: ['bo', ME] } }, [1, 2, 3], []],
  nin: [{ owner: { nin: ME } }, [3, 5], []],
  'an item of nin': [{ owner: { nin: ['bo', ME] } }, [5], []],
  not: [{ not: { owner: ME } }, [3, 5], []],
  'not, twice': [{ not: { not: { owner: ME } } }, [1, 2], []],
  'an or': [{ or: [OPEN, { owner: ME }] }, [1, 2], [1]],
  'the nearer of two ors': [{ or: [{ id: 3 }, { id: { lt: 3 }, or: [OPEN, { owner: ME }] }] }, [1, 2, 3], [1, 3]],
  'not inside an or': [{ or: [OPEN, { not: { owner: ME } }] }, [1, 3, 5], [1]],
  'an or inside not': [{ not: { or: [OPEN, { owner: ME }] } }, [3, 5], []],
  'an or inside not inside an or': [{ or: [{ id: 4 }, { not: { or: [OPEN, { owner: ME }] } }] }, [3, 4, 5], [4]],
  some: [{ bans: { some: banned } }, [3], []],
  'an or inside some': [{ bans: { some: { or: [{ id: 2 }, banned] } } }, [2, 3], [2]],
  none: [{ bans: { none: banned } }, [1, 2, 4, 5], []],
  'an or inside none': [{ bans: { none: { or: [{ id: 2 }, banned] } } }, [1, 4, 5], []],
  'none inside an or': [{ or: [OPEN, { bans: { none: banned } }] }, [1, 2, 4, 5], [1]],
  'a scope reached by exists': [{ scoped_bans: { exists: true } }, [3], []],
  'a scope reached by none': [{ scoped_bans: { none: {} } }, [1, 2, 4, 5], []],
  'a scope reached by exists: false': [{ scoped_bans: { exists: false } }, [1, 2, 4, 5], []],
  'a scope reached by a count of zero': [{ scoped_bans: { count: 0 } }, [1, 2, 4, 5], []],
  'a scope reached by a count below one': [{ scoped_bans: { count: { lt: 1 } } }, [1, 2, 4, 5], []],
  "a relation's filter reached by none": [{ filtered_bans: { none: {} } }, [1, 2, 4, 5], []],
};

function withClaimFilledIn(filter, sub) {
  if (filter === ME) return sub;
  if (typeof filter !== 'object') return filter;
  if (Array.isArray(filter)) return filter.map((item) => withClaimFilledIn(item, sub));
  return Object.fromEntries(Object.entries(filter).map(([key, value]) => [key, withClaimFilledIn(value, sub)]));
}

describeEach(STORES, 'a missing claim', (store) => {
  const { start } = useStore(store, TABLES);
  const match = { id: 'doc_id' };
  const relations = {
    bans: { many: 'bans', match },
    scoped_bans: { many: 'own_bans', match },
    filtered_bans: { many: 'bans', match, filter: banned },
  };
  const names = Object.keys(CASES);
  const docs = names.flatMap((name, index) => {
    const [scope] = CASES[name];
    return [
      [`data${index}`, { from: 'docs', relations, scope }],
      [`code${index}`, { from: 'docs', relations, scope: ({ claims }) => withClaimFilledIn(scope, claims.sub) }],
    ];
  });
  const resources = { ...Object.fromEntries(docs), bans: {}, own_bans: { from: 'bans', scope: banned } };
  let started: Promise<App> | undefined;

  test.each(names)('in %s grants nothing', async (name) => {
    started ??= start({ auth: AUTH, resources });
    const app = await started;
    const [, forAda, forNobody] = CASES[name];
    const [data, code] = ['data', 'code'].map((form) => `/${form}${names.indexOf(name)}`);
    for (const url of [data, code]) {
      expect(idsOf(await app.get(url, await signedIn({ sub: 'ada' }))), url).toEqual(forAda);
      for (const nobody of [await signedIn({ other: 'ada' }), READER, ADMIN]) {
        expect(idsOf(await app.get(url, nobody)), url).toEqual(forNobody);
      }
    }
    for (const sub of [null, '', { ne: 'x' }]) {
      expect(idsOf(await app.get(data, await signedIn({ sub }))), JSON.stringify(sub)).toEqual(forNobody);
    }
  });

  test('is what a claim amounts to when no value of the field could equal it', async () => {
    const scopes = { same: { id: { claim: 'n' } }, other: { id: { ne: { claim: 'n' } } } };
    const app = await start({
      auth: AUTH,
      resources: { same: { from: 'docs', scope: scopes.same }, other: { from: 'docs', scope: scopes.other } },
    });
    for (const n of ['1 OR 1=1', '1abc', 1.5, [1, 2], {}]) {
      for (const url of ['/same', '/other']) expect(idsOf(await app.get(url, await signedIn({ n })))).toEqual([]);
    }
  });
});

describe('a scope function that cannot decide', () => {
  const resources = (scope) => ({
    folders: { data: [{ id: 1 }], relations: { notes: { many: 'notes', match: { id: 'id' } } } },
    notes: { data: [{ id: 1, title: 'Private' }], scope },
  });
  const URLS = ['/notes', '/notes/1', '/folders?include=notes', '/folders?count=notes', '/folders?filter[notes.id]=1'];

  test.each([
    ['gives undefined', () => undefined],
    ['gives null', () => null],
    ['gives text', () => 'owner = 1'],
    ['names no field', () => ({ onwer: 1 })],
    ['throws', () => Promise.reject(new Error('The directory said: hunter2'))],
  ])('fails the request when it %s', async (_, scope) => {
    const app = await serving({ resources: resources(scope) });
    for (const url of URLS) {
      const response = await app.get(url);
      expect(response.status, url).toBe(500);
      expect(response.text).not.toMatch(/Private|hunter2/);
    }
  });
});

describe('scopes that depend on each other', () => {
  const pair = (left, right) => ({
    resources: {
      left: { data: [{ id: 1 }], scope: left, relations: { right: { one: 'right', match: { id: 'id' } } } },
      right: { data: [{ id: 1 }], scope: right, relations: { left: { one: 'left', match: { id: 'id' } } } },
    },
  });
  const [needsLeft, needsRight] = [{ left: { exists: true } }, { right: { exists: true } }];
  const reading = (name) => async (context) => ({ id: (await context.read.get(name, 1)).data.id });

  test('fail at start-up when they are data', async () => {
    await expect(serving(pair(needsRight, needsLeft))).rejects.toThrow('left → right → left');
  });

  test.each([
    ['two functions that name relations', () => needsRight, () => needsLeft],
    ['a function and data', needsRight, () => needsLeft],
    ['two functions that read', reading('right'), reading('left')],
    ['a function that reads its own resource', reading('left'), undefined],
  ])('fail the request when they are %s', async (_, left, right) => {
    const response = await (await serving(pair(left, right))).get('/left?include=right');
    expect(outcome(response)).toEqual([500, 'invalid_configuration']);
    expect(response.body.detail).toContain('depends on itself');
  });
});
