import { expect, test } from 'vitest';
import { keepVariant } from '../../src/model/memo.js';

const range = (length) => Array.from({ length }, (_, index) => index);

test('a part keeps its 16 newest variants', () => {
  const variants = [];
  for (const variant of range(20)) expect(keepVariant(variants, variant)).toBe(variant);
  expect(variants).toEqual(range(20).slice(4));
});

test('all parts together keep 500 variants besides one each, and the oldest go', () => {
  const parts = range(100).map(() => []);
  for (const variants of parts) for (const variant of range(11)) keepVariant(variants, variant);
  expect(parts.slice(0, 50)).toEqual(Array(50).fill([10]));
  expect(parts.slice(50)).toEqual(Array(50).fill(range(11)));
});
