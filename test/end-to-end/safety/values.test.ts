import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startApp } from '../../support/app.js';
import { createTestDatabase } from '../../support/servers.js';
import { AWKWARD, AWKWARD_TEXT, anyJson, anyText, forAll } from './awkward.js';
import { COLUMN_TYPES, SAMPLES_IN_MEMORY, samplesSql } from './column-types.js';
import { dataOf, describeEach, ENGINES, ids, idsOf, pagesOf } from './stores.js';

const COMPOUND = ['doc', 'tree', 'numbers'];
const NUMERIC = ['small', 'whole', 'big', 'exact', 'wide', 'narrow', 'natural_number', 'vintage', 'positive'];
const OPPOSITES = [
  ['eq', 'ne'],
  ['lt', 'gte'],
  ['gt', 'lte'],
  ['in', 'nin'],
];

const encode = (place) => Buffer.from(JSON.stringify(place)).toString('base64url');
const decode = (cursor) => JSON.parse(Buffer.from(cursor, 'base64url').toString());

describeEach([...ENGINES, 'memory'], 'any value in a request', (store) => {
  const columns = Object.keys(COLUMN_TYPES[store] ?? SAMPLES_IN_MEMORY[0]).filter((name) => name !== 'id');
  const scalars = columns.filter((name) => !COMPOUND.includes(name));
  let [app, database, samples] = [];

  beforeAll(async () => {
    database = store === 'memory' ? undefined : await createTestDatabase(store);
    await database?.exec(samplesSql(store));
    const source = database ? { table: 'samples' } : { data: SAMPLES_IN_MEMORY };
    const keyed = scalars.map((name) => [`by_${name}`, database ? source : { data: source.data.slice(0, 2) }, name]);
    const resources = Object.fromEntries(keyed.map(([resource, own, id]) => [resource, { ...own, id }]));
    app = await startApp({ database: database?.url, resources: { ...resources, samples: source } });
    samples = dataOf(await app.get('/samples'));
  });
  afterAll(async () => {
    await app?.close();
    await database?.drop();
  });

  /** The ids that pass, or undefined if the request was refused as the caller's mistake. */
  async function passing(name, operator, value) {
    const response = await app.get(`/samples?fields=id&filter[${name}][${operator}]=${encodeURIComponent(value)}`);
    if (response.status === 400) return undefined;
    expect(response.status, `${name} ${operator} ${String(value).slice(0, 80)}`).toBe(200);
    return idsOf(response);
  }

  test.each(scalars)('that was read from %s finds its record again, as a filter, an id and a cursor', async (name) => {
    const [low, high] = samples.map((sample) => sample[name]);
    expect(await passing(name, 'eq', low)).toEqual([1]);
    expect(await passing(name, 'gt', low)).toEqual([2]);
    expect(await passing(name, 'lt', high)).toEqual([1]);
    expect(dataOf(await app.get(`/by_${name}/${encodeURIComponent(high)}`)).id).toBe(2);
    expect(idsOf(await app.post(`/by_${name}/lookup`, { ids: [high, low] }))).toEqual([2, 1]);
    expect(ids((await pagesOf(app, `/samples?sort=${name}&limit=1`)).records)).toEqual([1, 2, 3]);
  });

  test.each([...columns, 'doc.a'])('is compared with %s, or refused', async (name) => {
    for (const [index, value] of AWKWARD.entries()) {
      const [operator, opposite] = OPPOSITES[index % OPPOSITES.length];
      const [yes, no] = await Promise.all([passing(name, operator, value), passing(name, opposite, value)]);
      const about = `${name} ${operator} ${JSON.stringify(value).slice(0, 80)}`;
      expect(yes === undefined, about).toBe(no === undefined);
      if (!yes) continue;
      expect(
        yes.filter((id) => no.includes(id)),
        about,
      ).toEqual([]);
      if (['untyped', 'doc.a'].includes(name) || value === '') continue;
      expect([...yes, ...no].sort(), about).toEqual([1, 2]);
    }
  });

  test('that is awkward text equals nothing that is stored', async () => {
    const texts = fc.constantFrom(...AWKWARD_TEXT.filter((text) => !['', ' ', '[1]'].includes(text)));
    const operators = fc.constantFrom('eq', 'in', 'contains', 'startsWith');
    await forAll(250, fc.constantFrom(...columns), operators, texts, async (name, operator, text) => {
      expect((await passing(name, operator, text)) ?? []).toEqual([]);
    });
  });

  test('that is a number is ordered as numbers are', async () => {
    const names = fc.constantFrom(...columns.filter((name) => NUMERIC.includes(name)));
    const edges = fc.constantFrom(15n, 31n, 32n, 53n, 63n, 64n, 70n).map((bits) => 2n ** bits);
    const near = fc.tuple(edges, fc.constantFrom(-1n, 1n), fc.bigInt(-2n, 2n)).map(([at, sign, by]) => at * sign + by);
    await forAll(200, names, fc.oneof(near, fc.bigInt(-9n, 120n), fc.bigInt()), async (name, number) => {
      const stored = samples.slice(0, 2).map(({ [name]: value }) => (/^\d+$/.test(value) ? BigInt(value) : +value));
      const where = (holds) => [1, 2].filter((id) => holds(stored[id - 1]));
      if (String(number).length > 65) return;
      expect(await passing(name, 'lt', number)).toEqual(where((value) => value < number));
      expect(await passing(name, 'eq', number)).toEqual(where((value) => value <= number && value >= number));
    });
  });

  test('among the ids of a lookup leaves the good ids their records', async () => {
    await forAll(250, fc.constantFrom(...scalars), fc.array(anyJson, { maxLength: 6 }), async (name, others) => {
      const response = await app.post(`/by_${name}/lookup?fields=id`, { ids: [samples[1][name], ...others] });
      if (response.status === 400 && others.some((id) => typeof id === 'object' || Math.abs(id) >= 2 ** 53)) return;
      const [good, ...rest] = idsOf(response);
      expect([good, rest.length]).toEqual([2, others.length]);
      for (const [at, id] of others.entries()) {
        if (typeof id === 'string' && /['"`\\\0\ud800-\udfff]/.test(id)) expect(rest[at]).toBeNull();
      }
    });
  });

  test('as the id in a path finds a record or is not found', async () => {
    await forAll(200, fc.constantFrom(...scalars), anyText, async (name, id) => {
      fc.pre(!['', '.', '..'].includes(id));
      const { status } = await app.get(`/by_${name}/${encodeURIComponent(id)}`);
      expect(/['"`\\\0]/.test(id) ? [404] : [200, 404, 414]).toContain(status);
    });
  });

  test.each([...scalars, 'doc.a'])('put into a cursor over %s gives the end of the listing, or 400', async (name) => {
    const url = `/samples?fields=id&sort=${name}`;
    const whole = idsOf(await app.get(url));
    const [mark, place] = decode((await app.get(`${url}&limit=1`)).body.meta.next);
    const values = [...AWKWARD, '\ud800', true, 1e308, 2 ** 53, -1, 0.5, {}, []];
    for (const value of values) {
      const response = await app.get(
        `${url}&after=${encode([mark, Array.isArray(place) ? place.with(0, value) : value])}`,
      );
      if (response.status === 400) continue;
      const about = `${name} after ${JSON.stringify(value).slice(0, 80)}`;
      expect(response.status, about).toBe(200);
      expect(idsOf(response), about).toEqual(whole.slice(whole.length - response.body.data.length));
    }
  });

  test('that is a mangled cursor gives the end of the listing, or 400', async () => {
    const url = '/samples?fields=id&sort=word';
    const cursor = (await app.get(`${url}&limit=1`)).body.meta.next;
    const [mark] = decode(cursor);
    const spliced = fc
      .tuple(fc.nat(cursor.length), fc.nat(3), fc.string({ maxLength: 3 }))
      .map(([at, drop, text]) => cursor.slice(0, at) + text + cursor.slice(at + drop));
    const places = fc.oneof(anyJson, fc.array(anyJson, { maxLength: 3 }), fc.constant(Number.MAX_SAFE_INTEGER));
    const reencoded = places.map((place) => encode([mark, place]));
    await forAll(250, fc.oneof(spliced, reencoded, anyText), async (after) => {
      const response = await app.get(`${url}&after=${encodeURIComponent(after)}`);
      if (![400, 414].includes(response.status)) expect([[], [3], [2, 3], [1, 2, 3]]).toContainEqual(idsOf(response));
    });
  });

  test('as a name is refused or finds nothing, and changes no prototype', async () => {
    const before = Object.getOwnPropertyNames(Object.prototype);
    const names = fc.oneof(anyText, fc.constantFrom('__proto__', 'constructor', 'toString', 'constructor.prototype.x'));
    const forms = fc.constantFrom(
      ...['filter[doc.NAME][isNull]=false', 'filter[NAME]=1', 'filter[NAME][x]=1', 'filter[id][NAME]=9', 'NAME=1'],
      ...['sort=doc.NAME', 'sort=NAME', 'fields=doc.NAME', 'fields=NAME', 'include=NAME', 'count=NAME', 'NAME.limit=1'],
    );
    await forAll(400, forms, names, async (form, name) => {
      const response = await app.get(`/samples?${form.replace('NAME', () => encodeURIComponent(name))}`);
      if ([400, 414, 422].includes(response.status)) return;
      const found = dataOf(response);
      if (form.startsWith('filter') && name !== 'a') expect(found).toEqual([]);
      else if (!form.startsWith('filter')) expect(found).toHaveLength(3);
    });
    expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(before);
    expect(dataOf(await app.get('/samples'))).toEqual(samples);
  });

  test('as an offset or a limit is obeyed or refused', async () => {
    for (const value of [...AWKWARD, String(Number.MAX_SAFE_INTEGER)]) {
      const response = await app.get(`/samples?fields=id&offset=${encodeURIComponent(value)}`);
      if (response.status !== 400) expect(idsOf(response), value).toEqual([1, 2, 3].slice(Number(value)));
      const limited = await app.get(`/samples?fields=id&limit=${encodeURIComponent(value)}`);
      if (![400, 422].includes(limited.status))
        expect(idsOf(limited), value).toEqual([1, 2, 3].slice(0, value.trim() ? +value : 3));
    }
  });
});
