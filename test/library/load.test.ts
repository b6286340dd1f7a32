import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { databaseWith, ENGINES, ids, lacks, open, recording, statements } from './support.js';

async function withPlans(answer = ({ id }, _context) => ({ id, perks: ['a'] }), { limits = {}, ...more } = {}) {
  const { source, batches } = recording(answer);
  const attache = await open({
    limits,
    resources: {
      users: { hidden: ['notes'], relations: { plan: { one: 'plans', match: { planId: 'id' } } } },
      plans: { source, relations: { next: { one: 'plans', match: { nextId: 'id' } } }, ...more },
    },
  });
  const load = (rows, query = {}, claims = undefined) =>
    attache.load('users', rows, { include: ['plan'], ...query }, { claims });
  return { load, batches };
}

describe('rows', () => {
  it('need no database, keep their order and repeats, and ask for no null key', async () => {
    const { load, batches } = await withPlans();
    const row = { id: 1, planId: 0 };
    const { data } = await load([row, { id: 2, planId: null }, { id: 3 }, row]);
    expect(data.map(({ plan }) => plan?.id ?? plan)).toEqual([0, null, null, 0]);
    expect(await load([])).toEqual({ data: [], meta: {} });
    expect(batches).toEqual([[{ id: 0 }]]);
  });

  it('may be frozen, and are copied with their values in their own types', async () => {
    const { load } = await withPlans();
    const own = () => ({
      id: 1n,
      planId: 1,
      at: new Date(5),
      bytes: Buffer.of(1),
      set: new Set([1]),
      deep: { a: [1] },
    });
    const rows = Object.freeze([Object.freeze(own()), Object.freeze(own())]);
    const [first, second] = (await load(rows)).data;
    for (const list of [first.deep.a, first.plan.perks]) list.push('mine');
    first.at.setTime(9);
    first.bytes[0] = 9;
    first.set.clear();
    expect(rows).toEqual([own(), own()]);
    expect(second).toEqual({ ...own(), plan: { id: 1, perks: ['a'] } });
    expect((await load(rows)).data[0]).toEqual(second);
  });

  it('are read when the call is made', async () => {
    const { load } = await withPlans();
    const rows = [{ id: 1, planId: 1 }];
    const loading = load(rows);
    rows.pop().planId = 2;
    expect((await loading).data).toMatchObject([{ planId: 1, plan: { id: 1 } }]);
  });

  it('show only what the resource and the query let through', async () => {
    const { load } = await withPlans();
    const rows = [{ id: 1, planId: 1, notes: 'n', password: 'p' }];
    expect(Object.keys((await load(rows)).data[0])).toEqual(['id', 'planId', 'plan']);
    expect((await load(rows, { fields: ['id'], include: [], count: 'plan' })).data).toEqual([
      { id: 1, _count: { plan: 1 } },
    ]);
  });

  it('may be entities with getters, of which lazy relations are left out', async () => {
    let queries = 0;
    class Entity {
      #id = 7;
      get id() {
        return this.#id;
      }
    }
    class User extends Entity {
      self = this;
      get planId() {
        return this.id + 1;
      }
      get orders() {
        return Promise.reject(new Error(`Query ${++queries}`));
      }
      get unloaded() {
        throw new Error('Not loaded');
      }
    }
    const { load } = await withPlans();
    const { data } = await load([new User(), new User(), new User()]);
    expect(data).toEqual(Array(3).fill({ id: 7, planId: 8, plan: { id: 8, perks: ['a'] } }));
    expect(queries).toBe(1);
  });

  it('show what their toJSON does, and link by what it hides', async () => {
    const { load } = await withPlans();
    const { data } = await load([{ internals: {}, id: 1, planId: 2, toJSON: () => ({ id: 1 }) }]);
    expect(data).toEqual([{ id: 1, plan: { id: 2, perks: ['a'] } }]);
  });
});

describe.each(ENGINES)('on %s', (engine) => {
  async function withThings() {
    const bytes = (hex) => (engine === 'postgres' ? `'\\x${hex}'` : `x'${hex}'`);
    const [blob, time] = {
      postgres: ['BYTEA', 'TIMESTAMP(3)'],
      mysql: ['VARBINARY(4)', 'DATETIME(3)'],
      sqlite: ['BLOB', 'DATETIME'],
    }[engine];
    const { url } = await databaseWith(
      engine,
      `CREATE TABLE things (id INT PRIMARY KEY, big BIGINT, bytes ${blob}, day DATE, at ${time});
       INSERT INTO things VALUES (1, 1000000000000000002, ${bytes('90')}, '1975-05-11', '2024-01-02 03:04:05.678'),
                                 (2, 1000000000000000003, ${bytes('93')}, '1975-05-12', '2024-01-02 03:04:05.679')`,
    );
    const by = (field) => [`by_${field}`, { many: 'things', match: { key: field } }];
    const relations = Object.fromEntries(['id', 'big', 'bytes', 'day', 'at'].map(by));
    return open({ database: url, resources: { rows: { relations }, things: { table: 'things' } } });
  }

  it.skipIf(lacks(engine))('keys may be big integers, bytes and dates, in any time zone', async () => {
    const attache = await withThings();
    async function found(field, ...keys) {
      const { data } = await attache.load(
        'rows',
        keys.map((key) => ({ key })),
        { include: `by_${field}` },
      );
      return data.map((row) => ids(row[`by_${field}`]));
    }
    expect(await found('big', 1000000000000000003n, 1000000000000000002n, 5n)).toEqual([[2], [1], []]);
    expect(await found('bytes', Buffer.of(0x93), Uint8Array.of(0x90))).toEqual([[2], [1]]);
    expect(await found('at', new Date('2024-01-02T03:04:05.679Z'), new Date(Number.NaN))).toEqual([[2], []]);
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const zone of ['Asia/Tokyo', 'America/Los_Angeles']) {
      vi.stubEnv('TZ', zone);
      expect(await found('day', new Date(1975, 4, 12), new Date('1975-05-11'))).toEqual([[2], [1]]);
    }
  });

  it.skipIf(lacks(engine))('concurrent single-row calls share one statement', async () => {
    const attache = await withThings();
    const query = () => ({ include: ['by_id'], explain: true });
    const answers = await Promise.all([2, 9, 1].map((key) => attache.load('rows', [{ key }], query())));
    expect(answers.map(({ data }) => ids(data[0].by_id))).toEqual([[2], [], [1]]);
    expect(answers[0].meta.plan).toMatchObject([{ keys: 3 }]);
    expect(statements(answers[0])).toBe(1);
  });
});

describe('concurrent calls', () => {
  const byCaller = ({ id }, { claims }) => ({ id, owner: claims.who?.() ?? [...(claims.orgs ?? [claims.sub])].join() });
  const owners = async (calls) => (await Promise.all(calls)).map(({ data }) => data[0].plan.owner);
  const rows = [{ id: 1, planId: 1 }];

  it('are batched for equal claims, and apart for others', async () => {
    const { load, batches } = await withPlans(byCaller, { cache: false });
    const calls = ['a', 'b', 'a', 'b'].map((sub, planId) => load([{ planId }], {}, { sub }));
    expect(await owners(calls)).toEqual(['a', 'b', 'a', 'b']);
    expect(batches.map(ids)).toEqual([
      [0, 2],
      [1, 3],
    ]);
  });

  it('never mix claims that look alike as JSON, or that change between calls', async () => {
    class Session {
      #sub;
      constructor(sub) {
        this.#sub = sub;
      }
      get sub() {
        return this.#sub;
      }
    }
    const { load } = await withPlans(byCaller, { cache: false });
    const reused = {};
    const kinds = [
      (sub) => ({ orgs: new Set([sub]) }),
      (sub) => ({ who: () => sub }),
      (sub) => new Session(sub),
      (sub) => Object.assign(reused, { sub }),
    ];
    for (const claimsOf of kinds) {
      expect(await owners(['a', 'b'].map((sub) => load(rows, {}, claimsOf(sub))))).toEqual(['a', 'b']);
    }
  });

  it("do not wait for another caller's source", async () => {
    let release = (_answer) => {};
    const held = new Promise((resolve) => {
      release = resolve;
    });
    const { load } = await withPlans(({ id }, { claims }) => (claims.slow ? held : { id }), { cache: false });
    const slow = load(rows, {}, { slow: true });
    expect((await load(rows)).data[0].plan).toEqual({ id: 1 });
    release(null);
    expect((await slow).errors).toBeUndefined();
  });

  const failing = ({ id }) => (id < 0 ? new Error('No') : id === 0 ? null : { id, nextId: id === 1 ? 0 : -id });

  it('get only the errors of their own rows, and only the strict among them reject', async () => {
    const { load, batches } = await withPlans(failing);
    const one = (id, planId, strict = false) => load([{ id, planId }], { strict }).catch(({ code }) => code);
    const [fine, absent, failed, strict] = await Promise.all([
      one(1, 1, true),
      one(2, 0, true),
      one(3, -1),
      one(4, -2, true),
    ]);
    expect([fine.errors, absent.errors, strict]).toEqual([undefined, undefined, 'include_failed']);
    expect(failed.errors).toMatchObject([{ path: 'plan', code: 'source_unavailable', ids: [3] }]);
    expect(batches).toHaveLength(1);
  });

  it('tell a failure from an absence in rows without ids, and in nested includes', async () => {
    const { load } = await withPlans(failing);
    const answers = await Promise.all([0, -1, 1, 2, 3].map((planId) => load([{ planId }], { include: 'plan.next' })));
    expect(answers.map(({ errors }) => errors?.map(({ path, ids }) => [path, ids]))).toEqual([
      undefined,
      [['plan', [null]]],
      undefined,
      [['plan.next', [2]]],
      [['plan.next', [3]]],
    ]);
  });

  it('do not pass a limit for having been put together', async () => {
    const { load } = await withPlans(undefined, { limits: { records: 4 } });
    const sizes = [1, 1, 5, 1, 1];
    const answers = await Promise.all(sizes.map((size) => load(Array(size).fill(rows[0])).catch(({ code }) => code)));
    expect(answers.map((answer) => answer.data?.length ?? answer)).toEqual([1, 1, 'limit_exceeded', 1, 1]);
  });

  it('do not run out of remote calls for having been put together', async () => {
    const api = createServer((request, response) => response.end(JSON.stringify({ path: request.url })));
    await new Promise((resolve) => api.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void api.close().closeAllConnections());
    const http = { url: `http://127.0.0.1:${api.address().port}/{id}` };
    const relations = { plan: { one: 'plans', match: { id: 'id' } } };
    const attache = await open({ limits: { calls: 2 }, resources: { users: { relations }, plans: { http } } });
    const answers = await Promise.all(
      [1, 2, 3, 4, 5].map((id) => attache.load('users', [{ id }], { include: 'plan' })),
    );
    expect(answers.map(({ data }) => data[0].plan?.path)).toEqual(['/1', '/2', '/3', '/4', '/5']);
  });
});
