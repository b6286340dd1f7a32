import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openService } from '../../src/assemble.js';
import { loadSettings } from '../../src/config/load.js';
import { createReader } from '../../src/library/reader.js';
import { AttacheError } from '../../src/model/errors.js';
import { silentLogger, silentMonitor } from '../../src/model/logger.js';
import { ALL_KINDS, kindOf } from '../../src/sources/kinds.js';
import type { Fixtures, Person } from './fixture.js';

// Every registered kind of source is held to the `Source` contract, and to the capabilities that it declares.

// Neither their ids nor their times are in order.
const PEOPLE: readonly Person[] = Object.freeze(
  [
    { id: 'cus_c', email: 'shared@example.com', name: 'Zoë', created: 1_700_000_200 },
    { id: 'cus_a', email: 'shared@example.com', name: 'Ada', created: 1_700_000_100 },
    { id: 'cus_d', email: 'own@example.com', name: null, created: 1_700_000_400 },
    { id: 'cus_b', email: 'shared@example.com', name: 'Bo', created: 1_700_000_300 },
  ].map((person) => Object.freeze(person)),
);
const FIELDS = Object.keys(PEOPLE[0]);
const VALUES = {
  id: ['cus_d', 'cus_absent', 'cus_a', 'cus_c'],
  email: ['own@example.com', 'absent@example.com', 'shared@example.com'],
};

const ids = (records) => records.map(({ id }) => id);
const sortedIds = (records) => ids(records).sort();
const peopleWith = (field, value) => PEOPLE.filter((person) => person[field] === value);
const total = ({ meta }, what) => meta.plan.reduce((sum, step) => sum + (step[what] ?? 0), 0);

function deepFreeze(value) {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  for (const inner of Object.values(Object.freeze(value))) deepFreeze(inner);
}

async function start(config) {
  const service = await openService(await loadSettings(config), { logger: silentLogger, monitor: silentMonitor });
  onTestFinished(service.close);
  return service;
}

/**
 * Serves the fixture's records as `people`. `parents` has a record for each of `VALUES` of a field that the source can
 * be asked by, and two relations by that field: `people`, and `filterable`.
 */
async function open(serve: Fixtures[string], { settings = {}, prefer = 'email', relation = {} } = {}) {
  const served = await serve(PEOPLE);
  const configWith = (resources = {}) => ({
    ...served.config,
    resources: { people: { ...served.resource, cache: false, ...settings }, ...resources },
  });
  const { capabilities } = (await start(configWith())).catalog.resources.get('people').source;
  const field = [prefer, 'id', 'email'].find((name) => !capabilities.lookup || capabilities.lookup.keyFields([name]));
  const people = { many: 'people', match: { value: field }, ...relation };
  const data = VALUES[field].map((value, id) => ({ id, value }));
  const parents = { data, relations: { people, filterable: { ...people, filterable: true } } };
  const service = await start(configWith({ parents }));
  const { source, exposed } = service.catalog.resources.get('people');
  const read = createReader(service);
  const include = (people = {}, more = {}) => read.list('parents', { include: { people }, explain: true, ...more });

  /** The only direct call of `fetch`. It borrows the query and the context of a real request, and gives its own keys. */
  async function fetch(values) {
    const original = source.fetch.bind(source);
    let answers: readonly unknown[];
    vi.spyOn(source, 'fetch').mockImplementationOnce(async (keys, query, context) => {
      const ownKeys = values.map((value) => [[value]]);
      answers = await original(ownKeys, { ...query, fields: FIELDS, shown: undefined }, context).catch((error) => [
        error,
      ]);
      return original(keys, query, context);
    });
    await include().catch(() => {});
    return answers;
  }

  return { ...served, ...capabilities, configWith, service, source, exposed, read, field, include, fetch };
}

function conformance(kind: (typeof ALL_KINDS)[number], serve: Fixtures[string]) {
  it('is of its kind, and agrees with what the kind declares', async () => {
    const { resource, source, metered, list, exposed } = await open(serve, { settings: { cache: { ttl: '1m' } } });
    expect(kindOf(resource)).toBe(kind);
    expect(source.capabilities.fetch).toBe(true);
    expect(source.shape.id).toEqual(['id']);
    expect(Boolean(metered)).toBe(Boolean(kind.remote));
    expect(Boolean(source.warm)).toBe(Boolean(kind.warmable));
    expect(exposed).toBe(Boolean(list));
    await source.probe?.();
  });

  describe.each(['id', 'email'])('by %s, if it can be asked by that', (prefer) => {
    it('gives one answer for each key, in order, and an empty one for an absent key', async () => {
      const { fetch, field, lookup, pushdown } = await open(serve, { prefer });
      for (const values of [VALUES[field], VALUES[field].toReversed(), VALUES[field].slice(1, 2)]) {
        const answers = await fetch(values);
        // Other sources may give more records than match.
        const matching = (rows, index) => rows.filter((row) => lookup || pushdown || row[field] === values[index]);
        expect(answers.map(matching).map(sortedIds)).toEqual(
          values.map((value) => sortedIds(peopleWith(field, value))),
        );
      }
    });

    it('gives each parent its records, also for repeated and null keys', async () => {
      const { read, field } = await open(serve, { prefer });
      const values = [...VALUES[field], null, ...VALUES[field]];
      const parents = values.map((value, id) => ({ id, value }));
      const { data, errors } = await read.load('parents', parents, { include: { people: { sort: 'created' } } });
      expect(errors).toBeUndefined();
      const expected = values.map((value) => peopleWith(field, value).sort((a, b) => a.created - b.created));
      expect(data.map(({ people }) => people)).toMatchObject(expected);
    });

    it("filters, sorts, cuts and counts each parent's records", async () => {
      const { include, field } = await open(serve, { prefer });
      const { data } = await include(
        { filter: { id: { ne: 'cus_a' } }, sort: 'created', limit: 1 },
        { count: 'people' },
      );
      const expected = { id: [['cus_d'], [], [], ['cus_c']], email: [['cus_d'], [], ['cus_c']] };
      expect(data.map(({ people }) => ids(people))).toEqual(expected[field]);
      const counted = await include({}, { count: 'people' });
      expect(counted.data.map(({ _count }) => _count.people)).toEqual(
        VALUES[field].map((value) => peopleWith(field, value).length),
      );
    });
  });

  it('never changes a row that it has given, and is not harmed by a caller that changes its own', async () => {
    const { source, include } = await open(serve, { settings: { cache: { ttl: '1m' }, types: { created: 'string' } } });
    const original = source.fetch.bind(source);
    vi.spyOn(source, 'fetch').mockImplementation(async (...args) => {
      const answers = await original(...args);
      answers.flat().forEach(deepFreeze);
      return answers;
    });
    const { data } = await include({ sort: 'id' }, { strict: true });
    const before = structuredClone(data);
    expect(data[0].people[0].created).toBe('1700000400');
    data[0].people[0].name = 'Changed';
    await include({ sort: '-name', fields: 'name', limit: 1 }, { strict: true });
    expect((await include({ sort: 'id' }, { strict: true })).data).toEqual(before);
  });

  it('pages through all its records if it declares `list`, and is refused a page otherwise', async () => {
    const { list, read } = await open(serve);
    if (!list) return expect(read.list('people')).rejects.toBeInstanceOf(AttacheError);
    const first = await read.list('people', { limit: 3, total: true });
    const rest = await read.list('people', { limit: 3, after: first.meta.next });
    expect([...ids(first.data), ...ids(rest.data)]).toEqual(sortedIds(PEOPLE));
    expect([first.meta.total, rest.meta.next]).toEqual([PEOPLE.length, null]);
  });

  it('answers any link, unless it declares `lookup`', async () => {
    const { lookup, configWith } = await open(serve);
    const people = { many: 'people', during: { at: 'at', from: 'created', to: 'created' } };
    const starting = start(configWith({ parents: { data: [{ id: 1, at: 1 }], relations: { people } } }));
    if (lookup) return expect(starting).rejects.toThrow(lookup.askedBy);
    const { data } = await createReader(await starting).list('parents', { include: 'people', strict: true });
    expect(data[0].people).toEqual([]);
  });

  it('answers in its `nativeOrder`, if it declares one, so that a limit keeps the right records', async () => {
    const { nativeOrder, fetch, field, include } = await open(serve);
    if (!nativeOrder) return;
    const sort = nativeOrder.map(({ operand, descending }) => `${descending ? '-' : ''}${operand.field.name}`);
    // A further key makes the engine sort for itself.
    const sorted = (await include({ sort: [...sort, 'name'] })).data.map(({ people }) => ids(people));
    expect((await fetch(VALUES[field])).map(ids)).toEqual(sorted);
    const { data } = await include({ sort, limit: 2 });
    expect(data.map(({ people }) => ids(people))).toEqual(sorted.map((all) => all.slice(0, 2)));
  });

  it('spends calls, and needs `filterable`, exactly if it declares `metered`', async () => {
    const { metered, include, read } = await open(serve);
    expect(total(await include(), 'calls') > 0).toBe(Boolean(metered));
    const filterBy = (relation) => read.list('parents', { filter: { [relation]: { some: { id: 'cus_d' } } } });
    expect(ids((await filterBy('filterable')).data)).toEqual([0]);
    if (metered) await expect(filterBy('people')).rejects.toThrow('filterable');
    else expect(ids((await filterBy('people')).data)).toEqual([0]);
  });

  it('gives the same objects again, if it declares `stableRows`', async () => {
    const { stableRows, fetch, field } = await open(serve);
    if (!stableRows) return;
    const first = (await fetch(VALUES[field])).flat();
    const second = (await fetch(VALUES[field])).flat();
    expect(second).not.toEqual([]);
    for (const row of second) expect(first).toContain(row);
  });

  it('gives every field of its shape in each row, if it declares `uniformRows`', async () => {
    const { uniformRows, source, fetch, field } = await open(serve);
    if (!uniformRows) return;
    expect(source.shape.open).toBe(false);
    for (const row of (await fetch(VALUES[field])).flat()) {
      for (const name of source.shape.fields.keys()) expect(row[name], name).not.toBeUndefined();
    }
  });

  it('filters, sorts and cuts by itself, and joins in one statement, if it declares `pushdown`', async () => {
    const relation = { filter: { id: { ne: 'cus_b' } }, sort: '-created', limit: 1 };
    const { pushdown, fetch, resource, configWith } = await open(serve, { relation });
    if (!pushdown) return;
    expect((await fetch(VALUES.email)).map(ids)).toEqual([['cus_d'], [], ['cus_c']]);

    const twins = { ...resource, relations: { people: { many: 'people', match: { email: 'email' } } } };
    const read = createReader(await start(configWith({ twins })));
    const page = await read.list('twins', { filter: { people: { some: { name: 'Ada' } } }, explain: true });
    expect(ids(page.data)).toEqual(['cus_a', 'cus_b', 'cus_c']);
    expect(total(page, 'statements')).toBe(1);
  });

  it('fails with AttacheErrors that keep the cause to themselves', async () => {
    const { metered, pushdown, fail, fetch, field, include } = await open(serve);
    if (!metered && !pushdown && !fail) return;
    expect(fail, 'This source can fail, so its fixture needs `fail`.').toBeDefined();
    await fail('hunter2');
    for (const answer of await fetch(VALUES[field])) {
      expect(answer).toBeInstanceOf(AttacheError);
      expect(answer.code).not.toBe('internal');
      expect(answer.message).not.toContain('hunter2');
    }
    await expect(include({}, { strict: true })).rejects.toBeInstanceOf(AttacheError);
  });

  it.each([
    ['one record', 'cus_d'],
    ['the resource', undefined],
  ])('serves what it cached until %s is invalidated, if it has `invalidate`', async (_, id) => {
    const { source, service, update, include } = await open(serve, { settings: { cache: { ttl: '1h' } } });
    if (!source.invalidate) return service.invalidate('people', id);
    expect(update, 'This source has a cache, so its fixture needs `update`.').toBeDefined();
    const name = async () => (await include()).data[0].people[0].name;
    expect(await name()).toBeNull();
    await update({ ...PEOPLE[2], name: 'Di' });
    expect(await name()).toBeNull();
    await service.invalidate('people', id);
    expect(await name()).toBe('Di');
  });
}

for (const kind of ALL_KINDS) {
  const path = join(import.meta.dirname, kind.name, 'fixture.ts');
  const fixtures: Fixtures = existsSync(path) ? (await import(path)).default : {};

  describe(kind.name, () => {
    it('has a fixture', () => {
      const advice =
        `Add test/sources/${kind.name}/fixture.ts. Its default export serves the given records from this kind of source, ` +
        'like test/sources/data/fixture.ts; the type is in test/sources/fixture.ts.';
      expect(Object.keys(fixtures), advice).not.toEqual([]);
    });
    for (const [name, serve] of Object.entries(fixtures)) describe.skipIf(!serve)(name, () => conformance(kind, serve));
  });
}
