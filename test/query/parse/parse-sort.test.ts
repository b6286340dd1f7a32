import { expect, it } from 'vitest';
import { thrownBy } from '../../support/memory.js';
import { range } from '../../support/world.js';
import { orderOf } from '../support.js';

const spelt = ({ operand, descending }) => `${descending ? '-' : ''}${operand.field?.name ?? operand.relation}`;

it.each([
  ['', 'id'],
  ['n', 'n,id'],
  ['-n', '-n,id'],
  ['+n', 'n,id'],
  [' -n , text,', '-n,text,id'],
  [['-n', 'text'], '-n,text,id'],
  ['n,-n', 'n,id'],
  ['-n,-id', '-n,-id'],
  ['-_count.peers', '-peers,id'],
  ['meta.whole', 'meta.whole,id'],
])('reads %j as %s', (sort, keys) => {
  expect(orderOf(sort).map(spelt).join()).toBe(keys);
});

it.each([
  [5, 'invalid_request', 'expected a list of names'],
  ['meta', 'invalid_request', 'no order'],
  ['tags', 'invalid_request', 'no order'],
  ['txet', 'unknown_name', 'Did you mean "text"?'],
  ['--n', 'unknown_name', 'unknown field'],
  ['-pin', 'unknown_name', 'unknown field'],
  ['meta.hush', 'unknown_name', 'unknown field'],
  ['_pivot.n', 'unknown_name', 'unknown field'],
  ['_count.pears', 'unknown_name', 'Did you mean "peers"?'],
  [range(17, (n) => `meta.${n}`).join(), 'limit_exceeded', 'at most 16 keys'],
])('refuses %j', (sort, code, text) => {
  expect(thrownBy(() => orderOf(sort))).toEqual({ code, message: expect.stringContaining(text) });
});
