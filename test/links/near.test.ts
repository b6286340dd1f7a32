import { expect, it } from 'vitest';
import { remote } from '../support/memory.js';
import { built, keyOf, linked, linkedRecords, named } from './support.js';

const point = { lat: 'lat', lng: 'lng' };
const within = (distance) => ({ near: { from: point, to: point, within: distance } });
const places = (pairs) => pairs.map(([lat, lng]) => ({ lat, lng }));
const degrees = { lat: 'fraction', lng: 'text' };
const near = { from: degrees, to: degrees, within: '1.5km' };

it('names the coordinates as numbers', () => {
  expect(named('near', { from: point, to: { lat: 'y', lng: 'x' } })).toEqual({
    parent: { names: ['lat', 'lng'], as: 'numbers' },
    target: { names: ['y', 'x'], as: 'numbers' },
  });
});

it('builds a key of two numbers and a radius in metres', async () => {
  const hop = await built({ near });
  expect([keyOf(hop), hop.link.condition.metres]).toEqual([['fraction as float', 'text as float'], 1500]);
});

it.each([
  [{ from: { ...degrees, lat: 'day' } }, 'near.from.lat: "day" is date'],
  [{ to: { ...degrees, lng: 'flag' } }, 'near.to.lng: "flag" is boolean'],
  [{ to: { lat: 'fraction' } }, 'near.to.lng'],
  [{ within: 'far' }, 'near.within'],
])('refuses %j', async (change, message) => {
  await expect(built({ near: { ...near, ...change } })).rejects.toThrow(message);
});

it('refuses a target that is asked by keys', async () => {
  await expect(built({ near }, remote('id'))).rejects.toThrow('cannot answer this link');
});

// A thousandth of a degree along a great circle is 111.195 m.
it.each([
  [
    'the nearest first, and ties by id',
    [0, 0],
    [
      [0.002, 0],
      [0, 0.001],
      [0, -0.001],
      [0, 0],
      [0.003, 0],
    ],
    [4, 2, 3, 1],
  ],
  [
    'a circle, not its box',
    [0, 0],
    [
      [0.002, 0.002],
      [0.0015, 0.0015],
    ],
    [2],
  ],
  [
    'across the antimeridian',
    [0, 179.999],
    [
      [0, -179.999],
      [0, 180],
      [0, -179.99],
    ],
    [2, 1],
  ],
  [
    'across a pole',
    [89.999, 0],
    [
      [89.999, 180],
      [90, 45],
      [89.99, 0],
    ],
    [2, 1],
  ],
  [
    'farther in longitude away from the equator',
    [60, 0],
    [
      [60, 0.005],
      [60, 0.006],
    ],
    [1],
  ],
  [
    'coordinates stored as text',
    ['0.001', '0'],
    [
      ['0', '0'],
      ['north', '0'],
      ['', ''],
    ],
    [1],
  ],
  [
    'nothing at null',
    [0, 0],
    [
      [null, 0],
      [0, null],
      [0, 0],
    ],
    [3],
  ],
  ['nothing from null', [null, 0], [[0, 0]], []],
  [
    'nothing at an impossible place',
    [90, 0],
    [
      [90.001, 0],
      [90, 181],
    ],
    [],
  ],
  ['nothing from an impossible place', [0, 360], [[0, 0]], []],
])('finds %s', async (_, centre, targets, expected) => {
  expect(await linked(within('300m'), places([centre]), places(targets))).toEqual([expected]);
});

it.each([
  ['111.195m', [1]],
  ['111.194m', []],
])('includes the edge of the circle, to the millimetre: %s', async (distance, expected) => {
  expect(await linked(within(distance), places([[0, 0]]), places([[0.001, 0]]))).toEqual([expected]);
});

it('gives each parent its own distance to a shared record', async () => {
  const found = await linkedRecords(
    within('1km'),
    places([
      [0, 0],
      [0.003, 0],
    ]),
    places([[0.001, 0]]),
  );
  expect(found.map(([record]) => record._distance_m)).toEqual([111.195, 222.39]);
});
