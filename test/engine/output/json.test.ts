import { expect, it } from 'vitest';
import { library } from '../../support/memory.js';
import { blog } from '../blog.js';

it.each([
  [{ fields: 'name' }, { name: 'Ada' }],
  [{ fields: '_count', count: 'posts,likes' }, { _count: { posts: 3, likes: 4 } }],
  [{ fields: 'best', include: { best: { fields: 'id' } } }, { best: { id: 2 } }],
  [
    { fields: 'id', include: { events: { fields: 'id' } } },
    { id: 1, events: [{ id: 2, _pivot: { tier: 'gold' } }] },
  ],
  [
    { fields: 'id', include: { events: { fields: '_pivot' } } },
    { id: 1, events: [{ _pivot: { tier: 'gold' } }] },
  ],
  [
    { fields: 'id', include: { venues: { fields: '_distance_m' } } },
    { id: 1, venues: [{ _distance_m: 111.195 }, { _distance_m: 1111.951 }] },
  ],
  [
    { fields: 'id', include: { liked: { fields: 'score' } } },
    { id: 1, liked: [{ score: 5 }, { score: 1 }, {}] },
  ],
])('writes %j', async (query, data) => {
  expect(await (await library(blog())).get('users', 1, query)).toEqual({ data, meta: {} });
});

it('keeps secret names out of `_pivot`', async () => {
  const tickets = { data: [{ user_id: 1, event_id: 1, tier: { name: 'gold', api_key: 'k' } }] };
  const { data } = await (await library(blog({ tickets }))).related('users', 1, 'events');
  expect(data[0]._pivot).toEqual({ tier: { name: 'gold' } });
});

it('refuses an answer past limits.responseBytes, by its bytes and not its characters', async () => {
  const data = [
    { id: 1, text: 'e'.repeat(600) },
    { id: 2, text: 'é'.repeat(600) },
  ];
  const attache = await library({ notes: { data } }, { responseBytes: '1KiB' });
  expect((await attache.get('notes', 1)).data).toEqual(data[0]);
  await expect(attache.get('notes', 2)).rejects.toThrow('limits.responseBytes');
});
