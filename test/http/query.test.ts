import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseLookupBody } from '../../src/http/lookup-body.js';
import { segmentsBelow } from '../../src/http/url/parts.js';
import { parseQuery } from '../../src/http/url/query.js';
import { AttacheError } from '../../src/model/errors.js';

const parse = (text) => parseQuery(text, { depth: 6 });

function failureOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('It was accepted.');
}

describe('a query string', () => {
  test.each([
    ['', {}],
    ['&&include=&fields=&sort=', {}],
    [
      'limit=10&offset=0&total=true&strict=false&explain=true',
      { limit: 10, offset: 0, total: true, strict: false, explain: true },
    ],
    ['after=abc%3D=', { after: 'abc==' }],
    ['after=', { after: null }],
    ['fields=id,+email&sort=-a,b&count=posts', { fields: ['id', 'email'], sort: ['-a', 'b'], count: ['posts'] }],
    ['sort=a&sort=-b&include=x&include=y', { sort: ['a', '-b'], include: { x: {}, y: {} } }],
    ['include=a.b,a.c,d', { include: { a: { include: { b: {}, c: {} } }, d: {} } }],
    [
      'a.b.limit=3&a.fields=x&include=a.b&a.b.filter[c.d][gt]=1',
      { include: { a: { fields: ['x'], include: { b: { limit: 3, filter: { 'c.d': { gt: '1' } } } } } } },
    ],
    [
      'include=filter,limit&filter.limit=1&limit.filter[a]=2',
      { include: { filter: { limit: 1 }, limit: { filter: { a: '2' } } } },
    ],
  ])('%s is read', (text, query) => {
    expect(parse(text)).toEqual(query);
  });

  test.each([
    ['filter[name]=Smith,+Jo', { name: 'Smith, Jo' }],
    ['filter%5Bname%5D=a%26b%2Bc', { name: 'a&b+c' }],
    ['filter[name]=', { name: '' }],
    ['filter[name]=Zo%C3%AB', { name: 'Zoë' }],
    ['filter[age][gte]=18&filter[age][lt]=65', { age: { gte: '18', lt: '65' } }],
    ['filter[id][in]=1,2%2C3', { id: { in: ['1', '2', '3'] } }],
    ['filter[id][nin]=a,b&filter[id][nin]=c', { id: { nin: ['a,b', 'c'] } }],
    ['filter[id][in]=', { id: { in: [] } }],
    ['filter[in]=a,b&filter[or][0][in]=c,d', { in: 'a,b', or: [{ in: 'c,d' }] }],
    ['filter[or][999999999][a]=2&filter[or][3][a]=1&filter[or][3][b]=0', { or: [{ a: '1', b: '0' }, { a: '2' }] }],
    ['filter[p][none][and][0][not][a][in]=1', { p: { none: { and: [{ not: { a: { in: ['1'] } } }] } } }],
  ])('%s is a filter', (text, filter) => {
    expect(parse(text)).toEqual({ filter });
  });

  test('holds long lists, and many branches in their order', () => {
    const values = Array.from({ length: 500 }, (_, index) => String(index));
    expect(parse(`filter[id][in]=${values}`).filter).toEqual({ id: { in: values } });
    const branches = values.toReversed().map((value) => `filter[or][${value}][id]=${value}`);
    expect(parse(branches.join('&')).filter).toEqual({ or: values.map((id) => ({ id })) });
  });

  test.each([
    ['inculde=a', 'unknown_name', 'Did you mean "include"?'],
    ['include=a&a.limt=1', 'unknown_name', 'Did you mean "limit"?'],
    ['posts.limit=3', 'invalid_request', 'Add "posts" to include'],
    ['include=a&a.b.fields=x', 'invalid_request', 'Add "a.b" to include'],
    ['include=a&a.offset=1', 'invalid_request', 'acts on the whole request'],
    ['include=a..b', 'invalid_request', 'empty name'],
    ['include[]=a', 'invalid_request', 'takes no brackets'],
    ['fields[users]=a', 'invalid_request', 'takes no brackets'],
    ['limit=1&limit=1', 'invalid_request', 'is repeated'],
    ['filter[a]=1&filter[a]=2', 'invalid_request', 'Use [in]'],
    ['filter[a]=1&filter[a][gt]=2', 'invalid_request', 'conflicts'],
    ['filter[a][gt]=2&filter[a]=1', 'invalid_request', 'conflicts'],
    ['filter=x', 'invalid_request', 'filter[age][gte]=18'],
    ['filter[a=1', 'invalid_request', 'each pair of brackets'],
    ['filter[a][in][]=1', 'invalid_request', 'each pair of brackets'],
    ['filter[or][name]=x', 'invalid_request', 'branch number'],
    ['filter[or][0]=x', 'invalid_request', 'branch number'],
    ['filter[and][01][a]=x', 'invalid_request', 'branch number'],
    ['filter[a]=100%', 'invalid_request', '%25'],
    ['filter[a]=%E9', 'invalid_request', 'UTF-8'],
    ['total', 'invalid_request', 'true or false'],
    ...['', '-1', '1.5', '1e3', '0x10', '9'.repeat(20)].map((text) => [
      `limit=${text}`,
      'invalid_request',
      'whole number',
    ]),
    ['include=a.a.a.a.a.a.a', 'limit_exceeded', 'limits.depth'],
  ])('%s is refused', (text, code, advice) => {
    expect(failureOf(() => parse(text))).toMatchObject({ code, message: expect.stringContaining(advice) });
  });

  test('cannot nest without end', () => {
    expect(failureOf(() => parse(`filter${'[not]'.repeat(3000)}[a]=1`)).code).toBe('limit_exceeded');
  });

  test('treats the names of built-in properties as any others', () => {
    const query = parse(
      'filter[__proto__][x]=1&filter[constructor][prototype][y]=2&include=__proto__&__proto__.limit=1',
    );
    expect(JSON.stringify(query)).toBe(
      '{"filter":{"__proto__":{"x":"1"},"constructor":{"prototype":{"y":"2"}}},"include":{"__proto__":{"limit":1}}}',
    );
    expect(Object.getPrototypeOf(query.filter)).toBeNull();
    expect(Object.keys(Object.prototype)).toEqual([]);
  });
});

describe('for random input', () => {
  const text = fc.string({ unit: 'grapheme', maxLength: 6 });
  const field = fc.oneof(
    fc.constantFrom('id', 'a.b', '__proto__', 'constructor', '0'),
    text.filter((name) => /^[^[\]]+$/.test(name) && !/^(or|and|in|nin|not)$/.test(name)),
  );
  const operators = fc.record({ gte: text, in: fc.array(text, { minLength: 2 }) }, { requiredKeys: ['gte'] });
  const { filter } = fc.letrec((tie) => ({
    filter: fc.oneof(
      { maxDepth: 4 },
      fc.dictionary(field, fc.oneof(text, operators), { minKeys: 1, maxKeys: 3 }),
      fc.record({ or: fc.array(tie('filter'), { minLength: 1, maxLength: 3 }) }),
      fc.record({ not: tie('filter') }),
      fc.record({ posts: fc.record({ some: tie('filter') }) }),
    ),
  }));

  function flatten(name, value) {
    if (typeof value === 'string') return [[name, value]];
    if (name.endsWith('[in]')) return value.map((item) => [name, item]);
    return Object.entries(value).flatMap(([key, inner]) => flatten(`${name}[${key}]`, inner));
  }

  test('a filter written as a URL is read back the same, at the root and behind a path', () => {
    const property = fc.property(filter, filter, (outer, inner) => {
      const pairs = [...flatten('filter', outer), ...flatten('a.b.filter', inner), ['include', 'a.b']];
      const expected = { filter: outer, include: { a: { include: { b: { filter: inner } } } } };
      expect(JSON.stringify(parse(String(new URLSearchParams(pairs))))).toBe(JSON.stringify(expected));
    });
    fc.assert(property, { seed: 20_240_511, numRuns: 300 });
  });

  test('every query string is read or refused with a 4xx, and changes no prototype', () => {
    const name = fc.constantFrom(
      'filter',
      'filter',
      'a.filter',
      'include',
      'limit',
      'sort',
      '__proto__',
      '__proto__.filter',
      '',
    );
    const key = fc.constantFrom(
      '[a]',
      '[or]',
      '[0]',
      '[in]',
      '[__proto__]',
      '[constructor]',
      '[prototype]',
      '[length]',
      '[',
      ']',
      '.',
    );
    const value = fc.oneof(fc.constantFrom('', '1', 'a', 'a,b', '__proto__', '%', '%00', '%ff'), text);
    const pair = fc
      .tuple(name, fc.array(key, { maxLength: 4 }), value)
      .map(([head, keys, given]) => `${head}${keys.join('')}=${given}`);
    const before = Object.getOwnPropertyNames(Object.prototype);
    const outcomes = new Set();
    const property = fc.property(fc.array(pair, { maxLength: 4 }), (pairs) => {
      try {
        parse(pairs.join('&'));
        if (pairs.length > 1) outcomes.add(200);
      } catch (error) {
        expect(error).toBeInstanceOf(AttacheError);
        outcomes.add(error.status);
      }
    });
    fc.assert(property, { seed: 7, numRuns: 5000 });
    expect([...outcomes].sort()).toEqual([200, 400]);
    expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(before);
    expect(Object.keys(Object)).toEqual([]);
  });
});

test.each([
  ['/api/users', []],
  ['/api/users/?a=/b', []],
  ['/api/users/a%2Fb/posts/?x=1', ['a%2Fb', 'posts']],
  ['/api/users//posts', ['', 'posts']],
  ['http://localhost/api/users/1', ['1']],
])('the segments of %s are found below the base', (url, segments) => {
  expect(segmentsBelow('/api/users')(url)).toEqual(segments);
});

describe('a lookup body', () => {
  test('keeps long ids exact, and may start with a byte-order mark', () => {
    const body = Buffer.from('\uFEFF{"ids":[1000000000000000003,"a",[1,2]]}');
    expect(parseLookupBody(body)).toEqual(['1000000000000000003', 'a', [1, 2]]);
  });

  test.each([
    ['', 'not JSON'],
    ['[1]', 'not an object'],
    ['{"id":[1]}', 'Did you mean "ids"?'],
    ['{"ids":"1,2"}', 'no list of ids'],
    ['{"ids":[1,{"a":1}]}', 'ids[1]'],
    ['{"ids":[[[1]]]}', 'ids[0]'],
  ])('%s is refused', (body, advice) => {
    const failure = failureOf(() => parseLookupBody(Buffer.from(body)));
    expect(failure).toMatchObject({ status: 400, message: expect.stringContaining(advice) });
  });
});
