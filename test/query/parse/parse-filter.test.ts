import { expect, it } from 'vitest';
import { configurationParser } from '../../../src/query/parse/parser.js';
import { thrownBy } from '../../support/memory.js';
import { filterOf } from '../support.js';

const configuration = configurationParser(() => undefined);

it.each([
  [{ n: 1 }, { n: { eq: 1 } }],
  [{ n: '1' }, { n: 1 }],
  [{ n: 1n }, { n: 1 }],
  [{ text: 1 }, { text: '1' }],
  [{ flag: 'false' }, { flag: false }],
  [{ n: null }, { n: { isNull: 'true' } }],
  [{ n: { ne: null } }, { n: { isNull: false } }],
  [{ n: { in: '1' } }, { n: { in: [1, '1'] } }],
  [{ n: { gte: 1, lt: 5 } }, { and: [{ n: { gte: 1 } }, { n: { lt: 5 } }] }],
  [{ time: new Date(0) }, { time: '1970-01-01 00:00' }],
  [{ 'peers.n': 1, 'peers.text': 'a' }, { peers: { some: { n: 1, text: 'a' } } }],
  [{ peers: { none: { n: 1 } } }, { not: { 'peers.n': 1 } }],
  [{ peers: { exists: 'true' } }, { peers: { count: { gt: 0 } } }],
])('reads spelling %# of a filter as the other', (one, other) => {
  expect(filterOf(one)).toEqual(filterOf(other));
});

it.each([
  ['n', 'filter: expected conditions'],
  [{ n: 'one' }, 'filter[n]: expected a number, found "one"'],
  [{ n: '' }, 'expected a number'],
  [{ n: undefined }, 'expected a number'],
  [{ n: [1, 2] }, 'Use `in` for a list'],
  [{ n: {} }, 'expected a value or an operator'],
  [{ n: { gt: null } }, 'filter[n][gt]: expected a number'],
  [{ n: { in: [1, 'x'] } }, 'filter[n][in]: expected a number'],
  [{ n: { isNull: 'maybe' } }, 'expected true or false'],
  [{ day: '2023-02-29' }, 'expected a date'],
  [{ time: 'noon' }, 'expected a time'],
  [{ flag: { contains: 't' } }, 'contains needs text'],
  [{ meta: 'a' }, 'holds JSON'],
  [{ tags: { in: ['a'] } }, 'Only isNull applies'],
  [{ or: { n: 1 } }, 'filter[or]: expected a list of filters'],
  [{ or: [{}, { not: { n: 'x' } }] }, 'filter[or][1][not][n]:'],
  [{ peers: 1 }, 'this is a relation'],
  [{ peers: { count: 1.5 } }, 'expected a whole number'],
])('refuses %j as invalid', (filter, text) => {
  expect(thrownBy(() => filterOf(filter))).toEqual({ code: 'invalid_request', message: expect.stringContaining(text) });
});

it.each([
  [{ txet: 'a' }, 'Did you mean "text"?'],
  [{ 'text.part': 'a' }, 'unknown field'],
  [{ 'tags.0': 'a' }, 'unknown field'],
  [{ pin: 1 }, 'unknown field'],
  [{ 'peers.pin': 1 }, 'unknown field'],
  [{ 'meta.hush.inner': 1 }, 'unknown field'],
  [{ 'meta.inner.password': 1 }, 'unknown field'],
  [{ _distance_m: 1 }, 'unknown field'],
  [{ constructor: 1 }, 'unknown field'],
  [{ n: { like: 1 } }, 'unknown operator "like"'],
  [{ n: { claim: 'sub' } }, 'unknown operator "claim"'],
  [{ day: { now: true } }, 'unknown operator "now"'],
  [{ peers: { every: {} } }, 'unknown operator for a relation'],
  [{ peers: { count: { contains: 1 } } }, 'unknown operator for a count'],
])('does not know a name in the request %j', (filter, text) => {
  expect(thrownBy(() => filterOf(filter))).toEqual({ code: 'unknown_name', message: expect.stringContaining(text) });
});

it.each([
  [{ pin: 1 }, { value: { kind: 'literal', value: 1 } }],
  [{ n: { claim: 'sub' } }, { value: { from: 'claim', name: 'sub' } }],
  [{ n: { in: { claim: 'teams' } } }, { values: { from: 'claim', name: 'teams' } }],
  [{ day: { lte: { now: true } } }, { comparator: 'lte', value: { from: 'now' } }],
])('lets the configuration say %j', (filter, condition) => {
  expect(filterOf(filter, configuration)).toMatchObject(condition);
});

it('refuses `now` against a field that is no time', () => {
  expect(() => filterOf({ flag: { now: true } }, configuration)).toThrow('needs a date');
});

it('refuses a filter that holds itself, before the stack runs out', () => {
  const filter = {};
  filter.not = filter;
  expect(thrownBy(() => filterOf(filter))).toMatchObject({ code: 'limit_exceeded' });
});
