import { expect, test } from 'vitest';
import { bearer, JWT_SECRET, signedIn } from '../safety/callers.js';
import { databaseWith, describeEach, outcome } from '../safety/stores.js';
import { logLines, serveProcess, startApi } from './support.js';

describeEach(['postgres'], 'what an operator sees', (engine) => {
  test('tells what happened to each request, and holds no credential, claim or value', async () => {
    const database = await databaseWith(
      engine,
      "CREATE TABLE users (id int PRIMARY KEY, email text); INSERT INTO users VALUES (1, 'covert@example.com'), (2, '')",
    );
    const api = await startApi(({ id, answer }) => (id === 1 ? answer() : answer({ error: 'covert-echo' }, 401)));
    const server = await serveProcess({
      database: { url: database.url, settings: { 'app.user': { claim: 'sub' } } },
      auth: { apiKeys: 'covert-reader', adminKeys: 'covert-admin', jwt: { secret: JWT_SECRET } },
      resources: {
        users: { table: 'users', relations: { detail: { one: 'details', match: { id: 'id' } } } },
        broken: { sql: 'SELECT id, 1 / (id - id) AS ratio FROM users' },
        details: { http: { url: `${api.url}/{id}?key=covert-query`, headers: { 'x-key': 'covert-header' } } },
      },
    });
    const [user, admin] = [await signedIn({ sub: 'covert-subject' }), bearer('covert-admin')];
    const as = (headers, id) => ({ ...headers, 'x-request-id': id });

    await server.get('/users?filter[email]=covert@example.com&include=detail', as(user, 'found'));
    const shown = [
      await server.get('/users?fields=id&include=detail&explain=true', as(admin, 'partial')),
      await server.get('/users/2/detail', as(user, 'refused')),
      await server.get('/broken', as(bearer('covert-reader'), 'broken')),
      await server.get('/users', as(bearer('covert-guess'), 'stranger')),
      await server.get('/healthz'),
      await server.get('/readyz'),
      await server.get('/openapi.json'),
      await server.get('/metrics', admin),
    ];
    expect(outcome(await server.get('/metrics', user))).toEqual([403, 'forbidden']);
    const { stdout, stderr } = await server.stop();

    for (const text of [stdout, stderr, ...shown.map((response) => response.text)]) {
      expect(text.match(/.{0,80}covert.{0,20}/g)).toBeNull();
      for (const secret of [JWT_SECRET, user.authorization.slice(-20), database.url])
        expect(text).not.toContain(secret);
    }
    const lines = Object.fromEntries(logLines(stdout).map((line) => [line.requestId, line]));
    expect(lines).toMatchObject({
      found: { route: '/users', status: 200 },
      refused: { status: 502, code: 'source_refused' },
      broken: { status: 500, causes: [expect.stringContaining('division by zero')] },
      stranger: { status: 401 },
    });
    for (const series of [
      'attache_requests_total{route="/users",status="200"} 2',
      'attache_sql_statements_total{resource="users"} 3',
      'attache_remote_calls_total{source="details"',
      'attache_cache_keys_total{result="hit"} 1',
      'attache_breaker_state{source="details"} 0',
    ]) {
      expect(shown.at(-1).text).toContain(series);
    }
  });
});
