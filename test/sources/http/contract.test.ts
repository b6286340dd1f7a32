import nock from 'nock';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { codes, ids } from '../../remote/harness.js';
import { sourceAt } from './api.js';

beforeAll(() => nock.disableNetConnect());
afterAll(() => nock.restore());

it('can be mocked with nock, as users will in their own tests', async () => {
  const api = nock('https://people.test', { reqheaders: { accept: 'application/json' } })
    .get('/1')
    .reply(302, 'Moved', { location: '/one' })
    .get('/one')
    .reply(200, { id: 1 })
    .get('/2')
    .reply(404, { error: 'none' })
    .get('/3')
    .reply(200, { text: 'x'.repeat(200_000) });
  const answers = await sourceAt('https://people.test/{id}', {}, { guard: { timeout: 10_000 } }).ask(ids(1, 2, 3));
  expect(codes(answers)).toEqual([ids(1), [], 'source_invalid_reply']);
  expect(api.pendingMocks()).toEqual([]);
});
