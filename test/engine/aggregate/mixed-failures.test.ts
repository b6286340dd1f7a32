import { expect, test } from 'vitest';
import { defineSource } from '../../../src/index.js';
import { world } from '../../support/world.js';

test('a count over several targets reports the failure of each', async () => {
  const likes = [{ id: 'key', user_id: 'int', type: 'text' }, [1, 1, 'down'], [2, 1, 'odd']];
  const { get } = await world(
    'memory',
    { users: [{ id: 'key' }, [1], [2]], likes },
    {
      users: { relations: { likes: { many: 'likes', match: { id: 'user_id' } }, liked: { through: ['likes', 'it'] } } },
      likes: { relations: { it: { morph: { type: 'type', id: 'id', to: { down: 'down', odd: 'odd' } } } } },
      down: { source: defineSource({ fetch: (keys) => keys.map(() => new Error('down')) }) },
      odd: { source: defineSource({ fetch: (keys) => keys.map(() => 'no record') }) },
    },
  );
  const { data, errors } = (await get('/users?count=liked')).body;
  expect(data.map(({ _count }) => _count.liked)).toEqual([null, 0]);
  expect(errors).toMatchObject([
    { path: 'liked', code: 'source_invalid_reply', ids: [1] },
    { path: 'liked', code: 'source_unavailable', ids: [1] },
  ]);
});
