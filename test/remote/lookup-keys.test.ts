import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createLookupKeys } from '../../src/remote/lookup-keys.js';

const keys = createLookupKeys(['id']);

it('gives numbers and their text one key, whatever the order of the fields', () => {
  expect(keys.encode({ id: 7 })).toBe(keys.encode({ id: '7' }));
  expect(keys.encode({ a: 1, b: '12' })).toBe(keys.encode({ b: 12, a: '1' }));
  expect(keys.encode({ a: 1, b: 12 })).not.toBe(keys.encode({ a: 11, b: 2 }));
});

it('keeps an id apart from the key that it spells', () => {
  const other = keys.encode({ email: 'a' });
  expect(keys.encode({ id: other })).not.toBe(other);
});

it('reads every lookup back from its key', () => {
  const text = fc.string({ unit: fc.constantFrom('[', ']', '"', '\n', ',', '\\', 'a', '0'), minLength: 1 });
  const lookups = fc.dictionary(fc.oneof(fc.constant('id'), text), text, { minKeys: 1, maxKeys: 3 });
  fc.assert(
    fc.property(lookups, (lookup) => void expect(keys.decode(keys.encode(lookup))).toEqual(lookup)),
    { seed: 1, numRuns: 500 },
  );
});
