import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toInstant } from '../../../src/query/time.js';
import { quickInstant } from '../../../src/sources/sql/connections/values.js';
import { described, driverFor, rowsOf, useDatabase } from './harness.js';

const CASES: [declared: string, type: string, literal: string, expected: unknown][] = [
  ['INTEGER', 'integer', '9007199254740991', 9007199254740991],
  ['BIGINT', 'integer', '9007199254740993', '9007199254740993'],
  ['INT', 'integer', `'n/a'`, 'n/a'],
  ['DECIMAL(10,2)', 'float', '1.50', 1.5],
  ['REAL', 'float', '9e999', 'Infinity'],
  ['NVARCHAR(9)', 'text', `'007'`, '007'],
  ['TEXT', 'text', `x'90'`, 'kA=='],
  ['BOOLEAN', 'boolean', '1', true],
  ['TINYINT(1)', 'boolean', '0', false],
  ['BOOLEAN', 'boolean', `'maybe'`, 'maybe'],
  ['DATE', 'date', `'1975-05-11'`, '1975-05-11'],
  ['DATETIME', 'timestamp', `'2024-07-01 12:00:00.0611'`, '2024-07-01T10:00:00.061100Z'],
  ['DATETIME', 'timestamp', `'2024-07-01T12:00+05:30'`, '2024-07-01T06:30:00Z'],
  ['TIMESTAMP', 'timestamp', '1719835200', '2024-07-01T12:00:00Z'],
  ['TIMESTAMP', 'timestamp', '1719835200250', '2024-07-01T12:00:00.250Z'],
  ['DATETIME', 'timestamp', `'soon'`, 'soon'],
  ['JSON', 'json', `'{"id": 9007199254740993}'`, { id: '9007199254740993' }],
  ['JSON', 'json', `'{oops'`, '{oops'],
  ['BLOB', 'binary', `x'9000ff'`, 'kAD/'],
  ['POINT', 'any', `'1 2'`, '1 2'],
  ['', 'any', '2.5', 2.5],
  ['INT', 'integer', 'NULL', null],
];

describe('SQLite values', () => {
  const database = useDatabase(
    'sqlite',
    `CREATE TABLE samples (${CASES.map(([declared], at) => `c${at} ${declared}`)});
    INSERT INTO samples VALUES (${CASES.map(([, , literal]) => literal)});
    CREATE VIEW seen AS SELECT * FROM samples`,
  );

  it.each(['samples', 'seen', { sql: 'SELECT * FROM samples' }])(
    'follow the declared type in %j, where they fit it',
    async (what) => {
      const driver = await driverFor(database.url, { timezone: 'Europe/Berlin' });
      const { columns } = await described(driver, what);
      expect([...columns.values()].map(({ type }) => type)).toEqual(CASES.map(([, type]) => type));
      expect(Object.values((await rowsOf(driver, what))[0] ?? {})).toEqual(CASES.map(([, , , expected]) => expected));
    },
  );

  it('gives an expression no type', async () => {
    const { columns } = await described(await driverFor(database.url), { sql: 'SELECT c0 + 1 AS next FROM samples' });
    expect(columns.get('next')).toEqual({ name: 'next', type: 'any', nullable: true, sqlType: '' });
  });

  it('reads any time as toInstant does, by the quick paths too', () => {
    const two = (max: number) => fc.nat(max).map((number) => String(number).padStart(2, '0'));
    const day = fc.oneof(
      fc.constantFrom('2024-03-31', '2024-10-27', '2024-03-10', '2024-11-03', '0001-01-01', '9999-12-31', '0000-01-01'),
      fc.tuple(fc.integer({ min: 1890, max: 2040 }), two(13), two(32)).map((parts) => parts.join('-')),
    );
    const time = fc
      .tuple(
        day,
        fc.constantFrom(' ', 'T'),
        two(24),
        two(60),
        fc.stringMatching(/^(\.[015]{1,9})?$/),
        fc.constantFrom('', 'Z', '+00', '-03'),
      )
      .map(([date, gap, hour, minute, fraction, suffix]) => `${date}${gap}${hour}:${minute}:07${fraction}${suffix}`);
    const zone = fc.constantFrom('UTC', 'Europe/Berlin', 'America/New_York', '+05:30');
    fc.assert(
      fc.property(time, zone, (text, name) => quickInstant(text, name) === toInstant(text, name)),
      { seed: 1, numRuns: 10_000 },
    );
  });
});
