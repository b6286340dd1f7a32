import { beforeAll, expect, test } from 'vitest';
import { ADMIN, AUTH, READER } from './callers.js';
import { type App, dataOf, describeEach, ids, idsOf, outcome, pagesOf, STORES, useStore } from './stores.js';

// Every value that is kept out holds "covert", and sorts against the order of the ids.
const person = (id, rank) => ({
  id,
  name: `Person ${id}`,
  team_id: 1,
  salary_band: `covert-${rank}`,
  password_hash: `covert-${rank}`,
  apiKey: `covert-${rank}`,
  prefs: {
    theme: 'dark',
    ssn: `covert-${rank}`,
    bank: { iban: `covert-${rank}`, name: 'Mutual' },
    oauth: { access_token: `covert-${rank}` },
    cards: [{ pan: `covert-${rank}`, brand: 'Visa' }],
  },
});
const TABLES = { teams: [{ id: 1 }], people: [person(1, 'c'), person(2, 'b'), person(3, 'a')] };

const team = { one: 'teams', match: { team_id: 'id' } };
const RESOURCES = {
  teams: {
    relations: {
      denied: { many: 'denied', match: { id: 'team_id' } },
      allowed: { many: 'allowed', match: { id: 'team_id' } },
      ranked: { many: 'denied', match: { id: 'team_id' }, sort: 'salary_band' },
    },
  },
  denied: {
    from: 'people',
    hidden: ['salary_band', 'prefs.ssn', 'prefs.bank.iban', 'prefs.cards.pan'],
    relations: { team },
  },
  allowed: { from: 'people', fields: ['id', 'name', 'prefs.theme', 'prefs.bank.name', 'prefs.cards.brand'] },
  ranked: { from: 'people', fields: ['id'], sort: 'salary_band' },
  keyed: {
    from: 'people',
    id: 'salary_band',
    fields: ['name'],
    relations: { credit: { one: 'credits', match: { salary_band: 'id' } } },
  },
  graded: { from: 'people', fields: ['id'], scope: { salary_band: { ne: 'covert-b' } } },
  credits: { source: { fetch: async (keys) => keys.map(({ id }) => new Error(`No credit for ${id}`)) } },
};

const COLUMNS = ['salary_band', 'password_hash', 'apiKey'];
const PARTS = ['prefs.ssn', 'prefs.bank.iban', 'prefs.oauth.access_token', 'prefs.cards.pan'];
const HOLDERS = ['prefs', 'prefs.bank', 'prefs.oauth', 'prefs.cards', 'prefs.cards.0', 'prefs.cards.0.pan'];
const RESPELT = [
  'SALARY_BAND',
  'salary_band ',
  'prefs.SSN',
  'prefs."ssn"',
  'prefs.*',
  'prefs..ssn',
  'prefs.cards.-1.pan',
];

const usesOf = (resource, name) => [
  `/${resource}?fields=${name}`,
  `/${resource}?sort=-${name}`,
  `/${resource}?filter[${name}]=x`,
  `/${resource}?filter[not][${name}][isNull]=true`,
  `/teams?filter[${resource}.${name}][startsWith]=x`,
  `/teams?filter[${resource}][none][${name}]=x`,
  `/teams?include=${resource}&${resource}.sort=${name}`,
  `/teams?include=${resource}&${resource}.filter[${name}]=x`,
  `/teams/1/${resource}?sort=${name}`,
];
const decoded = (cursors) => cursors.map((cursor) => Buffer.from(cursor, 'base64url')).join();

describeEach(STORES, 'a field that is kept out', (store) => {
  const { start } = useStore(store, TABLES);
  let app: App;
  beforeAll(async () => {
    app = await start({ auth: AUTH, resources: RESOURCES });
  });
  const get = (url) => app.get(url, READER);

  test('is in no record, on any route', async () => {
    const shown = { theme: 'dark', bank: { name: 'Mutual' }, cards: [{ brand: 'Visa' }] };
    const expected = {
      denied: { id: 1, name: 'Person 1', team_id: 1, prefs: { ...shown, oauth: {} } },
      allowed: { id: 1, name: 'Person 1', prefs: shown },
    };
    for (const [name, record] of Object.entries(expected)) {
      expect(dataOf(await get(`/${name}`))[0]).toEqual(record);
      expect(dataOf(await get(`/${name}/1`))).toEqual(record);
      expect(dataOf(await get(`/${name}/1?fields=prefs`))).toEqual({ prefs: record.prefs });
      expect(dataOf(await get(`/teams/1/${name}`))[0]).toEqual(record);
      expect(dataOf(await get(`/teams/1?include=${name}`))[name][0]).toEqual(record);
      expect(dataOf(await app.post(`/${name}/lookup`, { ids: [1] }, READER))).toEqual([record]);
    }
  });

  test.each(['denied', 'allowed'])('cannot be selected, filtered or sorted by on %s', async (resource) => {
    for (const url of [...COLUMNS, ...PARTS].flatMap((name) => usesOf(resource, name))) {
      expect(outcome(await get(url)), url).toEqual([400, 'unknown_name']);
    }
  });

  test('is refused in the words used for a field that does not exist, and never suggested', async () => {
    for (const url of usesOf('denied', 'salary_band')) {
      const absent = await get(url.replace('salary_band', 'salary_bend'));
      expect(absent.text).not.toMatch(/salary_band|password_hash|apiKey/);
      expect((await get(url)).text).toBe(absent.text.replaceAll('salary_bend', 'salary_band'));
    }
  });

  test.each([...HOLDERS, ...RESPELT])('is not compared by way of %s', async (name) => {
    for (const resource of ['denied', 'allowed']) {
      for (const condition of ['[contains]=covert-b', '=covert-b', '[startsWith]=covert']) {
        const response = await get(`/${resource}?filter[${name}]${condition}`);
        if (response.status !== 400) expect(idsOf(response), `${resource} ${condition}`).toEqual([]);
      }
      const url = `/${resource}?sort=${name}&limit=1`;
      if ((await get(url)).status === 400) continue;
      const { records, cursors } = await pagesOf(app, url, READER);
      expect(ids(records), url).toEqual([1, 2, 3]);
      expect(decoded(cursors)).not.toContain('covert');
    }
  });

  test('orders a listing, or identifies its records, without entering its cursors', async () => {
    for (const url of ['/ranked?limit=1', '/teams/1/ranked?limit=1', '/keyed?limit=1', '/keyed?limit=1&sort=name']) {
      const { records, cursors } = await pagesOf(app, url, READER);
      expect([records.length, cursors.length]).toEqual([3, 2]);
      expect(decoded(cursors) + JSON.stringify(records)).not.toContain('covert');
    }
  });

  test('serves a scope', async () => {
    expect(dataOf(await get('/graded'))).toEqual([{ id: 1 }, { id: 3 }]);
  });

  test('serves a link, and stays out of its errors and their ids', async () => {
    const { body, text } = await get('/keyed?include=credit');
    expect(body.errors).toMatchObject([{ path: 'credit', ids: [] }]);
    expect(text).not.toMatch(/covert|salary_band/);
    const strict = await get('/keyed?include=credit&strict=true');
    expect(strict.status).toBe(502);
    expect(strict.text).not.toMatch(/covert|salary_band/);
  });

  test('is not in an explained plan', async () => {
    for (const url of ['/keyed?include=credit', '/graded?total=true', '/teams?include=ranked.team']) {
      const { body, text } = await app.get(`${url}&explain=true`, ADMIN);
      expect(body.meta.plan.length).toBeGreaterThan(0);
      expect(text).not.toMatch(/covert|salary_band/);
    }
  });

  test('is not in the index or the OpenAPI document', async () => {
    for (const url of ['/', '/openapi.json']) {
      const { text } = await get(url);
      expect(text).toContain('denied');
      expect(text.match(/.{0,80}(covert|salary_band|password_hash|"apiKey"|\bssn\b|iban).{0,40}/g)).toBeNull();
    }
  });

  test('for its name alone is shown once `fields` names it', async () => {
    const named = await start({ resources: { people: { fields: ['id', 'apiKey'] } } });
    expect(dataOf(await named.get('/people?filter[apiKey]=covert-a'))).toEqual([{ id: 3, apiKey: 'covert-a' }]);
  });
});
