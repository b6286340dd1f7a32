import { expect, it } from 'vitest';
import { boxesAround, distanceBetween } from '../../src/query/geo.js';

it.each([
  [[12, 34], [12, 34], 0],
  [[0, 0], [1, 0], 1],
  [[0, 179.5], [0, -179.5], 1],
  [[89, 0], [89, 180], 2],
  [[90, 0], [90, 120], 0],
  [[0, 0], [45, 90], 90],
  [[45, 0], [45, 90], 60],
  [[0, 0], [0, 180], 180],
])('from %j to %j is %i degrees of a great circle, to the millimetre', (from, to, degrees) => {
  const metres = Number(((6_371_008.8 * Math.PI * degrees) / 180).toFixed(3));
  expect([distanceBetween(...from, ...to), distanceBetween(...to, ...from)]).toEqual([metres, metres]);
});

it.each([
  [0, 0, 1],
  [70, 20, 1],
  [10, 178, 2],
  [-60, -175, 2],
  [88, 30, 1],
  [-90, 0, 1],
])('holds all within 500 km of %i, %i in %i boxes', (lat, lng, count) => {
  const boxes = boxesAround(lat, lng, 500_000);
  const inside = [];
  for (let y = Math.max(-90, lat - 5); y <= Math.min(90, lat + 5); y += 0.5)
    for (let x = -180; x <= 180; x += 0.5) if (distanceBetween(lat, lng, y, x) <= 500_000) inside.push([y, x]);
  const isHeld = ([y, x]) =>
    boxes.some(([west, south, east, north]) => x >= west && x <= east && y >= south && y <= north);
  expect(boxes).toHaveLength(count);
  expect(inside.length).toBeGreaterThan(100);
  expect(inside.filter((place) => !isHeld(place))).toEqual([]);
});
