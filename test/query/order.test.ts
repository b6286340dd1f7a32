import { expect, it } from 'vitest';
import { evaluator, reader } from '../../src/query/evaluate.js';
import { following, sorted } from '../../src/query/order.js';
import { numbered } from '../support/memory.js';
import { orderOf } from './support.js';

const matches = numbered([
  { n: 2, text: 'b', meta: { a: 'x' } },
  { n: null, text: 'a', meta: { a: 10 } },
  { n: 10, text: null, meta: {} },
  { n: 2, text: 'a', meta: { a: '1' } },
  { n: null, text: null, meta: { a: 9 } },
  { n: 2, text: 'b', meta: null },
]).map((row) => ({ row }));
const ids = (list) => list.map(({ row }) => row.id);

const ORDERS = [
  ['-id', [6, 5, 4, 3, 2, 1]],
  ['n', [1, 4, 6, 3, 2, 5]],
  ['-n', [3, 1, 4, 6, 2, 5]],
  ['-n,-id', [3, 6, 4, 1, 5, 2]],
  ['n,text', [4, 1, 6, 3, 2, 5]],
  ['-text,n', [1, 6, 4, 2, 3, 5]],
  ['meta.a', [5, 2, 4, 1, 3, 6]],
  ['-meta.a', [2, 5, 1, 4, 3, 6]],
];

it.each(ORDERS)('sorts by %s as %j', (sort, expected) => {
  expect(ids(sorted(Object.freeze(matches.toReversed()), orderOf(sort)))).toEqual(expected);
});

it.each(ORDERS)('finds just the records that follow each one by %s', (sort, expected) => {
  const order = orderOf(sort);
  for (const [place, id] of expected.entries()) {
    const values = order.map(({ operand }) => reader(operand)(matches[id - 1]));
    const parameters = values.map((value) => (value === null ? null : { kind: 'parameter', from: 'cursor' }));
    const bound = new Map(parameters.map((parameter, index) => [parameter, values[index]]));
    const later = matches.filter(evaluator(following(order, parameters), { parameters: bound }));
    expect(ids(later), `after ${id}`).toEqual(expected.slice(place + 1).toSorted());
  }
});
