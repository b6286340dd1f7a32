import type { Program } from '../harness/servers.js';

export interface Contender {
  readonly name: string;
  readonly program: Program;
  /** Asked in turn. */
  readonly paths: readonly string[];
  /** Finds the records in an answer's `data`, if they are not the whole of it. */
  readonly records?: (data: unknown) => unknown;
}

export interface Work {
  readonly name: string;
  readonly title: string;
  readonly note: string;
  readonly needs?: 'stripe' | 'file';
  /** An include path, and how many records the seed puts at the end of it. */
  readonly expect: readonly [include: string, records: number];
  readonly contenders: readonly Contender[];
  /** Attaché's requests a second, as a multiple of the fastest of those named. */
  readonly targets: readonly { readonly times: number; readonly of: readonly string[] }[];
}

export const ATTACHE = 'attache';
export const SHOPS_NEARBY = 985;

const ORMS = ['drizzle', 'objection'];
const USER_IDS = Array.from({ length: 100 }, (_, index) => index + 1);

/** As it usually runs, and with its rows parsed by `pg`. */
const attache = (config: string, ...paths: string[]): Contender[] => [
  { name: ATTACHE, program: { config }, paths },
  { name: 'attache-fallback', program: { config, preload: 'pg-fallback' }, paths },
];
const peer = (name: string, ...paths: string[]): Contender => ({ name, program: { peer: name }, paths });
const orms = (route: string): Contender[] => ORMS.map((name) => peer(name, `/users/${route}?limit=100`));

const CUSTOMERS_QUERY = `{ users(limit: 100) { id name email active stripe_id created_at stripe {
  id object address { city country line1 line2 postal_code state } balance created currency customer_account
  default_source delinquent description discount email invoice_prefix
  invoice_settings { custom_fields default_payment_method footer rendering_options } livemode metadata name
  next_invoice_sequence phone preferred_locales shipping tax_exempt test_clock } } }`;

const EACH_EVENT = 'plain-sql sends one prepared bounding-box query for each event, all at once, to an index.';

export const WORKS: readonly Work[] = [
  {
    name: 'customers',
    title: '100 users with warm Stripe customers',
    note:
      'hand-written is Fastify, a prepared Drizzle query, DataLoader and Redis `MGET`. stitching delegates in ' +
      'batches to the same query and cache. A floor is bare `node:http`, one prepared statement and cached text; ' +
      'in floor-pg, PostgreSQL writes the JSON of the rows.',
    needs: 'stripe',
    expect: ['stripe', 100],
    contenders: [
      ...attache('stripe', '/users?include=stripe&limit=100'),
      peer('hand-written', '/users?limit=100'),
      {
        ...peer('stitching', `/graphql?${new URLSearchParams({ query: CUSTOMERS_QUERY })}`),
        records: (data) => (data as { users: unknown }).users,
      },
      peer('floor', '/users'),
      { name: 'floor-pg', program: { peer: 'floor', args: ['postgres'] }, paths: ['/users'] },
    ],
    targets: [
      { times: 2.5, of: ['hand-written'] },
      { times: 0.7, of: ['floor', 'floor-pg'] },
    ],
  },
  {
    name: 'posts',
    title: '100 users with 10 posts each',
    note: 'drizzle runs a prepared relational query; objection runs `withGraphFetched`.',
    expect: ['posts', 1000],
    contenders: [...attache('sql', '/users?include=posts&limit=100'), ...orms('posts')],
    targets: [{ times: 1.5, of: ORMS }],
  },
  {
    name: 'latest',
    title: '100 users with the latest 3 of 1,000 articles each',
    note: 'Both peers limit each user by a lateral join on the index, and fetch no other article.',
    expect: ['articles', 300],
    contenders: [
      ...attache('sql', '/users?include=articles&articles.sort=-id&articles.limit=3&limit=100'),
      ...orms('latest'),
    ],
    targets: [{ times: 1, of: ORMS }],
  },
  {
    name: 'nested',
    title: 'A chain of four tables, nested',
    note: '100 users, their 200 accounts, their 400 contacts and their 1,200 orders, with every level in the answer.',
    expect: ['accounts.contacts.orders', 1200],
    contenders: [...attache('sql', '/users?include=accounts.contacts.orders&limit=100'), ...orms('accounts')],
    targets: [{ times: 1, of: ORMS }],
  },
  {
    name: 'through',
    title: 'A chain of four tables, ends only',
    note: 'The same 1,200 orders directly under their users. drizzle flattens a relational query; objection joins.',
    expect: ['orders', 1200],
    contenders: [...attache('sql', '/users?include=orders&limit=100'), ...orms('orders')],
    targets: [{ times: 1, of: ORMS }],
  },
  {
    name: 'near-sql',
    title: '100 events with the shops within 500 m, among 100,000 in SQL',
    note: EACH_EVENT,
    expect: ['shops', SHOPS_NEARBY],
    contenders: [...attache('sql', '/events?include=shops&limit=100'), peer('plain-sql', '/events/shops?limit=100')],
    targets: [{ times: 3, of: ['plain-sql'] }],
  },
  {
    name: 'near-file',
    title: '100 events with the shops within 500 m, among 100,000 in a file',
    note: `Attaché reads the same shops from CSV. ${EACH_EVENT}`,
    needs: 'file',
    expect: ['shops', SHOPS_NEARBY],
    contenders: [...attache('file', '/events?include=shops&limit=100'), peer('plain-sql', '/events/shops?limit=100')],
    targets: [{ times: 3, of: ['plain-sql'] }],
  },
  {
    name: 'list',
    title: '100 events with 10 listed ids each',
    note: 'plain-sql sends two prepared queries through `pg`, and matches with a `Map`.',
    expect: ['speakers', 1000],
    contenders: [
      ...attache('sql', '/events?include=speakers&limit=100'),
      peer('plain-sql', '/events/speakers?limit=100'),
    ],
    targets: [{ times: 0.8, of: ['plain-sql'] }],
  },
  {
    name: 'one',
    title: 'One user with a warm customer',
    note: '100 users are asked for in turn.',
    needs: 'stripe',
    expect: ['stripe', 100],
    contenders: [
      ...attache('stripe', ...USER_IDS.map((id) => `/users/${id}?include=stripe`)),
      peer('hand-written', ...USER_IDS.map((id) => `/users/${id}`)),
    ],
    targets: [{ times: 1, of: ['hand-written'] }],
  },
];
