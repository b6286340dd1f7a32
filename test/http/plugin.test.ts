import cors from '@fastify/cors';
import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import Fastify from 'fastify';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { attachePlugin } from '../../src/plugin.js';
import { createTestDatabase, serverUrl } from '../support/servers.js';
import { createHeld, createShop, LONG_SLUG } from './fixtures.js';

const PEOPLE = { resources: { people: { data: [{ id: 1 }] } } };

describe('inside an application with plugins, hooks and routes of its own', () => {
  const shop = createShop();
  const host = Fastify();
  const ask = (url, options = {}) => host.inject({ url, ...options, headers: { cookie: 'in', ...options.headers } });

  beforeAll(async () => {
    await host.register(cors, { origin: ['https://host.test'] });
    await host.register(swagger, { openapi: { info: { title: 'Host', version: '1' } } });
    await host.register(swaggerUi, { routePrefix: '/docs' });
    host.addContentTypeParser('*', (_request, _body, done) => done(null, 'parsed by the host'));
    host.setErrorHandler((error, _request, reply) => reply.code(418).send({ host: error.message }));
    host.setNotFoundHandler((_request, reply) => reply.code(404).send({ host: 'not found' }));
    host.addHook('onRequest', async (request) => {
      if (request.headers.cookie !== 'in') throw new Error('sign in');
    });
    await host.register(attachePlugin, { config: shop.config, prefix: '/api' });
    const guarded = { ...PEOPLE, auth: { apiKeys: ['a-key-for-reading'] }, cors: ['https://partner.test'] };
    await host.register(attachePlugin, { config: guarded, prefix: '/v2/partners/' });
    host.post('/api/users', async (request) => ({ created: request.body }));
    host.get('/api/users/me', async () => ({ me: true }));
  });
  afterAll(async () => {
    await host.close();
    shop.remove();
  });

  test('the routes answer under the prefix', async () => {
    expect((await ask('/api/users/1/posts?fields=id')).json().data).toEqual([{ id: 1 }, { id: 2 }]);
    expect((await ask(`/api/pages/${LONG_SLUG}`)).json().data).toEqual({ slug: LONG_SLUG });
    expect((await ask('/api')).json().resources[0].url).toBe('/api/users');
    expect((await ask('/api/_cache/credits/1', { method: 'DELETE' })).statusCode).toBe(204);
  });

  test('each side keeps its own routes and body parsers', async () => {
    const headers = { 'content-type': 'application/json' };
    const lookup = await ask('/api/users/lookup?fields=name', {
      method: 'POST',
      headers,
      payload: '{"ids":[1000000000000000003]}',
    });
    expect(lookup.json().data).toEqual([{ name: 'Zoë' }]);
    expect((await ask('/api/users', { method: 'POST', payload: { a: 1 } })).json()).toEqual({ created: { a: 1 } });
    expect((await ask('/api/users/me')).json()).toEqual({ me: true });
  });

  test('each side answers its own failures', async () => {
    expect((await ask('/api/users', { headers: { cookie: 'out' } })).json()).toEqual({ host: 'sign in' });
    expect((await ask('/elsewhere')).json()).toEqual({ host: 'not found' });
    expect((await ask('/api/usres')).json().code).toBe('not_found');
    expect((await ask('/api/users?limit=x')).json().code).toBe('invalid_request');
  });

  test('each side has its own documentation', async () => {
    expect(Object.keys((await ask('/docs/json')).json().paths)).toEqual(['/api/users', '/api/users/me']);
    for (const url of ['/api/openapi.json', '/api/docs/json']) {
      expect((await ask(url)).json()).toMatchObject({ servers: [{ url: '/api' }], paths: { '/users': {} } });
    }
    const script = /src="([^"]*bundle.js)"/.exec((await ask('/v2/partners/docs')).body)[1];
    expect(script).toBe('/v2/partners/docs/static/swagger-ui-bundle.js');
    expect((await ask(script)).statusCode).toBe(200);
  });

  test('a second registration has its own auth, origins and metrics', async () => {
    expect((await ask('/v2/partners/people')).statusCode).toBe(401);
    const headers = { authorization: 'Bearer a-key-for-reading' };
    expect((await ask('/v2/partners/people/1', { headers })).json().data).toEqual({ id: 1 });
    expect((await ask('/api/metrics')).body).not.toContain('people');

    const allows = async (url, origin, method) =>
      (await ask(url, { method, headers: { origin, 'access-control-request-method': 'GET' } })).headers[
        'access-control-allow-origin'
      ] === origin;
    for (const method of ['OPTIONS', 'GET']) {
      expect(await allows('/v2/partners/people', 'https://partner.test', method)).toBe(true);
      expect(await allows('/api/users', 'https://partner.test', method)).toBe(false);
      expect(await allows('/api/users', 'https://host.test', method)).toBe(true);
    }
  });
});

test('without a prefix, unknown paths are left to the application', async () => {
  const host = Fastify().register(attachePlugin, { config: PEOPLE });
  host.setNotFoundHandler((_request, reply) => reply.code(404).send({ host: true }));
  onTestFinished(() => host.close());
  expect((await host.inject('/people/1')).json().data).toEqual({ id: 1 });
  expect((await host.inject('/elsewhere')).json()).toEqual({ host: true });
});

test('closing the application lets a request in flight finish', async () => {
  const { config, signals, release } = createHeld();
  const host = Fastify().register(attachePlugin, { config, prefix: '/api' });
  const asked = host.inject({ url: '/api/items/1?include=detail' }).then((response) => response.json());
  await vi.waitFor(() => expect(signals).toHaveLength(1), { timeout: 30_000 });
  const closed = host.close();
  setTimeout(release, 50);
  await closed;
  expect((await asked).data).toEqual({ id: 1, detail: { id: 1 } });
});

test.skipIf(!serverUrl('postgres'))('its database connections close with the application', async () => {
  const database = await createTestDatabase('postgres');
  onTestFinished(database.drop);
  const others = () =>
    database.query(`SELECT pid FROM pg_stat_activity
      WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()`);
  const config = { database: database.url, resources: { ones: { sql: 'SELECT 1 AS id' } } };
  const host = Fastify().register(attachePlugin, { config, prefix: '/api' });
  expect((await host.inject('/api/ones')).json().data).toEqual([{ id: 1 }]);
  expect(await others()).not.toEqual([]);
  await host.close();
  await vi.waitFor(async () => expect(await others()).toEqual([]), { timeout: 5000 });
});

test('a mistake in the configuration stops the application from starting', async () => {
  const host = Fastify().register(attachePlugin, { config: { ...PEOPLE, limit: {} } });
  await expect(host.ready()).rejects.toThrow(/limits/);
});
