import { expect, it } from 'vitest';
import { bytes, distance, duration } from '../../src/model/units.js';

it('reads durations as milliseconds', () => {
  const read = ['250ms', '30s', '5m', '1h', '7d'].map((text) => duration.parse(text));
  expect(read).toEqual([250, 30_000, 300_000, 3_600_000, 604_800_000]);
});

it('reads distances as metres', () => {
  expect(['500m', '2km', '3mi'].map((text) => distance.parse(text))).toEqual([500, 2000, expect.closeTo(4828.032, 6)]);
});

it('reads sizes as bytes', () => {
  expect([512, '2kB', '16MiB'].map((size) => bytes.parse(size))).toEqual([512, 2000, 16_777_216]);
});
