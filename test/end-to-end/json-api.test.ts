import type { ServerResponse } from 'node:http';
import { describe, expect, it } from 'vitest';
import { eventually } from '../cache/harness.js';
import { startApi } from '../sources/http/api.js';
import { serverUrl } from '../support/servers.js';
import { AUTH, bearerOf, clear, idsOf, range, sharedRedis, startReplica } from './support.js';

/** Users 1, 2, 3 and so on, whose `profile` is found by these keys. */
function usersOf(keys: unknown[], profiles: object, more = {}) {
  const data = keys.map((key, index) => ({ id: index + 1, key }));
  const relations = { profile: { one: 'profiles', match: { key: 'id' } } };
  return { resources: { users: { data, relations }, profiles }, ...more };
}

const PAGE = '/users?include=profile&limit=100';
const profilesIn = ({ body }) => body.data.map(({ profile }) => profile);
const lastSegment = (url: URL) => decodeURIComponent(url.pathname.split('/').at(-1) as string);

describe('a JSON API', () => {
  it('nests: in bulk, then paged by key, then back to local records', async () => {
    const api = await startApi(({ pathname, searchParams }) => {
      if (pathname === '/profiles') {
        const ids = String(searchParams.get('ids')).split(',').map(Number).reverse();
        return { json: { found: ids.filter((id) => id !== 99).map((id) => ({ id })) } };
      }
      const [owner, page] = [Number(searchParams.get('owner')), Number(searchParams.get('page') ?? 0)];
      const headers = page === 0 ? { link: `</notes?owner=${owner}&page=1>; rel="next"` } : undefined;
      return { headers, json: [{ id: owner * 10 + page, owner, reader: page + 1 }] };
    });
    const { resources } = usersOf([3, 99, '1'], {
      http: { url: `${api.base}/profiles?ids={id}`, batch: 50, records: 'found', headers: { 'x-key': 'made-up' } },
      relations: { notes: { many: 'notes', match: { id: 'owner' } } },
    });
    const notes = {
      http: { url: `${api.base}/notes?owner={owner}` },
      relations: { user: { one: 'users', match: { reader: 'id' } } },
    };
    const { get } = await startReplica({ resources: { ...resources, notes } });

    const profiles = profilesIn(await get('/users?include=profile.notes.user&profile.count=notes'));
    expect(idsOf(profiles)).toEqual([3, null, 1]);
    expect(profiles[0]).toEqual({
      id: 3,
      _count: { notes: 2 },
      notes: [
        { id: 30, owner: 3, reader: 1, user: { id: 1, key: 3 } },
        { id: 31, owner: 3, reader: 2, user: { id: 2, key: 99 } },
      ],
    });
    const latest = profilesIn(await get('/users?include=profile.notes&profile.notes.sort=-id&profile.notes.limit=1'));
    expect(latest.map((profile) => profile && idsOf(profile.notes))).toEqual([[31], null, [11]]);
    expect([api.paths[0], api.headers[0]['x-key'], api.paths.length]).toEqual(['/profiles?ids=3,99,1', 'made-up', 5]);
  });

  it('is sent an id escaped, and never one that would leave the path', async () => {
    const api = await startApi((url) => ({ json: { id: lastSegment(url) } }));
    const keys = ['a/b#1?x', '..', '../admin', 0, null, ''];
    const { get, send } = await startReplica(usersOf(keys, { http: { url: `${api.base}/v1/profiles/{id}` } }));
    expect(idsOf(profilesIn(await get(PAGE)))).toEqual(['a/b#1?x', null, '../admin', '0', null, null]);
    const escaped = 'a%2Fb%231%3Fx';
    expect(api.paths.splice(0).sort()).toEqual(['..%2Fadmin', '0', escaped].map((id) => `/v1/profiles/${id}`));
    expect((await send('DELETE', `/_cache/profiles/${escaped}`)).status).toBe(204);
    await get(PAGE);
    expect(api.paths).toEqual([`/v1/profiles/${escaped}`]);
  });

  it('keeps big integers exact and apart', async () => {
    const ids = ['1000000000000000002', '1000000000000000003'];
    const api = await startApi(() => ({ raw: `[${ids.map((id, at) => `{"id":${id},"at":${at}}`)}]` }));
    const { get } = await startReplica(usersOf(ids, { http: { url: `${api.base}/?ids={id}`, batch: 10 } }));
    expect(profilesIn(await get(PAGE))).toEqual(ids.map((id, at) => ({ id, at })));
  });

  it('fails only the keys that it answers badly, and is followed to no other origin', async () => {
    const elsewhere = await startApi(() => ({ json: [] }));
    const replies = {
      fine: { json: { id: 'fine' } },
      absent: { status: 404, json: {} },
      moved: { status: 302, headers: { location: `${elsewhere.base}/moved` }, raw: '' },
      paged: { json: [{ id: 'paged' }], headers: { link: `<${elsewhere.base}/more>; rel="next"` } },
      huge: { json: { id: 'huge', text: 'x'.repeat(5000) } },
      html: { raw: '<html></html>' },
      denied: { status: 403, json: {} },
    };
    const api = await startApi((url) => replies[lastSegment(url)]);
    const config = usersOf(
      Object.keys(replies),
      { http: { url: `${api.base}/{id}` } },
      { limits: { upstreamBytes: 2000 } },
    );
    const reply = await (await startReplica(config)).get(PAGE);
    expect(profilesIn(reply)).toEqual([{ id: 'fine' }, ...Array(6).fill(null)]);
    expect(reply.body.errors).toMatchObject([
      { path: 'profile', code: 'source_invalid_reply', ids: [3, 4, 5, 6] },
      { path: 'profile', code: 'source_refused', ids: [7] },
    ]);
    expect(elsewhere.paths).toEqual([]);
  });

  it('is left alone for as long as Retry-After asks', async () => {
    const times: number[] = [];
    const api = await startApi(() =>
      times.push(performance.now()) === 1
        ? { status: 429, headers: { 'retry-after': '1' }, json: {} }
        : { json: { id: 1 } },
    );
    const { get } = await startReplica(usersOf([1], { http: { url: `${api.base}/{id}` } }));
    expect(profilesIn(await get(PAGE))).toEqual([{ id: 1 }]);
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(1000);
  });

  it('has at most 20 calls open, and they are aborted when the request runs out of time', async () => {
    let [open, most] = [0, 0];
    const api = await startApi((_, response) => {
      most = Math.max(most, ++open);
      response.on('close', () => open--);
      return undefined;
    });
    const config = usersOf(range(60), { http: { url: `${api.base}/{id}` } }, { limits: { timeout: '2s' } });
    const { get } = await startReplica(config);
    const halves = await Promise.all([0, 30].map((offset) => get(`/users?include=profile&limit=30&offset=${offset}`)));
    expect(halves[0].body.errors).toMatchObject([{ code: 'timeout', retryable: true, ids: range(30, 1) }]);
    expect(most).toBeGreaterThan(0);
    expect(most).toBeLessThanOrEqual(20);
    await eventually(() => expect(open).toBe(0));
  });

  it('has a call that outlasts http.timeout aborted, and tried once more', async () => {
    let closed = 0;
    const api = await startApi((_, response) => void response.on('close', () => closed++));
    const { get } = await startReplica(usersOf([1], { http: { url: `${api.base}/{id}`, timeout: '1s' } }));
    expect((await get(PAGE)).body.errors).toMatchObject([{ code: 'source_unavailable', retryable: true, ids: [1] }]);
    expect((await get('/metrics')).text).toMatch(/source="profiles",\w+="source_unavailable"} 2\n/);
    await eventually(() => expect(closed).toBe(api.paths.length));
  });

  it('has a queue of bounded length, past which parents get `overloaded` at once', async () => {
    const held: ServerResponse[] = [];
    const api = await startApi((_, response) => void held.push(response));
    const { get } = await startReplica(usersOf(range(2040), { http: { url: `${api.base}/{id}`, timeout: '50s' } }));
    const replies = range(102).map((page) => get(`/users?include=profile&limit=20&offset=${page * 20}`));
    expect((await Promise.race(replies)).body.errors).toMatchObject([{ code: 'overloaded', retryable: true }]);
    await eventually(() => expect(held).toHaveLength(20));
    for (const response of held) response.writeHead(429, { 'retry-after': '60' }).end();
    expect(new Set((await Promise.all(replies)).map(({ status }) => status))).toEqual(new Set([200]));
    expect(api.paths).toHaveLength(20);
  });

  it.skipIf(!serverUrl('redis'))('shares entries between replicas, but not with another API or key', async () => {
    const answer = (name: string) => startApi((_, { req }) => ({ json: { id: 1, from: name + req.headers['x-key'] } }));
    const [north, south, redis] = [await answer('north'), await answer('south'), sharedRedis()];
    async function from({ base }, key: string) {
      const { get } = await startReplica(
        usersOf([1], { http: { url: `${base}/{id}`, headers: { 'x-key': key } } }, { redis }),
      );
      return profilesIn(await get(PAGE))[0].from;
    }
    const answers = [await from(north, '1'), await from(south, '1'), await from(north, '2'), await from(north, '1')];
    expect(answers).toEqual(['north1', 'south1', 'north2', 'north1']);
    expect(north.paths).toHaveLength(2);
  });
});

describe("a source of the user's own", () => {
  it.each([
    ['cached, is shared and given no claims', undefined, [null, null], 1],
    ["uncached, is given each caller's claims and shares nothing", false, ['ann', 'bob'], 2],
  ])('%s', async (_, cache, askers, batches) => {
    let calls = 0;
    async function fetch(keys, { claims }) {
      calls++;
      return keys.map(({ id }) => ({ id, asker: claims.sub ?? null }));
    }
    const replica = await startReplica(usersOf([1, 2], { source: { fetch }, cache }, { auth: AUTH }));
    const replies = await Promise.all(['ann', 'bob'].map(async (sub) => replica.get(PAGE, await bearerOf({ sub }))));
    expect(replies.map((reply) => profilesIn(reply)[1].asker)).toEqual(askers);
    expect(calls).toBe(batches);
    expect(await clear(replica, 'profiles/2')).toBe(204);
    await replica.get(PAGE, await bearerOf({ sub: 'ann' }));
    expect(calls).toBe(batches + 1);
  });
});
