import fc from 'fast-check';

export const SEED = Number(process.env.ATTACHE_TEST_SEED ?? 20_240_511);

export const AWKWARD_TEXT = [
  ...["'", '"', '`', '\\', "\\'", "' OR '1'='1", "'; DROP TABLE samples; --", '1 OR 1=1', '/*', '$1', '?', ':a', '@a'],
  ...['', ' ', '%', '_', '{}', '{a,b}', '[1]', '{"a":1}', 'null', 'NULL', 'undefined', '__proto__', 'constructor'],
  ...['\0', 'a\0b', '\n', '\ufffd', '\uffff', '😀', 'é'.repeat(300), 'x'.repeat(3000)],
];

export const AWKWARD_NUMBERS = [
  ...['0', '-0', '1', '-1', '1.5', '-1.5', '32768', '2147483648', '-2147483649', '9007199254740993', '1e99', '1e-99'],
  ...['9223372036854775807', '9223372036854775808', '-9223372036854775809', '18446744073709551616', '1e400', '0x10'],
  ...['9'.repeat(65), '9'.repeat(400), `0.${'0'.repeat(60)}1`, `${'9'.repeat(65)}e99`, 'NaN', 'Infinity', '1abc'],
];

export const AWKWARD_TIMES = [
  ...['0000-00-00', '0000-01-01', '0001-01-01T00:00:00+23:59', '9999-12-31T23:59:59.999999-23:59', '9999-12-31'],
  ...['2023-02-29', '2024-01-01T24:00:00Z', '2024-01-01T00:00:60Z', '2024-01-01T00:00:00.123456789Z', '10000-01-01'],
  ...['infinity', '0001-01-01 BC', '9999999-01-01', '4714-01-01 BC', '2024-13-45 BC', '2024-00-00', '25:61:00', 'now'],
];

export const AWKWARD = [...AWKWARD_TEXT, ...AWKWARD_NUMBERS, ...AWKWARD_TIMES];

export const anyText = fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: 'binary', maxLength: 8 }), fc.string());

/** What only JSON can carry besides. */
export const anyJson = fc.oneof(
  { weight: 3, arbitrary: anyText },
  fc.constantFrom('\ud800', 'a\udfffb', true, false, null, 1e308, -1e308, 5e-324, 2 ** 53, 0.1),
  fc.jsonValue({ maxDepth: 1 }),
);

export function forAll(numRuns, ...parts) {
  return fc.assert(fc.asyncProperty(...parts), { seed: SEED, numRuns, endOnFailure: true, includeErrorInReport: true });
}
