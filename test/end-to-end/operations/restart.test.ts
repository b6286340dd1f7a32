import { expect, onTestFinished, test } from 'vitest';
import { canStart, createTestDatabase, startPostgres } from '../../support/servers.js';
import { range } from '../safety/stores.js';
import { PATIENTLY, serveProcess } from './support.js';

const EXPECTED = [{ id: 1, posts: [{ id: 7, user_id: 1 }] }];

test.skipIf(!canStart('postgres'))(
  'PostgreSQL restarted under load gives 503s and then 200s, from the same process',
  async () => {
    const postgres = await startPostgres();
    onTestFinished(() => postgres.stop());
    const database = await createTestDatabase('postgres', postgres.url);
    await database.exec(`
      CREATE TABLE users (id int PRIMARY KEY); INSERT INTO users VALUES (1);
      CREATE TABLE posts (id int PRIMARY KEY, user_id int); INSERT INTO posts VALUES (7, 1)`);
    const server = await serveProcess({
      database: { url: database.url, pool: 4 },
      limits: { timeout: '50s' },
      resources: {
        users: { table: 'users', relations: { posts: { many: 'posts', match: { id: 'user_id' } } } },
        posts: { table: 'posts' },
      },
    });

    const answers = [];
    let isLoading = true;
    const clients = range(6, async () => {
      while (isLoading) answers.push(await server.get('/users?include=posts'));
    });
    const isWhole = ({ status, body }) => status === 200 && !body.errors;
    const expectRunOf = (holds) => expect.poll(() => answers.slice(-30).filter(holds).length, PATIENTLY).toBe(30);
    const probes = () => Promise.all(['/healthz', '/readyz'].map(async (path) => (await server.get(path)).status));
    try {
      await expectRunOf(isWhole);
      await postgres.kill();
      await expectRunOf(({ status }) => status === 503);
      expect(await probes()).toEqual([200, 503]);
      await postgres.start();
      await expectRunOf(isWhole);
      expect(await probes()).toEqual([200, 200]);
    } finally {
      isLoading = false;
      await Promise.all(clients);
    }

    for (const answer of answers) {
      // A request that lost the database between its two statements has its page, and says what it lacks.
      const failure = answer.body.errors?.[0] ?? answer.body;
      if (isWhole(answer)) expect(answer.body.data).toEqual(EXPECTED);
      else expect(failure).toMatchObject({ code: 'database_unavailable', retryable: true });
    }
    expect(await server.stop()).toMatchObject({ code: 0, stderr: '' });
  },
  180_000,
);
