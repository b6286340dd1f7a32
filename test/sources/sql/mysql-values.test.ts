import { describe, expect, it } from 'vitest';
import { fakeContext } from '../../support/context.js';
import { columnsOf, described, driverFor, lacks, rowsOf, statement, useDatabase } from './harness.js';

const CASES: [type: string, literal: string, expected: unknown][] = [
  ['BIGINT', '9007199254740991', 9007199254740991],
  ['BIGINT', '-9007199254740992', '-9007199254740992'],
  ['BIGINT UNSIGNED', '18446744073709551615', '18446744073709551615'],
  ['INT(5) ZEROFILL', '7', 7],
  ['DECIMAL(20,10)', '100', '100.0000000000'],
  ['FLOAT', '1.1', 1.1],
  ['FLOAT', '52.520008', 52.520008],
  ['DOUBLE', '0.30000000000000004', 0.30000000000000004],
  ['TINYINT(1)', '0', false],
  ['TINYINT', '1', 1],
  ['BIT(1)', '1', true],
  ['BIT(1)', '0', false],
  ['BIT(9)', '257', 257],
  ['BIT(64)', '18446744073709551615', '18446744073709551615'],
  ['YEAR', '1975', 1975],
  ['TIME(3)', `'-100:00:01.5'`, '-100:00:01.500'],
  ['DATE', `'1975-05-11'`, '1975-05-11'],
  ['DATE', `'0000-00-00'`, '0000-00-00'],
  ['DATETIME', `'2020-00-00 00:00:00'`, '2020-00-00 00:00:00'],
  ['DATETIME', `'2024-07-01 00:00:00'`, '2024-06-30T22:00:00Z'],
  ['DATETIME(6)', `'2024-01-31 12:00:00.0611'`, '2024-01-31T11:00:00.061100Z'],
  ['TIMESTAMP(3) NULL', `'2024-07-01 15:00:00.25'`, '2024-07-01T12:00:00.250Z'],
  [`ENUM('Glad', 'sad')`, `'Glad'`, 'Glad'],
  [`SET('a', 'b')`, `'a,b'`, 'a,b'],
  ['CHAR(5)', `'ab'`, 'ab'],
  ['VARCHAR(5) CHARSET latin1', `'é€'`, 'é€'],
  ['TEXT COLLATE utf8mb4_bin', `'😀'`, '😀'],
  ['VARBINARY(5)', `x'9000ff'`, 'kAD/'],
  ['POINT', 'POINT(0, 0)', 'AAAAAAEBAAAAAAAAAAAAAAAAAAAAAAAAAA=='],
  ['JSON', `'{"id": 9007199254740993}'`, { id: '9007199254740993' }],
  ['UUID', `'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'`, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
  ['INT', 'NULL', null],
];

describe.skipIf(lacks('mysql'))('MySQL values', () => {
  const database = useDatabase(
    'mysql',
    `SET time_zone = '+03:00', sql_mode = '';
    CREATE TABLE samples (${CASES.map(([type], at) => `c${at} ${type}`)});
    INSERT INTO samples VALUES (${CASES.map(([, literal]) => literal)});
    CREATE VIEW seen AS SELECT * FROM samples;
    CREATE TABLE kinds (old VARCHAR(5) CHARSET latin1 COLLATE latin1_bin, doc LONGTEXT, id BIGINT UNSIGNED,
      wall DATETIME, moment TIMESTAMP NULL, price DECIMAL(8,2), CHECK (JSON_VALID(doc)));
    CREATE TABLE essays (id INT, body TEXT);
    INSERT INTO essays VALUES (1, CONCAT(REPEAT('x', 9000), 'b')), (2, CONCAT(REPEAT('x', 9000), 'a'))`,
  );

  it.each(['samples', 'seen', { sql: 'SELECT * FROM samples' }])(
    'are exact in %j, whatever the session was set to',
    async (what) => {
      const onConnect = [
        `SET NAMES latin1`,
        `SET time_zone = '-08:00', sql_mode = 'ANSI,PAD_CHAR_TO_FULL_LENGTH', sql_select_limit = 0`,
      ];
      const [row] = await rowsOf(await driverFor(database.url, { timezone: 'Europe/Berlin', onConnect }), what);
      expect(Object.values(row ?? {})).toEqual(CASES.map(([, , expected]) => expected));
    },
  );

  it.each(['kinds', { sql: 'SELECT * FROM kinds' }])('describes the columns of %j', async (what) => {
    const columns = columnsOf(await described(await driverFor(database.url, { timezone: 'Asia/Tokyo' }), what));
    expect(columns).toMatchObject({
      old: { type: 'text', sqlType: 'varchar(5)', charset: 'latin1', collation: 'latin1_bin' },
      id: { type: 'integer', sqlType: 'bigint(20) unsigned', wide: true },
      wall: { type: 'timestamp', zone: 'Asia/Tokyo' },
      price: { type: 'decimal', sqlType: 'decimal(8,2)' },
    });
    expect(columns.moment?.zone).toBeUndefined();
    const days = ['0000-00-00', '2023-02-29', '2024-02-29', '2024-05-11'];
    expect(days.map((day) => columns.wall?.oddValues?.test(`${day} 00:00:00`))).toEqual([true, true, false, false]);
  });

  it('takes text that the table checks to be JSON as JSON', async () => {
    expect(columnsOf(await described(await driverFor(database.url), 'kinds')).doc?.type).toBe('json');
  });

  it('sorts long text by the whole of it', async () => {
    const driver = await driverFor(database.url);
    const sorted = statement('SELECT id FROM essays ORDER BY body, UPPER(body), LOWER(body), id LIMIT 5', {
      id: 'integer',
    });
    expect(await driver.run(sorted, fakeContext())).toEqual([{ id: 2 }, { id: 1 }]);
  });
});
