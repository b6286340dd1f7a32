import { expect, it } from 'vitest';
import { ENGINES, inEach, PLACES, range, world } from '../../support/world.js';

const column = (place, type, values, settings = {}, options = undefined) =>
  world(
    place,
    { things: [{ id: 'key', v: type }, ...values.map((value, index) => [index + 1, value])] },
    { things: { relations: { same: { one: 'things', match: { id: 'id' } } }, ...settings } },
    options,
  );

async function expectShown(app, expected) {
  const things = await app.data('/things?include=same');
  expect(things.map(({ v }) => v)).toEqual(expected);
  expect(things.map(({ same }) => same.v)).toEqual(expected);
}

inEach(PLACES, (place) => {
  it('shows dates, nulls and open objects as they are', async () => {
    await expectShown(await column(place, 'date', ['1975-05-11', null]), ['1975-05-11', null]);
    await expectShown(await column(place, 'int', [null, 0]), [null, 0]);
    await expectShown(await column(place, 'text', [null, '', 'a"\\\n😀']), [null, '', 'a"\\\n😀']);
    const open = { any: [1, null, { deep: true }], '': 'x' };
    await expectShown(await column(place, 'json', [open, null]), [open, null]);
  });

  it.each([
    ['v', [2, 5, 8, 1, 4, 7, 3, 6, 9]],
    ['-v', [1, 4, 7, 2, 5, 8, 3, 6, 9]],
    ['v,-id', [8, 5, 2, 7, 4, 1, 9, 6, 3]],
  ])('pages once through ties and nulls, by %s', async (sort, expected) => {
    const values = range(9, (n) => [null, 2, 1][n % 3]);
    expect(await (await column(place, 'int', values)).walk(`/things?sort=${sort}&limit=2`)).toEqual(expected);
    const before = (database) => database?.exec('create index by_v on things (v, id)');
    expect(await (await column(place, 'int', values, {}, { before })).walk(`/things?sort=${sort}&limit=2`)).toEqual(
      expected,
    );
  });

  it('pages once through times that differ in microseconds', async () => {
    const app = await column(
      place,
      'time',
      ['.061789', '.061100', '', '.061100'].map((fraction) => `2024-05-11 09:30:00${fraction}`),
    );
    expect(await app.walk('/things?sort=v&limit=1')).toEqual([3, 2, 4, 1]);
    expect(await app.ids('/things?filter[v]=2024-05-11T11:30:00.0611%2B02:00')).toEqual([2, 4]);
  });

  it('pages once through floats of single precision', async () => {
    const app = await column(place, { sqlite: 'real', postgres: 'real', mysql: 'float' }, [0.1, 1.1, 0.1, 0.7]);
    expect(await app.walk('/things?sort=-v&limit=1')).toEqual([2, 4, 1, 3]);
  });

  it('takes 500 values in a list, and a comma elsewhere as text', async () => {
    const app = await column(
      place,
      'text',
      range(600, (n) => (n === 7 ? 'Smith, Jo' : 'Smith')),
    );
    expect((await app.body(`/things?total=true&filter[id][in]=${range(500)}`)).meta.total).toBe(500);
    expect(await app.ids('/things?filter[v]=Smith, Jo')).toEqual([7]);
  });

  it('treats null as SQL does', async () => {
    const app = await column(place, 'int', [1, 2, null]);
    for (const filter of ['[v][ne]=1', '[v][nin]=1,5', '[not][v][lt]=2'])
      expect(await app.ids(`/things?filter${filter}`)).toEqual([2]);
    expect(await app.ids('/things?filter[v][isNull]=true')).toEqual([3]);
  });

  it('compares an integer with a fraction, and with a number past its range', async () => {
    const app = await column(place, 'int', [1, 2]);
    expect(await app.ids('/things?filter[v][gte]=1.5')).toEqual([2]);
    expect(await app.ids('/things?filter[v][in]=1.5,2&filter[v][ne]=2.5&filter[v][lt]=1e30')).toEqual([2]);
    expect(await app.ids('/things?filter[v][lt]=99999999999999999999999')).toEqual([1, 2]);
  });

  it('searches text whatever its case, and takes wildcards literally', async () => {
    const app = await column(place, 'text', ['100% Wool', '100 x wool', 'a_b', 'axb', null]);
    expect(await app.ids('/things?filter[v][contains]=WOOL')).toEqual([1, 2]);
    expect(await app.ids('/things?filter[v][startsWith]=100%25')).toEqual([1]);
    expect(await app.ids('/things?filter[v][contains]=_')).toEqual([3]);
  });

  it('filters and sorts inside objects', async () => {
    const app = await column(place, 'json', [
      { n: 10, plan: 'pro' },
      { n: 9, on: true },
      { n: 'many' },
      { n: null },
      null,
    ]);
    expect(await app.ids('/things?filter[v.plan]=pro')).toEqual([1]);
    expect(await app.ids('/things?filter[v.on]=true')).toEqual([2]);
    expect(await app.ids('/things?filter[v.n][lte]=9')).toEqual([2]);
    expect(await app.ids('/things?filter[v.n][in]=10,many')).toEqual([1, 3]);
    expect(await app.ids('/things?filter[v.n][isNull]=true')).toEqual([4, 5]);
    expect(await app.walk('/things?sort=v.n&limit=1')).toEqual([2, 1, 3, 4, 5]);
  });

  it('shows, filters and sorts by the types that it is told', async () => {
    const numbers = await column(place, 'text', ['10', '9', 'n/a'], { types: { v: 'number' } });
    await expectShown(numbers, [10, 9, null]);
    expect(await numbers.walk('/things?sort=v&limit=1')).toEqual([2, 1, 3]);
    const flags = await column(place, 'text', ['Y', 'no'], { types: { v: 'boolean', id: 'string' } });
    expect(await flags.data('/things?filter[v]=true&include=same')).toEqual([
      { id: '1', v: true, same: { id: '1', v: true } },
    ]);
  });

  it('refuses a cursor from another order', async () => {
    const app = await column(place, 'int', [1, 2]);
    const { next } = (await app.body('/things?limit=1')).meta;
    expect((await app.get(`/things?sort=-id&after=${next}`)).body).toMatchObject({
      status: 400,
      detail: expect.stringMatching(/^after:/),
    });
  });

  it('gives only the total for a limit of 0', async () => {
    expect(await (await column(place, 'int', [1, 2])).body('/things?limit=0&total=true')).toEqual({
      data: [],
      meta: { next: null, total: 2 },
    });
  });
});

inEach(ENGINES, (engine) => {
  it("keeps a decimal's scale", async () => {
    await expectShown(await column(engine, 'decimal(20,10)', [100]), [engine === 'sqlite' ? 100 : '100.0000000000']);
  });

  it('reads and filters times in the zone that they were stored in', async () => {
    const database = await column(engine, 'time', ['2024-07-01 12:00:00.25']);
    const zoned = await world(
      'memory',
      {},
      { things: { table: 'things', database: { url: database.database.url, timezone: 'Europe/Paris' } } },
    );
    expect(await zoned.data('/things?filter[v]=2024-07-01T10:00:00.250Z')).toEqual([
      { id: 1, v: '2024-07-01T10:00:00.250Z' },
    ]);
  });
});

inEach(['postgres'], (engine) => {
  it.each([
    [
      'timestamp',
      [
        '2024-02-29 00:00:00',
        '2024-01-01 10:00:00.5',
        '2024-01-01 10:00:00.00001',
        'infinity',
        '0044-03-15 12:00:00 BC',
      ],
    ],
    [
      'timestamptz',
      ['0001-01-01 00:00:00Z', '2024-06-01 10:00:00.12345+02', '-infinity', '9999-12-31 23:59:59.999999Z'],
    ],
    ['date', ['1975-05-11', 'infinity', '0044-03-15 BC']],
    ['bigint', ['9007199254740991', '9007199254740992', '-9223372036854775808']],
    ['numeric', ['1.500', 'NaN']],
    ['float', [1e21, 1e-7, 0.1, 'NaN', '-Infinity']],
    ['real', [1.1]],
    ['boolean', [true, false]],
    ['text', ['"\\\u0001\u007f\u2028é😀', '']],
  ])('shows a %s alike whether the database or the process writes it', async (type, values) => {
    const app = await column(engine, type, [null, null, ...values]);
    // After an offset, the process does.
    expect(await app.data('/things?filter[id][gt]=1')).toEqual(await app.data('/things?offset=1'));
  });
});

inEach(['postgres', 'mysql'], (engine) => {
  it('filters, sorts and pages an enum as text', async () => {
    const before = (database) =>
      database.exec(
        engine === 'mysql'
          ? "alter table things modify v enum('low', 'high')"
          : "create type level as enum ('low', 'high'); alter table things alter v type level using v::level",
      );
    const app = await column(engine, 'text', ['low', 'high', 'low'], {}, { before });
    expect(await app.walk('/things?sort=v&limit=1')).toEqual([2, 1, 3]);
    expect(await app.ids('/things?filter[v][in]=low,unheard')).toEqual([1, 3]);
  });
});
