import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createAttache } from '../../../src/index.js';
import { scratch } from './scratch.js';

const point = { lat: 'lat', lng: 'lng' };

/** The ids near record 1, whose file is both ends of the relation. */
async function nearby(csv: string, types = {}) {
  const file = join(scratch({ 'shops.csv': csv }), 'shops.csv');
  const relations = { around: { many: 'shops', near: { from: point, to: point, within: '1km' } } };
  const attache = await createAttache({ resources: { shops: { file, types, relations } } });
  const { data } = await attache.related('shops', 1, 'around').finally(attache.close);
  return data.map(({ id }) => id);
}

it.each([
  ['decimal commas between commas', 'id,lat,lng\n1,"52,5","13,4"\n2,"52,5001","13,4"\n'],
  ['decimal points beside a word', 'id,lat,lng\n1,52.5,13.4\n2,52.5001,13.4\n3,n/a,n/a\n'],
])('finds places written with %s', async (_, csv) => {
  expect(await nearby(csv)).toEqual([1, 2]);
});

it.each([
  ['decimal commas beside a word', 'id;lat;lng\n1;52,5;13,4\n2;52,5001;13,4\n3;n/a;n/a\n', '52,5'],
  ['decimal commas and too many digits', 'id;lat;lng\n1;52,5;13,4\n2;52,500100000000000001;13,4\n', '52,5'],
  ['a typographic minus beside a word', 'id,lat,lng\n1,−33.8,151.2\n2,−33.8001,151.2\n3,n/a,n/a\n', '−33.8'],
  ['negatives in brackets', 'id,lat,lng\n1,(33.8),151.2\n2,(33.8001),151.2\n', '(33.8)'],
])('refuses places that it would miss for %s, until a type settles it', async (_, csv, cell) => {
  await expect(nearby(csv)).rejects.toThrow(`line 2: a link reads column "lat" as numbers, and would miss "${cell}"`);
  expect(await nearby(csv, { lat: 'number', lng: 'number' })).toEqual([1, 2]);
});
