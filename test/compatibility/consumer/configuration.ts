import { type Config, createAttache, defineConfig, defineLink, defineSource, type Filter } from 'attache-relations';

const live: Filter = {
  deleted_at: { isNull: true },
  or: [{ owner: { claim: 'sub' } }, { at: { lte: { now: true } } }],
};
const point = { lat: 'lat', lng: 'lng' } as const;

const everyKey = {
  $schema: 'attache.schema.json',
  database: {
    url: 'postgres://localhost/app',
    pool: 5,
    timezone: 'Europe/Berlin',
    onConnect: ['SET jit = off'],
    settings: { text: 'a', number: 1, flag: true, 'app.tenant': { claim: 'tenant' } },
  },
  redis: { url: 'redis://localhost', cluster: ['a:1'], sentinels: ['b:2'], name: 'main', prefix: 'app' },
  stripe: { apiKey: 'k', webhookSecret: 's', account: 'a', apiVersion: 'v', baseUrl: 'u', rate: 20, timeout: '5s' },
  auth: { apiKeys: ['a'], adminKeys: ['b'], jwt: { secret: 's', jwksUrl: 'u', issuer: 'i', audience: ['a'] } },
  cors: ['https://app.example.com'],
  limits: {
    pageSize: 1,
    depth: 1,
    includes: 1,
    conditions: 1,
    records: 1,
    scan: 1,
    calls: 1,
    timeout: '1s',
    upstreamBytes: 1,
    responseBytes: '1MiB',
    fileBytes: 1,
    cacheBytes: '1MiB',
  },
  resources: {
    users: {
      table: 'users',
      database: { url: 'sqlite:./app.db' },
      id: ['tenant', 'id'],
      fields: ['id', 'name'],
      hidden: ['notes'],
      types: { a: 'string', b: 'number', c: 'boolean' },
      scope: live,
      sort: ['-name'],
      expose: false,
      cache: { ttl: '5m', stale: '1h' },
      relations: {
        stripe: { one: 'customers', match: { stripe_id: 'id' }, filterable: true },
        listed: { many: 'users', list: { ids: 'id' }, separator: '|', filter: live, sort: ['name'], limit: 3 },
        listing: { many: 'users', listedIn: { id: 'ids' }, sort: '-name' },
        nearby: { many: 'places', near: { from: point, to: point, within: '2km' } },
        plan: { one: 'plans', during: { at: 'joined', from: 'first', to: 'last' } },
        teams: { many: 'totals', pivot: { table: 't', from: ['a', 'b'], to: 'c', fields: ['role'], filter: live } },
        far: { through: ['listed', 'stripe'] },
        subject: { morph: { type: 'kind', id: 'subject_id', to: { user: 'users', plan: 'plans' } } },
        own: { many: 'custom', link: defineLink({ keys: ({ id }) => [{ id }] }) },
      },
    },
    totals: { sql: 'SELECT 1 AS id', database: 'sqlite:./app.db', id: 'id', fields: 'id', hidden: 'a,b', sort: 'id' },
    plans: { data: [{ id: 1 }] },
    places: { file: 'places.csv' },
    customers: { stripe: 'customers', expand: 'default_source', cache: false },
    subscriptions: { stripe: 'subscriptions', params: { status: 'all' }, expand: ['latest_invoice'] },
    invoices: { stripe: 'invoices' },
    charges: { stripe: 'charges' },
    payments: { stripe: 'payment_intents' },
    products: { stripe: 'products' },
    prices: { stripe: 'prices' },
    api: { http: { url: 'u', headers: { a: 'b', c: 1 }, batch: 5, records: 'r', next: 'n', rate: 1, timeout: '1s' } },
    custom: { source: defineSource({ fetch: (keys) => keys }) },
    brought: {},
  },
} as const;

export const annotated: Config = everyKey;
await createAttache(everyKey);
await createAttache(defineConfig(everyKey));
await createAttache(annotated);

const unset = process.env.MAY_BE_UNSET;

export const fromEnvironment = defineConfig({
  database: { url: unset, pool: unset, timezone: unset, onConnect: unset, settings: { a: unset } },
  redis: { url: unset, cluster: unset, sentinels: [unset], name: unset, prefix: unset },
  stripe: {
    apiKey: unset,
    webhookSecret: unset,
    account: unset,
    apiVersion: unset,
    baseUrl: unset,
    rate: unset,
    timeout: unset,
  },
  auth: { apiKeys: [unset], adminKeys: unset, jwt: { secret: unset, jwksUrl: unset, issuer: unset, audience: unset } },
  cors: unset,
  limits: {
    pageSize: unset,
    depth: unset,
    includes: unset,
    conditions: unset,
    records: unset,
    scan: unset,
    calls: unset,
    timeout: unset,
    upstreamBytes: unset,
    responseBytes: unset,
    fileBytes: unset,
    cacheBytes: unset,
  },
  resources: {
    users: {
      table: 'users',
      database: unset,
      cache: { ttl: unset, stale: unset },
      relations: { places: { many: 'places', list: { ids: 'id' }, separator: unset, limit: unset } },
    },
    places: { file: unset },
    api: {
      http: {
        url: unset,
        headers: { a: unset },
        batch: unset,
        records: unset,
        next: unset,
        rate: unset,
        timeout: unset,
      },
    },
  },
});

defineConfig({ database: unset, redis: unset, auth: 'none', cors: '*', resources: {} });
defineConfig({ stripe: unset ? { apiKey: unset } : undefined, auth: undefined, limits: undefined, resources: {} });
defineConfig({
  resources: {
    all: { table: 't', scope: () => true },
    own: {
      table: 't',
      scope: async ({ claims, read, signal }) => signal.aborted || (await read.get('all', claims.sub)).data,
    },
  },
});

// In a plain object, each literal has widened.
const plain = { auth: 'none', resources: { customers: { stripe: 'customers', cache: false, types: { a: 'number' } } } };
await createAttache(plain);
await createAttache({ resources: { users: { table: 'users' } } } satisfies Config);

export const narrowed: Config<{ users: { table: string } }> = { resources: { users: { table: 'users' } } };
export const widened: Config<Config['resources'], string> = { auth: unset, resources: {} };
export const resource: Config['resources'][string] = { table: 'users', relations: { self: { one: 'users' } } };

// @ts-expect-error a misspelt key
defineConfig({ resources: { users: { tabel: 'users' } } });
// @ts-expect-error an unknown target
defineConfig({ resources: { users: { table: 'users', relations: { posts: { many: 'nothing' } } } } });
// @ts-expect-error an unknown kind
defineConfig({ resources: { users: { stripe: 'nothing' } } });
