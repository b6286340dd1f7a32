import { expect, it, onTestFinished } from 'vitest';
import { startApp } from '../../support/app.js';
import { ask, columnsOf, describeDriver, described, driverFor, rowsOf, useDatabase } from './harness.js';

const CASES: [sql: string, expected: unknown][] = [
  ['9007199254740991::int8', 9007199254740991],
  ['9007199254740993::int8', '9007199254740993'],
  ['100::numeric(20,10)', '100.0000000000'],
  ['0.1::float8 + 0.2', 0.30000000000000004],
  ['1.1::float4', 1.1],
  [`'NaN'::float8`, 'NaN'],
  [`'-Infinity'::float4`, '-Infinity'],
  ['false', false],
  ['NULL::int', null],
  [`'1975-05-11'::date`, '1975-05-11'],
  [`'2024-05-11 09:30:00.0611+02'::timestamptz`, '2024-05-11T07:30:00.061100Z'],
  [`'1880-01-01 00:00:00+00'::timestamptz`, '1880-01-01T00:00:00Z'],
  [`'9999-12-31 23:59:59+00'::timestamptz`, '9999-12-31T23:59:59Z'],
  [`'0001-01-01 00:00:00+00'::timestamptz`, '0001-01-01T00:00:00Z'],
  [`'infinity'::timestamptz`, 'infinity'],
  [`'\\x9000ff'::bytea`, 'kAD/'],
  [`'{"id": 9007199254740993, "a": [1.5, null]}'::jsonb`, { id: '9007199254740993', a: [1.5, null] }],
  [`'1 day 2 hours'::interval`, '1 day 02:00:00'],
  [`'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'::uuid`, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
  [`'é😀'::text`, 'é😀'],
  [`'glad'::my.mood`, 'glad'],
  ['7::my.amount', 7],
  [`ARRAY['a,b', 'NULL', NULL, '', 'q"\\', '{x}']`, ['a,b', 'NULL', null, '', 'q"\\', '{x}']],
  [
    'ARRAY[[1, 2], [3, NULL]]',
    [
      [1, 2],
      [3, null],
    ],
  ],
  [`'[0:1]={5,6}'::int[]`, [5, 6]],
  [`'{}'::int[]`, []],
  ['ARRAY[7]::my.amount[]', [7]],
  [`ARRAY['glad']::my.mood[]`, ['glad']],
  [`ARRAY['\\x90'::bytea]`, ['kA==']],
  [`ARRAY['{"a": "}"}'::jsonb]`, [{ a: '}' }]],
  [`ARRAY['2024-05-11 09:30+00'::timestamptz]`, ['2024-05-11T09:30:00Z']],
  [`ARRAY['(1,1),(0,0)'::box, '(2,2),(1,1)']`, ['(1,1),(0,0)', '(2,2),(1,1)']],
  [`'1 2'::int2vector`, '1 2'],
];

describeDriver('postgres')('PostgreSQL values', () => {
  const database = useDatabase(
    'postgres',
    `CREATE SCHEMA my; CREATE TYPE my.mood AS ENUM ('glad'); CREATE DOMAIN my.amount AS int8;
    DO $$ DECLARE setting text; BEGIN
      FOREACH setting IN ARRAY ARRAY['DateStyle = German', 'bytea_output = escape', 'extra_float_digits = -5',
        'IntervalStyle = sql_standard', 'TimeZone = Japan', 'standard_conforming_strings = off']
      LOOP EXECUTE format('ALTER DATABASE %I SET %s', current_database(), setting); END LOOP;
    END $$`,
  );

  it.each(['UTC', 'America/New_York', '+05:30'])(
    'are exact in zone %s, whatever the server prefers',
    async (timezone) => {
      const driver = await driverFor(database.url, { timezone });
      const [row] = await rowsOf(driver, { sql: `SELECT ${CASES.map(([sql], at) => `${sql} AS c${at}`)}` });
      expect(Object.values(row ?? {})).toEqual(CASES.map(([, expected]) => expected));
    },
  );

  it.each(['UTC', 'America/New_York'])('are the same in an answer, in zone %s', async (timezone) => {
    const sql = `SELECT 1 AS id, ${CASES.map(([sql], at) => `${sql} AS c${at}`)}`;
    const app = await startApp({ database: { url: database.url, timezone }, resources: { cases: { sql, id: 'id' } } });
    onTestFinished(() => app.close());
    const { body } = await app.get('/cases');
    expect(Object.values(body.data[0])).toEqual([1, ...CASES.map(([, expected]) => expected)]);
  });

  it.each([
    ['UTC', '2024-07-01T12:00:00Z'],
    ['Europe/Berlin', '2024-07-01T10:00:00Z'],
    ['+05:30', '2024-07-01T06:30:00Z'],
    ['-03:00', '2024-07-01T15:00:00Z'],
  ])('reads a time without a zone in %s, as the session does', async (timezone, instant) => {
    const driver = await driverFor(database.url, { timezone });
    const sql = `SELECT t AS ours, t::timestamptz AS theirs FROM (SELECT '2024-07-01 12:00'::timestamp t) x`;
    expect(await rowsOf(driver, { sql })).toEqual([{ ours: instant, theirs: instant }]);
  });

  it('declares as odd each value that is not of its type', async () => {
    const driver = await driverFor(database.url);
    const sql = `SELECT '0044-03-15 BC'::date a, '0044-03-15 BC'::timestamptz b, '12000-01-01'::timestamp c,
      '-infinity'::date d, 'NaN'::numeric e, 'Infinity'::float8 f`;
    const [row] = await rowsOf(driver, { sql });
    for (const column of (await described(driver, { sql })).columns.values()) {
      expect(column.oddValues?.test(String(row?.[column.name])), column.name).toBe(true);
      expect(column.oddValues?.test('2024-05-11')).toBe(false);
    }
  });

  it('names each type as a cast without a length would', async () => {
    const driver = await driverFor(database.url);
    const sql = `SELECT 'a'::char(3) a, 1::my.amount b, 'glad'::my.mood c, ARRAY['x'] d, B'101' e, 1::money f`;
    expect(columnsOf(await described(driver, { sql }))).toMatchObject({
      a: { type: 'text', sqlType: 'bpchar' },
      b: { type: 'integer', sqlType: 'int8', wide: true },
      c: { type: 'text', sqlType: '"my"."mood"' },
      d: { type: 'array', items: 'text', sqlType: 'text[]' },
      e: { type: 'text', sqlType: '"bit"' },
      f: { type: 'text', sqlType: 'money' },
    });
  });

  it('turns off the JIT', async () => {
    expect(await ask(await driverFor(database.url), 'SHOW jit', 'text')).toBe('off');
  });
});
