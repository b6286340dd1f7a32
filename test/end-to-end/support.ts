import { SignJWT } from 'jose';
import Stripe from 'stripe';
import { onTestFinished } from 'vitest';
import { type StandInOptions, type StripeStandIn, startStripeStandIn } from '../../src/demo/stripe/stand-in.js';
import { uniquePrefix } from '../cache/harness.js';
import { startApp } from '../support/app.js';
import { createTestDatabase, type Engine, serverUrl } from '../support/servers.js';

export type Replica = Awaited<ReturnType<typeof startApp>>;

const WEBHOOK_SECRET = 'whsec_made_up_4Tn8';
const JWT = { secret: 'a-made-up-secret-of-more-than-32-bytes', issuer: 'https://issuer.test', audience: 'attache' };
export const ADMIN_KEY = 'a-made-up-key-for-operators';
export const AUTH = { adminKeys: [ADMIN_KEY], jwt: JWT };

export const PAGE = '/users?include=stripe&limit=100';

export const range = (count: number, from = 0) => Array.from({ length: count }, (_, index) => from + index);
export const idsOf = (records) => records.map((record) => record?.id ?? null);
/** For each user of a reply, the id of its customer. */
export const attached = ({ body }) => idsOf(body.data.map((user) => user.stripe));

/** The server that all tests share, under a prefix of one test's own. */
export const sharedRedis = () => ({ url: serverUrl('redis'), prefix: uniquePrefix() });

export async function bearerOf(claims: object) {
  const token = await new SignJWT({ ...claims, iss: JWT.issuer, aud: JWT.audience })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('1d')
    .sign(Buffer.from(JWT.secret));
  return { authorization: `Bearer ${token}` };
}

export async function databaseWith(sql: string, engine: Engine = 'sqlite') {
  const database = await createTestDatabase(engine);
  onTestFinished(() => database.drop());
  await database.exec(sql);
  return database;
}

/** With a deadline that no loaded machine meets by accident, unless the configuration has `limits` to say otherwise. */
export async function startReplica(config, options?: Parameters<typeof startApp>[1]): Promise<Replica> {
  const replica = await startApp({ limits: { timeout: '50s' }, ...config }, options);
  onTestFinished(() => replica.close());
  return replica;
}

const byCustomer = (kind: string) => ({ many: kind, match: { id: 'customer' }, filterable: true });

const RESOURCES = {
  users: { relations: { stripe: { one: 'customers', match: { stripe_id: 'id' }, filterable: true } } },
  customers: {
    stripe: 'customers',
    relations: {
      subscriptions: byCustomer('subscriptions'),
      invoices: byCustomer('invoices'),
      charges: byCustomer('charges'),
      payment_intents: byCustomer('payment_intents'),
    },
  },
  subscriptions: { stripe: 'subscriptions' },
  invoices: { stripe: 'invoices' },
  charges: { stripe: 'charges' },
  payment_intents: { stripe: 'payment_intents' },
};

interface Business extends StandInOptions {
  /** The `stripe_id` of users 1, 2, 3 and so on. */
  readonly users: readonly (string | null)[];
  /** Keeps the users in a database, which takes longer to start than an array. */
  readonly engine?: Engine;
}

async function sourceOf({ users, engine }: Business) {
  if (!engine) return { data: users.map((stripe_id, index) => ({ id: index + 1, stripe_id })) };
  const rows = users.map((id, index) => `(${index + 1}, ${id === null ? 'NULL' : `'${id}'`})`);
  const sql = `CREATE TABLE users (id INTEGER PRIMARY KEY, stripe_id TEXT); INSERT INTO users VALUES ${rows}`;
  return { table: 'users', database: (await databaseWith(sql, engine)).url };
}

/**
 * Users and their Stripe account. With `rateLimits` the stand-in enforces Stripe's limits and Attaché keeps
 * its default rate; without, neither holds the calls back.
 */
export async function startBusiness(options: Business) {
  const stripe = await startStripeStandIn(options);
  onTestFinished(() => stripe.close());
  const source = await sourceOf(options);
  const usuals = { ...RESOURCES, users: { ...RESOURCES.users, ...source } };

  /** Each resource that is given adds to the usual one of its name. */
  function configWith({ resources = {}, stripe: settings = {}, ...rest }: Record<string, object | undefined> = {}) {
    const merged = Object.entries(resources).map(([name, own]) => {
      const usual = usuals[name];
      return [name, { ...usual, ...own, relations: { ...usual?.relations, ...own.relations } }];
    });
    const pace = options.rateLimits ? {} : { rate: 5000, timeout: '40s' };
    return {
      stripe: { apiKey: stripe.apiKey, webhookSecret: WEBHOOK_SECRET, ...pace, ...settings, baseUrl: stripe.url },
      resources: { ...usuals, ...Object.fromEntries(merged) },
      ...rest,
    };
  }

  const replica = (more?: Parameters<typeof configWith>[0], options?: Parameters<typeof startApp>[1]) =>
    startReplica(configWith(more), options);
  return { stripe, configWith, replica };
}

/** The calls since this was last asked. */
export const takeCalls = (stripe: StripeStandIn) => stripe.calls.splice(0);

/** The headers and body of an event, as Stripe would send it. `signing` can spoil the signature. */
export function signedEvent(type: string, object: object, signing: { secret?: string; timestamp?: number } = {}) {
  const payload = JSON.stringify({ object: 'event', type, data: { object } });
  const signature = Stripe.webhooks.generateTestHeaderString({ payload, secret: WEBHOOK_SECRET, ...signing });
  return { payload, headers: { 'content-type': 'application/json', 'stripe-signature': signature } };
}

export async function sendEvent(replica: Replica, ...event: Parameters<typeof signedEvent>) {
  return (await replica.send('POST', '/webhooks/stripe', signedEvent(...event))).status;
}

export async function clear(replica: Replica, path: string) {
  return (await replica.send('DELETE', `/_cache/${path}`, { headers: { authorization: `Bearer ${ADMIN_KEY}` } }))
    .status;
}

/** Follows `meta.next` to the end, and gives each page's body. */
export async function walk(get: (url: string) => Promise<{ body }>, url: string) {
  const pages = [(await get(url)).body];
  while (pages.at(-1).meta.next) pages.push((await get(`${url}&after=${pages.at(-1).meta.next}`)).body);
  return pages;
}
