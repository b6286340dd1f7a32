import { describe, expect, it } from 'vitest';
import { nextLink } from '../../../src/sources/http/headers.js';
import { codes, ids, POLICY } from '../../remote/harness.js';
import { fakeContext } from '../../support/context.js';
import { failure, sourceAt, startApi } from './api.js';

const PAGED = { records: 'items', next: 'links.next' };
const pageOf = (url: URL) => Number(url.searchParams.get('page') ?? 1);
const page = (number: number, next: unknown) => ({ json: { items: ids(number), links: { next } } });

describe('pages', () => {
  it('follows absolute and relative URLs in the body, at a call each', async () => {
    const api = await startApi((url) =>
      page(pageOf(url), [`${url.origin}/a?page=2`, '?page=3', null][pageOf(url) - 1]),
    );
    const context = fakeContext();
    expect(await sourceAt(`${api.base}/{id}`, PAGED).ask(ids('a'), context)).toEqual([ids(1, 2, 3)]);
    expect(context.spent.calls).toBe(3);
  });

  it('follows a Link header, and matches a batch across its pages', async () => {
    const api = await startApi((url) =>
      pageOf(url) === 1 ? { json: ids(1, 2), headers: { link: '</?ids=1,2&page=2>; rel="next"' } } : { json: ids(1) },
    );
    expect(await sourceAt(`${api.base}/?ids={id}`, { batch: 9 }).ask(ids(1, 2))).toEqual([ids(1, 1), ids(2)]);
  });

  it('does not follow a Link from a single record to its neighbour', async () => {
    const api = await startApi(() => ({ json: { id: 1 }, headers: { link: '</2>; rel=next' } }));
    expect(await sourceAt(`${api.base}/{id}`).ask(ids(1))).toEqual([ids(1)]);
    expect(api.paths).toEqual(['/1']);
  });

  it.each([
    ['</1>; rel="prev", </3?a=1,2>; rel="next"', '/3?a=1,2'],
    ['</3>; title="a, <b>; rel=prev"; REL=Next', '/3'],
    ['</3>; rel="last next"', '/3'],
    ['</1>; title="; rel=next"; rel=prev, </9>; rel=next-archive', undefined],
  ])('reads Link: %s', (link, next) => {
    expect(nextLink(new Headers({ link }))).toBe(next);
  });

  it('retries just the page that failed', async () => {
    const replies = [page(1, '?page=2'), { status: 503 }, page(2, '')];
    const api = await startApi(() => replies.shift());
    expect(await sourceAt(`${api.base}/{id}`, PAGED, { guard: { retries: 1 } }).ask(ids('a'))).toEqual([ids(1, 2)]);
    expect(api.paths).toEqual(['/a', '/a?page=2', '/a?page=2']);
  });

  it.each([
    ['a later page is 404', { status: 404 }, 'does not have'],
    ['the pages loop', page(2, '/a#again'), 'circle'],
    ['next is a cursor', page(2, 'abc123'), "next page's URL"],
    ['next is a number', page(2, 3), "next page's URL"],
  ])('gives an error, not part of a list, when %s', async (_, second, text) => {
    const api = await startApi((url) => (pageOf(url) === 1 ? page(1, '?page=2') : second));
    const answers = await sourceAt(`${api.base}/{id}`, PAGED).ask(ids('a'));
    expect(answers).toMatchObject([failure('source_invalid_reply', text)]);
    expect(api.paths).toHaveLength(2);
  });

  it('gives up on a list that never ends', async () => {
    const api = await startApi((url) => page(1, `?page=${pageOf(url) + 1}`));
    const answers = await sourceAt(`${api.base}/{id}`, PAGED).ask(ids('a'));
    expect(answers).toMatchObject([failure('source_invalid_reply', 'past 1000 pages')]);
    expect(api.paths).toHaveLength(1000);
  });

  it('completes some lists when calls run out, so that asking again gets further', async () => {
    const api = await startApi((url) => page(pageOf(url), pageOf(url) === 1 ? '?page=2' : null));
    const { ask } = sourceAt(`${api.base}/{id}`, PAGED, { policy: POLICY });
    const wanted = ids(...Array(100).keys());
    const failed = async () => codes(await ask(wanted, fakeContext({ calls: 100 }))).filter((a) => !Array.isArray(a));
    expect(new Set(await failed())).toEqual(new Set(['calls_exhausted']));
    await failed();
    expect(await failed()).toEqual([]);
  });
});

describe('the configured origin', () => {
  it('follows a redirect within it, with the headers', async () => {
    const api = await startApi((url) =>
      url.pathname === '/1' ? { status: 301, headers: { location: '/moved' } } : { json: { id: 1 } },
    );
    expect(await sourceAt(`${api.base}/{id}`, { headers: { key: 'k' } }).ask(ids(1))).toEqual([ids(1)]);
    expect(api.headers).toMatchObject([{ key: 'k' }, { key: 'k' }]);
  });

  it('is never left, by a redirect, a next URL or a Link', async () => {
    const other = await startApi(() => ({ json: { items: [] } }));
    const api = await startApi(
      (url) =>
        [
          { status: 302, headers: { location: other.base } },
          page(1, `${other.base}/`),
          page(1, other.base.replace('http:', '')),
          page(1, `${url.origin.replace('http', 'https')}/`),
          page(1, `blob:${url.origin}/x`),
          { json: { items: [] }, headers: { link: `<${other.base}>; rel=next` } },
        ][Number(url.pathname.slice(1))],
    );
    const answers = await sourceAt(`${api.base}/{id}`, PAGED).ask(ids(0, 1, 2, 3, 4, 5));
    expect(answers).toMatchObject(Array(6).fill(failure('source_invalid_reply', 'was not followed')));
    expect(other.paths).toEqual([]);
  });

  it('may not redirect for ever', async () => {
    const api = await startApi(() => ({ status: 307, headers: { location: '/again' } }));
    const answers = await sourceAt(`${api.base}/{id}`).ask(ids(1));
    expect(answers).toMatchObject([failure('source_invalid_reply', 'more than 5 times')]);
    expect(api.paths).toHaveLength(6);
  });
});
