import { expect, it } from 'vitest';
import { verdict } from './support.js';

it.each([
  [{ eq: 2 }, [false, true, false, null]],
  [{ ne: 2 }, [true, false, true, null]],
  [{ lt: 2 }, [true, false, false, null]],
  [{ lte: 2 }, [true, true, false, null]],
  [{ gt: 2 }, [false, false, true, null]],
  [{ gte: 2 }, [false, true, true, null]],
  [{ gt: 1.5 }, [false, true, true, null]],
  [{ in: [1, 10] }, [true, false, true, null]],
  [{ nin: [1, 10] }, [false, true, false, null]],
  [{ in: [1, null] }, [true, null, null, null]],
  [{ nin: [1, null] }, [false, null, null, null]],
  [{ in: [] }, [false, false, false, false]],
  [{ nin: [] }, [true, true, true, true]],
  [{ isNull: true }, [false, false, false, true]],
  [{ isNull: false }, [true, true, true, false]],
  [{ startsWith: 1 }, [true, false, true, null]],
])('%j of 1, 2, 10 and null is %j', (operators, verdicts) => {
  expect([1, 2, 10, null].map((n) => verdict({ n: operators }, { n }))).toEqual(verdicts);
});

it.each([
  [true, true, true, true],
  [true, false, false, true],
  [true, null, null, true],
  [false, false, false, false],
  [false, null, false, null],
  [null, null, null, null],
])('of %s and %s, `and` is %s and `or` is %s', (a, b, and, or) => {
  const row = { flag: a, n: b === null ? null : Number(b) };
  for (const parts of [
    [{ flag: true }, { n: 1 }],
    [{ n: 1 }, { flag: true }],
  ]) {
    expect([verdict({ and: parts }, row), verdict({ or: parts }, row)]).toEqual([and, or]);
    expect(verdict({ not: { or: parts } }, row)).toBe(or === null ? null : !or);
  }
});

it.each([
  [{}, {}, true],
  [{ and: [] }, {}, true],
  [{ or: [] }, {}, false],
  [{ text: null }, {}, true],
  [{ text: null }, { text: '' }, false],
  [{ text: 'a' }, { text: 'A' }, false],
  [{ text: { lt: 'a' } }, { text: 'Z' }, true],
  [{ text: { lt: 9 } }, { text: '10' }, true],
  [{ text: { contains: 'AP' } }, { text: 'Maps' }, true],
  [{ text: { contains: '%' } }, { text: 'Maps' }, false],
  [{ text: { startsWith: 'm_' } }, { text: 'Maps' }, false],
  [{ text: { startsWith: 'ap' } }, { text: 'Maps' }, false],
  [{ text: { startsWith: 'm_' } }, { text: 'M_ps' }, true],
  [{ n: '9007199254740993' }, { n: '9007199254740992' }, false],
  [{ time: '2024-05-11T11:30:00+02:00' }, { time: '2024-05-11 09:30:00' }, true],
  [{ time: { gt: '2024-05-11T09:30:00Z' } }, { time: '2024-05-11T09:30:00.000001Z' }, true],
  [{ 'meta.a': { gt: '9' } }, { meta: { a: 10 } }, true],
  [{ 'meta.a': { gt: 9 } }, { meta: { a: '10' } }, false],
  [{ 'meta.a': { in: ['10'] } }, { meta: { a: 10 } }, true],
  [{ 'meta.a': 'true' }, { meta: { a: true } }, true],
  [{ 'meta.a': { ne: 1 } }, { meta: {} }, null],
  [{ 'meta.a': { ne: 1 } }, { meta: { a: {} } }, null],
  [{ 'meta.a.b': null }, { meta: { a: 1 } }, true],
  [{ 'meta.toString': null }, { meta: {} }, true],
  [{ 'meta.whole': 1 }, { 'meta.whole': 1, meta: { whole: 2 } }, true],
  [{ tags: null }, { tags: [] }, false],
])('%j of %j is %s', (filter, row, expected) => {
  expect(verdict(filter, row)).toBe(expected);
});
