import { expect, test } from 'vitest';
import { databaseWith, dataOf, describeEach, ENGINES, range } from '../safety/stores.js';
import { logLines, PATIENTLY, serveProcess, startApi } from './support.js';

describeEach(ENGINES, 'SIGTERM', (engine) => {
  test('loses no request in flight, even one that has yet to reach the database again', async () => {
    const database = await databaseWith(
      engine,
      `CREATE TABLE items (id INT PRIMARY KEY); INSERT INTO items VALUES ${range(5, (id) => `(${id})`)}`,
    );
    const api = await startApi();
    const match = { id: 'id' };
    const server = await serveProcess({
      database: database.url,
      limits: { timeout: '50s' },
      resources: {
        items: { table: 'items', relations: { detail: { one: 'details', match } } },
        details: { http: { url: `${api.url}/{id}`, timeout: '50s' }, relations: { item: { one: 'items', match } } },
      },
    });
    const inFlight = range(5, (id) => server.get(`/items/${id}?include=detail.item`));
    await expect.poll(() => api.calls.length, PATIENTLY).toBe(5);

    const ended = server.stop('SIGTERM');
    const readiness = () => server.get('/readyz').catch(() => ({ status: 'refused' }));
    await expect.poll(async () => (await readiness()).status, PATIENTLY).not.toBe(200);
    for (const call of api.calls) call.answer();

    expect((await Promise.all(inFlight)).map(dataOf)).toEqual(range(5, (id) => ({ id, detail: { id, item: { id } } })));
    const { code, stdout, stderr } = await ended;
    expect([code, stderr]).toEqual([0, '']);
    expect(logLines(stdout).filter(({ route, status }) => route === '/items/{id}' && status === 200)).toHaveLength(5);
  });
});
