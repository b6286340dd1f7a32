import { expect, it } from 'vitest';
import { eventually } from '../cache/harness.js';
import { startApi } from '../sources/http/api.js';
import { range, startReplica } from './support.js';

it('fails only the request whose replies are too large together, and not one that shares its load', async () => {
  const json = { text: 'x'.repeat(6000) };
  let answerSecond: (() => void) | undefined;
  const api = await startApi((url, response) => {
    if (url.pathname !== '/2' || answerSecond) return { json };
    answerSecond = () => response.end(JSON.stringify(json));
  });
  const { get } = await startReplica({
    limits: { responseBytes: 10_000 },
    resources: {
      teams: { data: range(2, 1).map((id) => ({ id })), relations: { page: { one: 'pages', match: { id: 'id' } } } },
      pages: { http: { url: `${api.base}/{id}` } },
    },
  });
  const both = get('/teams?include=page');
  await eventually(() => expect(api.paths).toHaveLength(2));
  const second = get('/teams/2?include=page');
  // Once a read that began after it has ended, `second` is waiting for the load.
  await get('/teams/1?include=page');
  answerSecond?.();
  expect((await second).body.data.page).toEqual(json);
  expect((await both).body.errors).toMatchObject([{ code: 'bytes_exhausted', ids: [2] }]);
});
