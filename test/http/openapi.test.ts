import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import openapiTypescript, { astToString } from 'openapi-typescript';
import ts from 'typescript';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { openApiDocument } from '../../src/http/openapi/document.js';
import { bracketFilters } from '../../src/http/routes/docs.js';
import { parseQuery } from '../../src/http/url/query.js';
import { startApp } from '../support/app.js';
import { createTestDatabase, serverUrl } from '../support/servers.js';
import { createShop } from './fixtures.js';

const shop = createShop();
const api = await startApp(shop.config);
const document = (await api.get('/openapi.json')).body;
afterAll(async () => {
  await api.close();
  shop.remove();
});

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

/** Ajv's complaints about a response, by the schema that the document gives for its route, status and type. */
function complaints(method, path, { status, headers, body, text }, { paths, components } = document) {
  let response = paths[path][method].responses[status];
  if (response.$ref) response = components.responses[response.$ref.split('/').at(-1)];
  if (status === 204) return response.content ?? null;
  const { schema } = response.content[headers['content-type'].split(';')[0]];
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  ajv.validate({ ...schema, components }, body ?? text);
  return ajv.errors;
}

/** A server of these resources until the test ends, and its document. */
async function documented(resources) {
  const { get, close } = await startApp({ resources });
  onTestFinished(close);
  const { status, body } = await get('/openapi.json');
  expect(status).toBe(200);
  return { get, body };
}

describe('the document', () => {
  test('passes an independent validator, with security and the webhook or without', async () => {
    const settings = { auth: { apiKeys: ['key'], adminKeys: [] }, stripe: { webhookSecret: 'whsec_test' } };
    const guarded = await openApiDocument(api.service, settings, '/api');
    for (const each of [document, guarded])
      expect(await new Validator().validate(structuredClone(each))).toEqual({ valid: true });
    expect(guarded).toMatchObject({
      openapi: '3.1.0',
      security: [{ bearer: [] }],
      paths: {
        '/healthz': { get: { security: [] } },
        '/webhooks/stripe': { post: { security: [] } },
        '/users': { get: { responses: { 401: {} } } },
      },
    });
  });

  test('is the same text every time', async () => {
    expect(JSON.stringify(await openApiDocument(api.service, api.settings))).toBe(
      (await api.get('/openapi.json')).text,
    );
  });

  test('gives fields their types and nullability', () => {
    expect(document.components.schemas.Users.properties).toMatchObject({
      id: { type: ['integer', 'string'] },
      name: { type: 'string' },
      born: { type: ['string', 'null'], format: 'date' },
      seen_at: { type: ['string', 'null'], format: 'date-time' },
      active: { type: 'boolean' },
      lat: { type: ['number', 'null'] },
    });
  });

  test('gives relations their targets, and what their links add', () => {
    const { Users, Posts, Likes } = document.components.schemas;
    const near = { items: { allOf: [ref('Shops'), { properties: { _distance_m: { type: 'number' } } }] } };
    expect(Users.properties).toMatchObject({
      posts: { type: ['array', 'null'], items: ref('Posts') },
      credit: { anyOf: [ref('Credits'), { type: 'null' }] },
      shops: near,
      roles: {
        items: { allOf: [ref('Roles'), { properties: { _pivot: { properties: { since: { format: 'date' } } } } }] },
      },
    });
    expect(Posts.properties.nearby).toMatchObject(near);
    expect(Likes.properties.subject.anyOf).toEqual([ref('Posts'), ref('Shops'), { type: 'null' }]);
  });

  test('names no field that is kept out, and no resource that cannot be reached', () => {
    expect(JSON.stringify(document)).not.toMatch(/password_hash|salary_band|audit|internal_note|role_user/i);
  });

  test('lists only include paths that work', async () => {
    const paths = document.components.schemas.UsersInclude.enum;
    expect(paths).toContain('posts.author.roles');
    for (const path of paths) expect((await api.get(`/users/1?include=${path}`)).status, path).toBe(200);
  });

  test('stays valid and bounded for names that clash and relations that loop', async () => {
    const relations = Object.fromEntries(
      [...'abcdefgh'].map((name) => [name, { one: 'problem', match: { id: 'id' } }]),
    );
    const names = ['problem', 'user_roles', 'userRoles', 'user_roles_filter', 'redefinitions', 'città', '住所'];
    const { get, body } = await documented(
      Object.fromEntries(names.map((name) => [name, { data: [{ id: 1 }], relations }])),
    );
    const validator = new Validator();
    expect(await validator.validate(structuredClone(body))).toEqual({ valid: true });
    const operationIds = Object.values(body.paths).flatMap((item) =>
      Object.values(item).map(({ operationId }) => operationId),
    );
    expect(new Set(operationIds).size).toBe(operationIds.length);
    expect(body.components.schemas.ProblemInclude.enum).toHaveLength(8 + 64);
    expect(
      body.paths['/redefinitions/{id}'].get.responses[200].content['application/json'].schema.properties.data,
    ).toEqual(ref('ReDefinitions'));
    expect((await get(`/${encodeURIComponent('住所')}/1/a`)).body.data).toEqual({ id: 1 });
  });

  test.each(['a:b', 'a*b', 'a (b)', 'a/b', 'a?b', '100%', '{a}', 'città'])(
    'gives a relation named %s a path that works',
    async (name) => {
      const { get, body } = await documented({
        items: { data: [{ id: 1 }], relations: { [name]: { one: 'items', match: { id: 'id' } } } },
      });
      const path = Object.keys(body.paths).find((each) => each.startsWith('/items/{id}/'));
      expect(path.match(/{/g)).toHaveLength(1);
      expect((await get(path.replace('{id}', '1'))).body.data).toEqual({ id: 1 });
    },
  );

  test.each(['$id', '$ref'])('takes a pivot field named %s for no keyword', async (name) => {
    const pivot = { table: 'pairs', from: 'a', to: 'b', fields: [name] };
    const { body } = await documented({
      items: { data: [{ id: 1 }], relations: { others: { many: 'items', pivot } } },
      pairs: { data: [{ a: 1, b: 1, [name]: 'x' }] },
    });
    const { schema } = body.paths['/items/{id}/others'].get.responses[200].content['application/json'];
    expect(schema.properties.data.items.allOf[1].properties._pivot.properties).toEqual({ [name]: { type: 'string' } });
  });

  test('offers no sort for records of several resources, which would be refused', async () => {
    const relations = {
      same: { many: 'items', match: { id: 'id' } },
      subject: { morph: { type: 'kind', id: 'id', to: { item: 'items', note: 'notes' } } },
      mixed: { through: ['same', 'subject'] },
    };
    const { get, body } = await documented({
      items: { data: [{ id: 1, kind: 'item' }], relations },
      notes: { data: [{ id: 1 }] },
    });
    const namesAt = (path) => body.paths[path].get.parameters.map(({ name }) => name);
    expect((await get('/items/1/mixed?sort=id')).status).toBe(400);
    expect(namesAt('/items/{id}/mixed')).not.toContain('sort');
    expect(namesAt('/items')).not.toContain('mixed.sort');
    expect(namesAt('/items')).toEqual(expect.arrayContaining(['sort', 'same.sort', 'mixed.limit']));
  });

  test('promises no format for times that are shown as they were written', async () => {
    const { get, body } = await documented({ items: { data: [{ id: 1, at: '2024-05-11 09:30' }] } });
    expect((await get('/items/1')).body.data.at).toBe('2024-05-11 09:30');
    expect(body.components.schemas.Items.properties.at).toEqual({ type: 'string', description: expect.any(String) });
  });

  test('follows a change of schema', async () => {
    const changing = createShop();
    onTestFinished(changing.remove);
    const { get, close } = await startApp(changing.config);
    onTestFinished(close);
    const fieldsAt = async (url) => Object.keys((await get(url)).body.components.schemas.Posts.properties);
    expect(await fieldsAt('/openapi.json')).toContain('title');
    changing.execute('ALTER TABLE posts DROP COLUMN title');
    expect((await get('/posts/1')).body.data).toEqual({ id: 1, user_id: 1 });
    for (const url of ['/openapi.json', '/docs/json']) expect(await fieldsAt(url)).not.toContain('title');
  });
});

describe('real responses', () => {
  test.each([
    ['/users', '/users?include=posts.author,roles,shops,credit&count=posts&total=true&explain=true'],
    ['/users', '/users?fields=name&limit=1'],
    ['/users', '/users?limit=x'],
    ['/users/{id}', '/users/1000000000000000003?include=posts'],
    ['/users/{id}', '/users/99'],
    ['/users/{id}/credit', '/users/2/credit'],
    ['/users/{id}/roles', '/users/1/roles'],
    ['/posts/{id}/author', '/posts/1/author'],
    ['/posts/{id}/nearby', '/posts/1/nearby'],
    ['/likes', '/likes?include=subject'],
  ])('fit %s (%s)', async (path, url) => {
    expect(complaints('get', path, await api.get(url))).toBeNull();
  });

  const TYPED = {
    postgres: `CREATE TABLE things (id bigint PRIMARY KEY, n int NOT NULL, price numeric(8,2), ratio float8, key uuid,
        at timestamptz, tags text[], big bigint[], doc jsonb, bytes bytea, span interval);
      INSERT INTO things VALUES (9007199254740993, 1, 1.5, 'NaN', gen_random_uuid(), 'infinity', '{a,NULL}',
        '{1,9007199254740993}', '"text"', 'x', '1 day');
      INSERT INTO things (id, n) VALUES (1, 0)`,
    mysql: `CREATE TABLE things (id bigint unsigned PRIMARY KEY, n int NOT NULL, price decimal(8,2), ratio double,
        flag tinyint(1), at datetime(6), doc json, bytes blob, span time, made year);
      INSERT INTO things VALUES (9007199254740993, 1, 1.5, 0.5, 1, '2024-05-11 09:30:00.061', '[1]', 'x', '01:00', 2024);
      INSERT INTO things (id, n) VALUES (1, 0)`,
  };

  for (const [engine, sql] of Object.entries(TYPED)) {
    test.skipIf(!serverUrl(engine))(`fit the column types of ${engine}`, async () => {
      const database = await createTestDatabase(engine);
      onTestFinished(database.drop);
      await database.exec(sql);
      const { get, close } = await startApp({ database: database.url, resources: { things: { table: 'things' } } });
      onTestFinished(close);
      const [page, { body }] = [await get('/things'), await get('/openapi.json')];
      expect(page.body.data).toHaveLength(2);
      expect(complaints('get', '/things', page, body)).toBeNull();
      expect(body.components.schemas.Things.properties).toMatchObject({
        n: { type: 'integer' },
        price: { type: ['string', 'null'] },
      });
    });
  }

  test('would be caught if they did not fit', async () => {
    const response = await api.get('/users/1?include=posts');
    response.body.data.posts[0].title = null;
    expect(complaints('get', '/users/{id}', response)).not.toBeNull();
  });

  test('fit every operation, tried with its own examples', async () => {
    for (const [path, item] of Object.entries(document.paths)) {
      for (const [method, { parameters = [], requestBody }] of Object.entries(item)) {
        const url = path.replace(/{(\w+)}/g, (_match, name) => parameters.find((each) => each.name === name).example);
        const response = await api.send(method, url, { payload: requestBody?.content['application/json'].example });
        expect([200, 204, 404], url).toContain(response.status);
        expect(complaints(method, path, response), url).toBeNull();
      }
    }
  });
});

const CLIENT = `
  import createClient from 'openapi-fetch';
  import type { paths } from './schema.js';

  export async function run(baseUrl: string) {
    const client = createClient<paths>({ baseUrl });
    const page = await client.GET('/users', {
      params: { query: { include: ['posts', 'shops'], filter: { name: 'Ada' }, 'posts.limit': 1 } },
    });
    const user = page.data?.data[0];
    const title: string | undefined = user?.posts?.[0]?.title;
    const metres: number | undefined = user?.shops?.[0]?._distance_m;
    const stock = await client.GET('/stock/{id}', { params: { path: { id: ['a,b', 'c'] } } });
    const found = await client.POST('/users/lookup', { body: { ids: [2, 99] } });
    const absent = await client.GET('/users/{id}', { params: { path: { id: 99 } } });
    return [title, Math.round(metres ?? 0), stock.data?.data.units, found.data?.data.map((each) => each?.name), absent.error?.code];
  }

  export function mistakes(user: import('./schema.js').components['schemas']['Users']) {
    // @ts-expect-error
    createClient<paths>().GET('/users', { params: { query: { include: ['psts'] } } });
    // @ts-expect-error
    user.salary_band;
    // @ts-expect-error
    const born: string | undefined = user.born;
  }
`;

test('a generated client compiles, catches mistakes, and calls the server', async () => {
  // Under node_modules, so that its imports resolve.
  mkdirSync('node_modules/.cache', { recursive: true });
  const folder = mkdtempSync(resolve('node_modules/.cache/client-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'schema.ts'), astToString(await openapiTypescript(structuredClone(document))));
  writeFileSync(join(folder, 'client.mts'), CLIENT);
  const options = { strict: true, skipLibCheck: true, types: [], module: ts.ModuleKind.NodeNext };
  const program = ts.createProgram([join(folder, 'client.mts')], options);
  expect(
    ts.getPreEmitDiagnostics(program).map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')),
  ).toEqual([]);
  program.emit();

  const { run } = await import(join(folder, 'client.mjs'));
  const answers = await run(await api.app.listen({ host: '127.0.0.1', port: 0 }));
  expect(answers).toEqual(['First', 111, 1, ['Smith, Jo', undefined], 'not_found']);
});

describe('Swagger UI', () => {
  test('is served with all that it loads', async () => {
    const { text, headers } = await api.get('/docs');
    const assets = [...text.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, url]) => url);
    expect(assets.length).toBeGreaterThan(3);
    for (const url of assets) {
      expect(url).toMatch(/^\/docs\//);
      expect((await api.get(url)).status).toBe(200);
    }
    expect(headers['content-security-policy']).toContain("default-src 'self'");
  });

  test('is given no cycle to expand', async () => {
    const { schemas } = (await api.get('/docs/json')).body.components;
    expect(schemas.Posts.properties.author.anyOf[0]).toEqual({ type: 'object', title: 'Users' });
  });

  test('has its nested filters put into brackets', () => {
    const filter = { age: { gte: '18', nin: [] }, or: [{ name: { in: ['Jo', 'A, B'] } }], title: '{draft' };
    const pairs = Object.entries(filter).map(([key, value]) => [
      `filter[${key}]`,
      key === 'title' ? value : JSON.stringify(value),
    ]);
    const { url } = bracketFilters({ url: `/users?${new URLSearchParams(pairs)}` });
    expect(parseQuery(url.split('?')[1], { depth: 6 })).toEqual({ filter });
  });
});
