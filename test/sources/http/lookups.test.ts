import { describe, expect, it } from 'vitest';
import { codes, ids, POLICY, processCache } from '../../remote/harness.js';
import { failure, originAt, sourceAt, startApi } from './api.js';

const asked = (url: URL) => url.searchParams.get('ids')?.split(',') ?? [];

describe('a call for each key', () => {
  it('gives a record, several, or none', async () => {
    const replies = {
      '/1': { json: { name: 'Ada' } },
      '/2': { json: ids(5, 6) },
      '/3': { json: null },
      '/4': { status: 404, raw: '<html>' },
      '/5': { status: 204 },
    };
    const api = await startApi((url) => replies[url.pathname as '/1']);
    const answers = await sourceAt(`${api.base}/{id}`).ask(ids(1, 2, 3, 4, 5));
    expect(answers).toEqual([[{ name: 'Ada' }], ids(5, 6), [], [], []]);
    expect(api.paths).toHaveLength(5);
  });

  it('fills several placeholders, and must be offered them all', async () => {
    const api = await startApi(() => ({ json: {} }));
    const { source, ask } = sourceAt(`${api.base}/{org}/users/{login}?o={org}&q={"a":1}`);
    expect(source.capabilities.lookup?.keyFields(['login', 'age', 'org'])).toEqual(['org', 'login']);
    expect(source.capabilities.lookup?.keyFields(['login'])).toBeUndefined();
    await ask([{ login: '{org}', org: 'a&b=$&' }]);
    expect(api.paths).toEqual(['/a%26b%3D%24%26/users/%7Borg%7D?o=a%26b%3D%24%26&q={%22a%22:1}']);
  });

  it('escapes values, and never lets one leave the path', async () => {
    const api = await startApi(() => ({ json: {} }));
    const { ask } = sourceAt(`${api.base}/users/{id}/card`);
    const answers = await ask(ids('..', '.', '\ud800', 'a/b#1?x', '../admin', '%2e%2e', '..\\x'));
    expect(answers).toEqual([[], [], [], [{}], [{}], [{}], [{}]]);
    expect(api.paths.toSorted()).toEqual([
      '/users/%252e%252e/card',
      '/users/..%2Fadmin/card',
      '/users/..%5Cx/card',
      '/users/a%2Fb%231%3Fx/card',
    ]);
  });

  it('finds the records by a path, and says when the path is wrong', async () => {
    const bodies = [{ data: { items: ids(1) } }, { data: null }, { data: {} }, { data: { items: ['a'] } }];
    const api = await startApi((url) => ({ json: bodies[Number(url.pathname.slice(1))] }));
    expect(await sourceAt(`${api.base}/{id}`, { records: 'data.items' }).ask(ids(0, 1, 2, 3))).toMatchObject([
      ids(1),
      [],
      failure('source_invalid_reply', 'has no "data.items"'),
      failure('source_invalid_reply', 'an array of objects'),
    ]);
  });

  it('sends the headers, and credentials in the URL as Basic authentication', async () => {
    const api = await startApi(() => ({ json: {} }));
    await sourceAt(`${api.base.replace('//', '//ada:p%40ss@')}/{id}`, { headers: { 'X-Team': 'red' } }).ask(ids(1));
    const authorization = `Basic ${btoa('ada:p@ss')}`;
    expect(api.headers).toMatchObject([{ 'x-team': 'red', accept: 'application/json', authorization }]);
  });

  it('keeps two accounts of one API apart in one cache', async () => {
    const api = await startApi((_, response) => ({ json: { of: response.req.headers.account } }));
    const shared = { cache: processCache(), policy: POLICY };
    const read = (account: string) => sourceAt(`${api.base}/{id}`, { headers: { account } }, shared).ask(ids(1));
    expect([await read('a'), await read('b'), await read('a')].flat(2)).toEqual([
      { of: 'a' },
      { of: 'b' },
      { of: 'a' },
    ]);
    expect(api.paths).toHaveLength(2);
  });
});

describe('in bulk', () => {
  it('matches by the field, in any order, numbers and text alike', async () => {
    const rows = [{ user: '1' }, { user: 3, n: 1 }, null, { user: 50 }, { user: null }, { user: 3, n: 2 }];
    const api = await startApi(() => ({ json: rows }));
    const { ask } = sourceAt(`${api.base}/?ids={user}`, { batch: 50 });
    const answers = await ask([{ user: '3' }, { user: 99 }, { user: 1 }, { user: 'null' }]);
    expect(answers).toEqual([[rows[1], rows[5]], [], [rows[0]], []]);
    expect(api.paths).toEqual(['/?ids=3,99,1,null']);
  });

  it('keeps big integers exact and apart', async () => {
    const api = await startApi(() => ({ raw: '[{"id":1000000000000000003},{"id":1000000000000000002}]' }));
    const wanted = ids('1000000000000000002', '1000000000000000003');
    expect((await sourceAt(`${api.base}/?ids={id}`, { batch: 2 }).ask(wanted)).flat()).toEqual(wanted);
  });

  it('fails only the batch whose call failed', async () => {
    const api = await startApi((url) => (asked(url).includes('3') ? { status: 500 } : { json: ids(...asked(url)) }));
    const answers = await sourceAt(`${api.base}/?ids={id}`, { batch: 2 }).ask(ids(1, 2, 3, 4, 5));
    expect(codes(answers)).toEqual([ids('1'), ids('2'), 'source_unavailable', 'source_unavailable', ids('5')]);
    expect(api.paths).toHaveLength(3);
  });

  it('sends a value with a comma alone, and does not give it the records of its parts', async () => {
    const api = await startApi((url) => ({ json: ids(...asked(url)) }));
    const answers = await sourceAt(`${api.base}/?ids={id}`, { batch: 50 }).ask(ids('a', 'a,b', 'b'));
    expect(answers).toEqual([ids('a'), [], ids('b')]);
    expect(api.paths.toSorted()).toEqual(['/?ids=a%2Cb', '/?ids=a,b']);
  });

  it('splits a batch whose URL would be too long', async () => {
    const api = await startApi((url) => ({ json: ids(...asked(url)) }));
    const wanted = Array.from({ length: 100 }, (_, index) => ({ id: String(index).padStart(100, 'x') }));
    expect((await sourceAt(`${api.base}/?ids={id}`, { batch: 100 }).ask(wanted)).flat()).toEqual(wanted);
    expect(api.paths).toHaveLength(3);
    expect(api.paths.every((path) => (api.base + path).length <= 4000)).toBe(true);
  });

  it('reports records without the field, rather than calling every key absent', async () => {
    const api = await startApi(() => ({ json: { items: ids(1) } }));
    const answers = await sourceAt(`${api.base}/?ids={id}`, { batch: 50 }).ask(ids(1));
    expect(answers).toMatchObject([failure('source_invalid_reply', 'matched by "id"')]);
  });
});

it.each([
  ['https://{id}.example.test/?key=hunter2', {}, 'url: a placeholder may stand in the path'],
  ['https://example.test:{id}/', {}, 'url: a placeholder may stand in the path'],
  ['https://example.test{id}', {}, 'url: a placeholder may stand in the path'],
  ['https:///{id}', {}, 'url: expected a URL'],
  ['ftp://hunter2@example.test/{id}', {}, 'url: expected a URL'],
  ['https://example.test/users#{id}', {}, 'url: needs a placeholder'],
  ['https://example.test/a/../{id}', {}, 'url: write the path without'],
  ['https://example.test/{org}/{id}', { batch: 5 }, 'batch: needs a URL with one placeholder'],
  ['https://example.test/{id}', { headers: { Key: 'hunter2\nx' } }, 'headers.Key: a header needs'],
])('refuses %s with %o at start-up, quoting no secret', (url, settings, problem) => {
  expect(() => originAt(url, settings)).toThrow(`resources.people.http.${problem}`);
  expect(() => originAt(url, settings)).not.toThrow('hunter2');
});
