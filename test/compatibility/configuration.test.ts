import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { Redis } from 'ioredis';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { describe, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { canStart, serverUrl, startRedisCluster, startRedisSentinel } from '../support/servers.js';
import { ofCall, ofResponse } from './support/answers.js';
import { folderWith } from './support/folder.js';
import { mount, open } from './support/library.js';
import { load } from './support/package.js';
import { recording } from './support/recording.js';
import { bearer } from './support/service.js';
import { CONFIG, useWorld } from './support/world.js';

// The keys that fixtures/attache.config.yaml leaves out, each with an effect that shows it was heeded.

const { same } = recording('configuration');
const world = useWorld();

const list = (config: unknown, query = {}, options = {}) =>
  ofCall(open(config).then((attache) => attache.list('rows', query, options)));

const ROWS = { rows: { data: [{ id: 1 }] } };

/** Rows that lead to themselves, to a file and to a route of the mock. */
const linked = (route = 'versions', http = {}) => ({
  rows: {
    data: [{ id: 1 }, { id: 2 }],
    relations: {
      self: { one: 'rows', match: { id: 'id' } },
      api: { one: 'api', match: { id: 'id' }, filterable: true },
    },
  },
  api: { http: { url: `${world.remote.url}/${route}/{id}`, ...http } },
});

same('the JSON Schema accepts the fixtures', () => {
  const schema = load('attache-relations/attache.schema.json');
  return new Ajv({ strict: false }).validate(schema, parse(readFileSync(CONFIG, 'utf8')));
});

const CODE = `import { defineConfig } from 'attache-relations';\nexport default defineConfig({ resources: ${JSON.stringify(ROWS)} });`;
for (const [ending, text] of Object.entries({
  yml: 'resources: { rows: { data: [{ id: 1 }] } }',
  json: JSON.stringify({ $schema: 'attache.schema.json', auth: 'none', cors: '*', resources: ROWS }),
  ts: CODE,
  js: CODE,
  mjs: CODE,
})) {
  const name = `attache.config.${ending}`;
  same(name, () => list(join(folderWith({ [name]: text }), name)));
}

same('variables, and .env', () => {
  const folder = folderWith({
    '.env': 'COMPATIBILITY_FILE=rows.csv\nCOMPATIBILITY_SIZE=5',
    'rows.csv': 'id\n1\n',
    'a.yaml': `redis: \${COMPATIBILITY_UNSET:-}
limits: { pageSize: '\${COMPATIBILITY_SIZE}' }
resources:
  rows: { file: '\${COMPATIBILITY_FILE}', relations: { text: { one: text, match: { id: id } } } }
  text: { data: [{ id: 1, literal: '$\${A}', fallback: '\${COMPATIBILITY_UNSET:-b}' }] }`,
  });
  return list(join(folder, 'a.yaml'), { include: 'text' });
});

for (const [name, content, keys] of [
  ['tabs.tsv', 'id\tname\r\n1\tAnn\r\n'],
  ['semicolons.csv', 'A title\n\nid;price\n1;1,5\n'],
  ['utf-16.csv', Buffer.from('\ufeffid,name\n1,Zoë\n', 'utf16le')],
  ['windows-1252.csv', Buffer.from('id,name\n1,Zoë\n', 'latin1')],
  [
    'typed.csv',
    'id,Unit Price,sold\n1,"$1,200.50",true\n',
    { types: { id: 'string', unit_price: 'number', sold: 'boolean' } },
  ],
  ['lines.jsonl', '{"id":2}\n{"id":1}\n'],
] as const) {
  same(`file ${name}`, () =>
    list({ resources: { rows: { file: join(folderWith({ [name]: content }), name), ...keys } } }),
  );
}

for (const [limits, query] of [
  [{ pageSize: 1 }, { limit: 2 }],
  [{ depth: 1 }, { include: 'self.self' }],
  [{ includes: 1 }, { include: 'self,api' }],
  [{ conditions: 1 }, { filter: { id: { gt: 0, lt: 9 } } }],
  [{ records: 3 }, { include: 'self' }],
  [{ scan: 1 }, { filter: { 'api.version': 1 } }],
  [{ calls: 1 }, { filter: { 'api.version': 1 } }],
  [{ responseBytes: 10 }, {}],
  [{ upstreamBytes: '5B' }, { include: 'api' }],
  [{ cacheBytes: '1MiB' }, { include: 'api' }],
]) {
  same(`limits ${JSON.stringify(limits)}`, () => list({ limits, resources: linked() }, query));
}
same('limits.fileBytes', () =>
  list({ limits: { fileBytes: 2 }, resources: { rows: { file: join(folderWith({ 'a.csv': 'id\n1\n' }), 'a.csv') } } }),
);
same('limits.timeout', () =>
  list({ limits: { timeout: '50ms' }, resources: { rows: { ...ROWS.rows, scope: () => new Promise(() => {}) } } }),
);
same('http.timeout', () => list({ resources: linked('silent', { timeout: '20ms' }) }, { include: 'api' }));

same('an unknown key', () => list({ nothing: 1, resources: ROWS }));
same('an unknown table', () => list({ database: world.database.url, resources: { rows: { table: 'nothing' } } }));
same('a database that hangs up', () =>
  list({ database: `postgres://user@${world.remote.host}/app`, resources: { rows: { table: 'tags' } } }),
);

same("database.pool and timezone, and a resource's own database", () => {
  const database = { url: world.database.url, pool: 1, timezone: 'Europe/Berlin' };
  return list({ resources: { rows: { table: 'authors', database, fields: 'id,joined' } } }, { limit: 2 });
});

for (const [engine, onConnect, columns] of [
  [
    'postgres',
    "SET app.greeting = 'hello'",
    ['greeting', 'tenant', 'plan'].map((name) => `current_setting('app.${name}', true) AS ${name}`),
  ],
  [
    'mysql',
    "SET @`app.greeting` = 'hello'",
    ['greeting', 'tenant', 'plan'].map((name) => `CAST(@\`app.${name}\` AS CHAR(20)) AS ${name}`),
  ],
] as const) {
  describe.skipIf(!serverUrl(engine))(engine, () => {
    const own = useWorld(engine);
    same('database.onConnect and settings', () => {
      const settings = { 'app.tenant': { claim: 'tenant' }, 'app.plan': 'pro' };
      const url = own.database.url.replace(/^postgres:/, 'postgresql:').replace(/^mysql:/, 'mariadb:');
      const resources = { rows: { sql: `SELECT 1 AS id, ${columns}` } };
      return list(
        { database: { url, onConnect: [onConnect], settings }, resources },
        {},
        { claims: { tenant: 'acme' } },
      );
    });
  });
}

same('stripe.account and apiVersion', async () => {
  const stripe = {
    apiKey: 'sk_test_a',
    baseUrl: world.remote.url,
    account: 'acct_1',
    apiVersion: '2024-06-20',
    timeout: '9s',
  };
  const rows = { data: [{ id: 'prod_1' }], relations: { product: { one: 'products', match: { id: 'id' } } } };
  const answer = await list({ stripe, resources: { rows, products: { stripe: 'products' } } }, { include: 'product' });
  const headers = world.remote.state.stripeHeaders;
  return { answer, sent: ['authorization', 'stripe-account', 'stripe-version'].map((name) => headers[name]) };
});

for (const route of ['jwks', 'down']) {
  same(`auth.jwt.jwksUrl at /${route}`, async () => {
    const { publicKey, privateKey } = await generateKeyPair('ES256');
    world.remote.state.keys = [await exportJWK(publicKey)];
    const token = new SignJWT({ aud: 'b' }).setProtectedHeader({ alg: 'ES256' }).setExpirationTime('10m');
    const auth = { jwt: { jwksUrl: `${world.remote.url}/${route}`, audience: ['a', 'b'] } };
    const get = await mount({ config: { auth, resources: ROWS } });
    return ofResponse(await get('/rows', bearer(await token.sign(privateKey))));
  });
}

/** What a second instance sees after the source has changed: the first one's entries, if they share a cache. */
async function throughSharedCache(redis: unknown) {
  const read = (version: number) => {
    world.remote.state.version = version;
    return list({ redis, resources: linked() }, { include: 'api' });
  };
  await read(1);
  return read(2);
}

same('a Redis that hangs up', async () => {
  const attache = await open({ redis: `redis://${world.remote.host}`, resources: linked('profiles') });
  return {
    read: await ofCall(attache.list('rows', { include: 'api' })),
    invalidate: await ofCall(attache.invalidate('api')),
  };
});

describe.skipIf(!serverUrl('redis'))('redis', () => {
  same('redis.url and prefix', async () => {
    const [url, prefix] = [serverUrl('redis') as string, `compatibility-${crypto.randomUUID()}`];
    const answer = await throughSharedCache({ url, prefix });
    const client = new Redis(url);
    onTestFinished(() => client.disconnect());
    return { answer, prefixed: (await client.keys(`*${prefix}*`)).length > 0 };
  });
});

describe.skipIf(!canStart('redis'))('several Redis nodes', () => {
  same('redis.cluster', async () => {
    const { urls, stop } = await startRedisCluster();
    onTestFinished(stop);
    return throughSharedCache({ cluster: urls });
  });
  same('redis.sentinels and name', async () => {
    const { sentinels, name, stop } = await startRedisSentinel();
    onTestFinished(stop);
    return throughSharedCache({ sentinels, name });
  });
});
