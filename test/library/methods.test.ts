import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { AttacheError, createAttache } from '../../src/index.js';
import { databaseWith, ids, open, recording } from './support.js';

async function blog() {
  const scores = recording(({ user_id }) => ({ id: user_id, user_id, points: [user_id] }));
  const attache = await open({
    resources: {
      users: {
        data: [1, 2, 3].map((id) => ({ id, team: id === 3 ? 'b' : 'a', tags: ['x'] })),
        relations: {
          posts: { many: 'posts', match: { id: 'user_id' } },
          score: { one: 'scores', match: { id: 'user_id' } },
        },
      },
      posts: {
        data: [10, 11, 12].map((id) => ({ id, user_id: 1 })),
        relations: { author: { one: 'users', match: { user_id: 'id' } } },
      },
      notes: { data: ['a', 'b'].map((id) => ({ id })), scope: { id: { claim: 'sub' } } },
      seats: { data: [{ row: 1, seat: 2 }], id: ['row', 'seat'] },
      scores: { source: scores.source },
      brought: {},
    },
  });
  return { attache, batches: scores.batches };
}

describe('reading', () => {
  it('lists a page, filtered and sorted, and goes on from its cursor', async () => {
    const { attache } = await blog();
    const query = { filter: { team: 'a' }, sort: '-id', limit: 1, fields: ['id'], count: ['posts'], total: true };
    const first = await attache.list('users', query);
    expect(first).toEqual({ data: [{ id: 2, _count: { posts: 0 } }], meta: { next: expect.any(String), total: 2 } });
    expect(await attache.list('users', { ...query, after: first.meta.next })).toEqual({
      data: [{ id: 1, _count: { posts: 3 } }],
      meta: { next: null, total: 2 },
    });
  });

  it('reads an include alike in each of its forms', async () => {
    const { attache } = await blog();
    const forms = [
      'posts.author',
      ['posts.author'],
      { 'posts.author': true },
      { posts: { include: { author: true } } },
    ];
    for (const include of forms) {
      const { data } = await attache.get('users', 1, { include });
      expect(data.posts.map(({ author }) => author.id)).toEqual([1, 1, 1]);
    }
  });

  it('finds a record by any spelling of its id', async () => {
    const { attache } = await blog();
    for (const id of [2, '2', 2n]) expect((await attache.get('users', id)).data.id).toBe(2);
    expect((await attache.get('seats', [1, 2])).data).toEqual({ row: 1, seat: 2 });
  });

  it('looks up in the order asked, with null for the absent', async () => {
    const { attache } = await blog();
    const { data } = await attache.lookup('users', [3, 99, null, 1, 3], { fields: 'id' });
    expect(data).toEqual([{ id: 3 }, null, null, { id: 1 }, { id: 3 }]);
    expect((await attache.lookup('users', [])).data).toEqual([]);
  });

  it('gives a relation alone, and pages a to-many', async () => {
    const { attache } = await blog();
    expect((await attache.related('posts', 10, 'author')).data.id).toBe(1);
    const first = await attache.related('users', 1, 'posts', { limit: 2 });
    const second = await attache.related('users', 1, 'posts', { limit: 2, after: first.meta.next });
    expect([ids(first.data), ids(second.data), second.meta.next]).toEqual([[10, 11], [12], null]);
  });

  it('reads as the caller whose claims it is given', async () => {
    const { attache } = await blog();
    const caller = { claims: { sub: 'b' } };
    expect(ids((await attache.list('notes', {}, caller)).data)).toEqual(['b']);
    expect((await attache.lookup('notes', ['a', 'b'], undefined, caller)).data).toEqual([null, { id: 'b' }]);
    await expect(attache.get('notes', 'a', {}, caller)).rejects.toMatchObject({ code: 'not_found' });
    expect((await attache.list('notes')).data).toEqual([]);
  });

  it('returns what no cache, source or other parent shares', async () => {
    const { attache } = await blog();
    const read = () => attache.list('posts', { include: ['author.score'] });
    const [first, expected] = [await read(), structuredClone(await read())];
    first.data[0].author.tags.push('mine');
    first.data[0].author.score.points.push('mine');
    expect(first.data[1]).toEqual(expected.data[1]);
    expect(await read()).toEqual(expected);
  });

  it.each([
    ['get', ['users', 99], 'not_found', /no record with the id 99/],
    ['related', ['users', 99, 'posts'], 'not_found', /no record/],
    ['related', ['users', 1, 'post'], 'not_found', /"posts"/],
    ['list', ['user'], 'not_found', /"users"/],
    ['list', ['users', { include: ['scor'] }], 'unknown_name', /"score"/],
    ['list', ['users', { limt: 1 }], 'unknown_name', /"limit"/],
    ['list', ['scores'], 'invalid_request', /cannot be listed/],
    ['list', ['brought'], 'invalid_request', /`load`/],
    ['lookup', ['users', 1], 'invalid_request', /ids: expected an array/],
    ['load', ['users', { id: 1 }], 'invalid_request', /rows: expected an array/],
    ['load', ['users', [null]], 'invalid_request', /rows\[0\]: expected an object/],
    ['load', ['users', [], 'posts'], 'invalid_request', /query: expected an object/],
    ['load', ['posts', [{ id: 1 }], { include: 'author' }], 'invalid_request', /none has "user_id"/],
    ['invalidate', ['score'], 'not_found', /"scores"/],
  ])('rejects %s %j by name', async (method, args, code, message) => {
    const { attache } = await blog();
    const error = await attache[method](...args).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(AttacheError);
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  it('opens the configuration at a path', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'attache-library-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'my.yaml'), 'resources: { a: { data: [{ id: 1 }] } }');
    expect((await (await open(join(folder, 'my.yaml'))).list('a')).data).toEqual([{ id: 1 }]);
  });
});

describe('invalidate', () => {
  it('drops one record, or all of a resource', async () => {
    const { attache, batches } = await blog();
    const read = () => attache.list('users', { include: ['score'] });
    await read();
    await attache.invalidate('scores', 2n);
    await read();
    await read();
    await attache.invalidate('scores');
    await read();
    expect(batches.map((keys) => keys.map(({ user_id }) => user_id))).toEqual([[1, 2, 3], [2], [1, 2, 3]]);
  });

  it('reaches a cached table', async () => {
    const database = await databaseWith(
      'sqlite',
      'CREATE TABLE a (id INTEGER PRIMARY KEY, n INT); INSERT INTO a VALUES (1, 1)',
    );
    const attache = await open({ database: database.url, resources: { a: { table: 'a', cache: { ttl: '1h' } } } });
    const read = async () => (await attache.get('a', 1)).data.n;
    await read();
    await database.exec('UPDATE a SET n = 2');
    expect(await read()).toBe(1);
    await attache.invalidate('a', 1);
    expect(await read()).toBe(2);
  });
});

describe('close', () => {
  it('lets calls in flight finish, refuses later ones, and may be repeated', async () => {
    const database = await databaseWith('sqlite', 'CREATE TABLE a (id INTEGER PRIMARY KEY); INSERT INTO a VALUES (1)');
    const relations = { same: { one: 'a', match: { id: 'id' } } };
    const attache = await open({ database: database.url, resources: { a: { table: 'a', relations } } });
    const inFlight = attache.load('a', [{ id: 1 }], { include: 'same.same' });
    await Promise.all([attache.close(), attache.close()]);
    expect((await inFlight).data).toEqual([{ id: 1, same: { id: 1, same: { id: 1 } } }]);
    for (const method of ['list', 'get', 'lookup', 'related', 'load', 'invalidate']) {
      await expect(attache[method]('a')).rejects.toThrow('has been closed');
    }
  });
});

describe('the cause of a failure', () => {
  const cause = Object.assign(new Error('Out of paper'), { request: { authorization: 'hunter2' } });
  const fail = () => {
    throw cause;
  };
  const resources = {
    a: {
      data: [{ id: 1 }],
      relations: { linked: { many: 'a', link: { keys: fail } }, fetched: { one: 'b', match: { id: 'id' } } },
    },
    b: { source: { fetch: fail } },
    scoped: { data: [{ id: 1 }], scope: fail },
  };

  it.each(['linked', 'fetched'])('of the include %s goes to the console, as text alone', async (include) => {
    const lines = [];
    for (const level of ['warn', 'error']) vi.spyOn(console, level).mockImplementation((line) => lines.push(line));
    onTestFinished(() => void vi.restoreAllMocks());
    const attache = await createAttache({ resources });
    onTestFinished(attache.close);
    await attache.list('a');
    expect(lines).toEqual([]);
    expect(JSON.stringify(await attache.list('a', { include }))).not.toContain('paper');
    expect(lines.join()).toContain('Out of paper');
    expect(lines.join()).not.toContain('hunter2');
  });

  it('of a call is on its error, and goes to the logger', async () => {
    const attache = await open({ resources });
    await expect(attache.list('scoped')).rejects.toMatchObject({ code: 'internal', cause });
    expect(attache.logged).toEqual([expect.stringContaining('Out of paper')]);
  });
});
