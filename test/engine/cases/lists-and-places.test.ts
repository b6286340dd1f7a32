import { expect, it } from 'vitest';
import { defineLink } from '../../../src/index.js';
import { inEach, PLACES, range, world } from '../../support/world.js';

function lists(place, type, cells, relation = {}) {
  return world(
    place,
    {
      events: [{ id: 'key', speaker_ids: type }, ...cells.map((cell, index) => [index + 1, cell])],
      users: [{ id: 'key', name: 'text' }, [1, 'c'], [2, 'b'], [3, 'a'], [11, 'd']],
    },
    {
      events: { relations: { speakers: { many: 'users', list: { speaker_ids: 'id' }, ...relation } } },
      users: { relations: { events: { many: 'events', listedIn: { id: 'speaker_ids' }, ...relation } } },
    },
  );
}

function places(place, within, origins, shops, type = 'float') {
  const table = (points) => [
    { id: 'key', lat: type, lng: type },
    ...points.map((point, index) => [index + 1, ...point]),
  ];
  const near = { from: { lat: 'lat', lng: 'lng' }, to: { lat: 'lat', lng: 'lng' }, within };
  return world(
    place,
    { events: table(origins), shops: table(shops) },
    { events: { relations: { shops: { many: 'shops', near } } } },
  );
}

const kilometres = async (app) =>
  (await app.data('/events?include=shops')).map(({ shops }) =>
    shops.map((shop) => Math.round(shop._distance_m / 100) / 10),
  );

inEach(PLACES, (place) => {
  it('reads a list in its order, however it is spelt', async () => {
    const app = await lists(place, 'text', [
      '3,1,2',
      ' 1, 2 ,,2,',
      ',1,2,',
      '[1,"2"]',
      '',
      null,
      '2,x,99,\t1\n',
      '[1,2',
    ]);
    const expected = [[3, 1, 2], [1, 2], [1, 2], [1, 2], [], [], [2, 1], [2]];
    expect(await app.ids('/events', 'speakers')).toEqual(expected);
    expect(await app.ids('/events?speakers.limit=2', 'speakers')).toEqual(expected.map((ids) => ids.slice(0, 2)));
    expect(await app.counts('/events', 'speakers')).toEqual(expected.map((ids) => ids.length));
    expect(await app.ids('/events?filter[speakers][count]=2')).toEqual([2, 3, 4, 7]);
    expect(await app.ids('/events?filter[speakers][exists]=false')).toEqual([5, 6]);
    expect(await app.ids('/users', 'events')).toEqual([[1, 2, 3, 4, 7], [1, 2, 3, 4, 7, 8], [1], []]);
    expect(await app.counts('/users', 'events')).toEqual([5, 6, 1, 0]);
  });

  it("keeps a list's order when a link of code narrows it by several filters", async () => {
    const link = defineLink({ reads: [], keys: () => [{ name: 'c' }, { name: { lt: 'c' } }] });
    const app = await world(
      place,
      {
        events: [{ id: 'key', ids: 'text' }, [1, '3,1,11,2']],
        users: [{ id: 'key', name: 'text' }, [1, 'c'], [2, 'b'], [3, 'a'], [11, 'd']],
      },
      { events: { relations: { speakers: { many: 'users', list: { ids: 'id' }, link } } } },
    );
    expect(await app.ids('/events', 'speakers')).toEqual([[3, 1, 2]]);
  });

  it('sorts and pages a list', async () => {
    const app = await lists(place, 'text', ['2,1,3']);
    expect(await app.ids('/events?speakers.sort=name', 'speakers')).toEqual([[3, 2, 1]]);
    expect(await app.walk('/events/1/speakers?limit=1')).toEqual([2, 1, 3]);
  });

  it('reads a JSON array', async () => {
    const app = await lists(place, 'json', [[3, '1', null], [], null]);
    expect(await app.ids('/events', 'speakers')).toEqual([[3, 1], [], []]);
    expect(await app.ids('/users', 'events')).toEqual([[1], [], [1], []]);
    expect(await app.ids('/events?filter[speakers.name]=a')).toEqual([1]);
  });

  it.each(['|', '\\', '"', ' and '])('parts a list by %j', async (separator) => {
    const app = await lists(place, 'text', [`3${separator}1`, '3,1'], { separator });
    expect(await app.ids('/events', 'speakers')).toEqual([[3, 1], []]);
    expect(await app.ids('/users', 'events')).toEqual([[1], [], [1], []]);
  });

  it('finds an id in a list only as a whole item', async () => {
    const app = await lists(place, 'text', ['11,21', '2, 1']);
    expect(await app.ids('/users/1/events')).toEqual([2]);
    expect(await app.ids('/users?filter[events.id]=1')).toEqual([11]);
  });

  it('searches across the antimeridian', async () => {
    expect(
      await kilometres(
        await places(
          place,
          '200km',
          [
            [0, 179.5],
            [0, -179.5],
          ],
          [[0, -179.5]],
        ),
      ),
    ).toEqual([[111.2], [0]]);
  });

  it('searches across a pole', async () => {
    expect(
      await kilometres(
        await places(
          place,
          '100km',
          [
            [89.9, 100],
            [-90, 0],
          ],
          [
            [89.9, -100],
            [-89.9, 5],
          ],
        ),
      ),
    ).toEqual([[21.9], [11.1]]);
  });

  it('finds a target at the origin itself, and one at the antipode', async () => {
    expect(await kilometres(await places(place, '1m', [[8, 0]], [[8, 0]]))).toEqual([[0]]);
    expect(await kilometres(await places(place, '30000km', [[8, 0]], [[-8, 180]]))).toEqual([[20015.1]]);
  });

  it('takes a null or impossible coordinate for no place at all', async () => {
    const points = [
      [null, null],
      [0, null],
      [360, 0],
      [0, 360],
      [90.5, 0],
      [0, 0],
      [89.9, 0],
    ];
    const app = await places(place, '200km', points, points);
    expect(await app.ids('/events', 'shops')).toEqual([[], [], [], [], [], [6], [7]]);
    expect(await app.ids('/events?filter[shops][exists]=true')).toEqual([6, 7]);
  });

  it.each(['float', 'decimal(9,6)', 'text'])('gives each parent its own distance, from %s columns', async (type) => {
    const spelt = (points) => points.map((point) => (type === 'text' ? point.map(String) : point));
    const app = await places(
      place,
      '5km',
      spelt([
        [0, 0.01],
        [0, 0.03],
      ]),
      spelt([
        [0, 0],
        [0, 0.025],
      ]),
      type,
    );
    expect(await kilometres(app)).toEqual([
      [1.1, 1.7],
      [0.6, 3.3],
    ]);
    expect(await app.ids('/events?shops.sort=-_distance_m&shops.limit=1', 'shops')).toEqual([[2], [1]]);
    expect(await app.ids('/events?shops.filter[_distance_m][lt]=1200', 'shops')).toEqual([[1], [2]]);
    expect(await app.ids('/events?filter[shops._distance_m][lt]=1000')).toEqual([2]);
  });

  it('pages by distance through ties', async () => {
    const app = await places(
      place,
      '5km',
      [[10, 10]],
      range(9, (n) => [10 + (n % 3) / 1000, 10]),
    );
    expect(await app.walk('/events/1/shops?limit=2')).toEqual([3, 6, 9, 1, 4, 7, 2, 5, 8]);
  });
});

inEach(['sqlite'], (engine) => {
  it('caches a list in its own order apart from the same list sorted', async () => {
    const app = await world(
      engine,
      { events: [{ id: 'key', ids: 'text' }, [1, '3,1,2']], users: [{ id: 'key' }, [1], [2], [3]] },
      { events: { relations: { users: { many: 'users', list: { ids: 'id' } } } }, users: { cache: { ttl: '1m' } } },
    );
    expect(await app.ids('/events?users.limit=2', 'users')).toEqual([[3, 1]]);
    expect(await app.ids('/events?users.limit=2&users.sort=id', 'users')).toEqual([[1, 2]]);
  });
});

inEach(['postgres'], (engine) => {
  it('reads a PostgreSQL array', async () => {
    const app = await lists(engine, 'int[]', ['{3,NULL,1}', '{}', null]);
    expect(await app.ids('/events', 'speakers')).toEqual([[3, 1], [], []]);
    expect(await app.ids('/users', 'events')).toEqual([[1], [], [1], []]);
    expect(await app.ids('/events?filter[speakers.name]=a')).toEqual([1]);
  });
});
