import { expect, test } from 'vitest';
import { MOST_IN_FLIGHT } from '../../../src/http/endpoint.js';
import { databaseWith, describeEach, idsOf, outcome, range, serving } from '../safety/stores.js';
import { PATIENTLY } from './support.js';

const LOCKS = {
  postgres: ['BEGIN; LOCK TABLE items', 'COMMIT'],
  mysql: ['LOCK TABLES items WRITE', 'UNLOCK TABLES'],
};

describeEach(Object.keys(LOCKS), 'while the database holds every request up', (engine) => {
  test('those past the bound get 503 at once, probes are answered, and the rest are served in the end', async () => {
    const database = await databaseWith(
      engine,
      'CREATE TABLE items (id INT PRIMARY KEY); INSERT INTO items VALUES (1)',
    );
    const app = await serving({
      database: { url: database.url, pool: 3 },
      limits: { timeout: '10m' },
      resources: { items: { table: 'items' } },
    });
    const [lock, unlock] = LOCKS[engine];
    await database.exec(lock);
    const answered = [];
    const requests = range(MOST_IN_FLIGHT + 10, async () => answered.push(await app.get('/items')));
    try {
      await expect.poll(() => answered.length, PATIENTLY).toBe(10);
      for (const path of ['/healthz', '/readyz', '/metrics']) expect((await app.get(path)).status, path).toBe(200);
    } finally {
      await database.exec(unlock);
    }
    await Promise.all(requests);
    for (const refused of answered.slice(0, 10)) {
      expect([...outcome(refused), refused.headers['retry-after']]).toEqual([503, 'overloaded', '1']);
    }
    expect(answered.slice(10).flatMap(idsOf)).toEqual(range(MOST_IN_FLIGHT, () => 1));
  });
});
