import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { buildCustomer, buildCustomers, buildSubscription } from '../../src/demo/stripe/builders.js';
import { eventually, uniquePrefix } from '../cache/harness.js';
import { canStart, serverUrl, startRedisCluster, startRedisSentinel } from '../support/servers.js';
import { redisCommand } from '../support/servers-redis.js';
import {
  attached,
  clear,
  idsOf,
  PAGE,
  type Replica,
  range,
  sendEvent,
  signedEvent,
  startBusiness,
  startReplica,
  takeCalls,
} from './support.js';

const customers = buildCustomers(100);
const users = idsOf(customers);
const [ann, bob] = users;
const balanceOn = async ({ get }: Replica, user = 1) => (await get(`/users/${user}/stripe`)).body.data?.balance;

/** Two replicas on one Redis; without one, a single process stands for both. */
async function startPair(where: object | undefined, config = {}) {
  const business = await startBusiness({ objects: customers, users });
  const redis = where && { ...where, prefix: uniquePrefix() };
  const one = await business.replica({ redis, ...config });
  const other = redis ? await business.replica({ redis, ...config }) : one;
  return { ...business, redis, one, other };
}

function describeReplicas(where: () => object | undefined) {
  const start = (config = {}) => startPair(where(), config);

  it('loads a page once for 50 requests, and gives each the same bytes', async () => {
    const { stripe, one, other } = await start();
    const replies = await Promise.all(range(50).map((index) => (index % 2 ? one : other).get(PAGE)));
    expect(replies[0].body.data.map(({ stripe }) => stripe)).toEqual(customers);
    expect(new Set([...replies, await one.get(PAGE), await other.get(PAGE)].map(({ text }) => text)).size).toBe(1);
    expect(stripe.calls.length).toBeLessThanOrEqual(3);
  });

  it('loads three cold keys once each for nine requests', async () => {
    const { stripe, one, other } = await start();
    const balances = await Promise.all(range(9).map((index) => balanceOn(index % 2 ? one : other, (index % 3) + 1)));
    expect(balances).toEqual(Array(9).fill(0));
    expect(stripe.calls).toHaveLength(3);
  });

  it('shows on one replica the customer that a webhook to the other changed or deleted', async () => {
    const { stripe, one, other } = await start();
    for (const replica of [one, other]) await replica.get(PAGE);
    takeCalls(stripe);
    expect(await sendEvent(one, 'customer.updated', stripe.update(ann, { balance: 5 }))).toBe(200);
    expect(await balanceOn(other)).toBe(5);
    expect(await sendEvent(other, 'customer.deleted', stripe.remove(bob))).toBe(200);
    expect(attached(await one.get(PAGE))).toEqual(users.with(1, null));
    expect(stripe.calls).toHaveLength(2);
  });

  it('does the same for a new, a changed and a deleted subscription', async () => {
    const { stripe, one, other } = await start();
    async function statuses() {
      const { body } = await other.get('/users?include=stripe.subscriptions&limit=100');
      return body.data.flatMap((user) => user.stripe.subscriptions.map(({ status }) => `${user.id} ${status}`));
    }
    const subscription = buildSubscription(0, { customer: bob });
    expect(await statuses()).toEqual([]);
    takeCalls(stripe);
    stripe.add(subscription);
    await sendEvent(one, 'customer.subscription.created', subscription);
    expect(await statuses()).toEqual(['2 active']);
    await sendEvent(one, 'customer.subscription.updated', stripe.update(subscription.id, { status: 'past_due' }));
    expect(await statuses()).toEqual(['2 past_due']);
    await sendEvent(one, 'customer.subscription.deleted', stripe.remove(subscription.id));
    expect(await statuses()).toEqual([]);
    expect(stripe.calls).toHaveLength(3);
  });

  it('answers a forged, expired, altered or unsigned webhook with 400, and changes nothing', async () => {
    const { stripe, one, other } = await start();
    await balanceOn(other);
    const changed = stripe.update(ann, { balance: 5 });
    const { payload, headers } = signedEvent('customer.updated', changed);
    const events = [
      signedEvent('customer.updated', changed, { secret: 'whsec_another' }),
      signedEvent('customer.updated', changed, { timestamp: Math.floor(Date.now() / 1000) - 301 }),
      { payload: `${payload} `, headers },
      { payload, headers: { 'content-type': 'application/json' } },
    ];
    for (const event of events) expect((await one.send('POST', '/webhooks/stripe', event)).status).toBe(400);
    expect([await balanceOn(one), await balanceOn(other)]).toEqual([0, 0]);
    expect(stripe.calls).toHaveLength(1);
  });

  it('clears a record, the lists that hold it, or a whole resource by DELETE /_cache', async () => {
    const relations = { namesakes: { many: 'customers', match: { email: 'email' } } };
    const { stripe, one, other } = await start({ resources: { customers: { relations } } });
    async function balances() {
      const { body } = await other.get('/users?include=stripe.namesakes&limit=2');
      return body.data.flatMap(({ stripe }) => [stripe.balance, stripe.namesakes[0].balance]);
    }
    await balances();
    for (const id of [ann, bob]) stripe.update(id, { balance: 5 });
    expect(await balances()).toEqual([0, 0, 0, 0]);
    expect(await clear(one, `customers/${ann}`)).toBe(204);
    expect(await balances()).toEqual([5, 5, 0, 0]);
    expect(await clear(one, 'customers')).toBe(204);
    expect(await balances()).toEqual([5, 5, 5, 5]);
  });

  it('does not let a slow load undo an invalidation', async () => {
    let [version, loads, release] = [1, 0, () => {}];
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    async function fetch(keys) {
      const records = keys.map(({ id }) => ({ id, balance: version }));
      if (++loads === 1) await held;
      return records;
    }
    const { one, other } = await start({ resources: { customers: { stripe: undefined, source: { fetch } } } });
    const slow = balanceOn(one);
    await eventually(() => expect(loads).toBe(1));
    version = 2;
    expect(await clear(other, `customers/${ann}`)).toBe(204);
    release();
    expect(await slow).toBe(1);
    expect([await balanceOn(one), await balanceOn(other)]).toEqual([2, 2]);
  });

  it('keeps two Stripe accounts apart, connected or not, though they have the same id', async () => {
    const account = (balance: number) => [buildCustomer(0, { balance })];
    const shared = where();
    const redis = shared && { ...shared, prefix: uniquePrefix() };
    const first = await startBusiness({ objects: account(1), accounts: { acct_shop: account(2) }, users: [ann] });
    const second = await startBusiness({ objects: account(3), apiKey: 'sk_test_another', users: [ann] });
    const configs = [first.configWith(), first.configWith({ stripe: { account: 'acct_shop' } }), second.configWith()];
    for (const [index, config] of configs.entries()) {
      expect(await balanceOn(await startReplica({ ...config, redis }))).toBe(index + 1);
    }
  });
}

describe('one process without Redis', () => describeReplicas(() => undefined));

describe.skipIf(!serverUrl('redis'))('replicas on one Redis', () => {
  describeReplicas(() => ({ url: serverUrl('redis') }));
});

describe.skipIf(!canStart('redis'))('replicas on a Redis Cluster', () => {
  let cluster: Awaited<ReturnType<typeof startRedisCluster>>;
  beforeAll(async () => {
    cluster = await startRedisCluster();
  });
  afterAll(() => cluster.stop());
  describeReplicas(() => ({ cluster: cluster.urls }));

  it('spreads one page over all three nodes', async () => {
    const { stripe, redis, one, other } = await startPair({ cluster: cluster.urls });
    await one.get(PAGE);
    takeCalls(stripe);
    for (const node of cluster.nodes)
      expect(await redisCommand(node, 'keys', `${redis?.prefix}*entry*`)).not.toEqual([]);
    expect(attached(await other.get(PAGE))).toEqual(users);
    expect(stripe.calls).toEqual([]);
  });
});

describe.skipIf(!canStart('redis'))('replicas on Sentinel', () => {
  let group: Awaited<ReturnType<typeof startRedisSentinel>>;
  beforeAll(async () => {
    group = await startRedisSentinel();
  });
  afterAll(() => group.stop());
  const where = () => ({ sentinels: group.sentinels, name: group.name });
  describeReplicas(where);

  it('reads on when the master dies, and shares invalidations again once another is chosen', async () => {
    const { stripe, one, other } = await startPair(where());
    await other.get(PAGE);
    await group.master.kill();
    expect(attached(await other.get(PAGE))).toEqual(users);
    for (const replica of [one, other])
      await eventually(async () => expect(await clear(replica, 'invoices')).toBe(204));
    expect(await balanceOn(other)).toBe(0);
    stripe.update(ann, { balance: 5 });
    expect(await balanceOn(other)).toBe(0);
    expect(await clear(one, `customers/${ann}`)).toBe(204);
    expect(await balanceOn(other)).toBe(5);
  });
});
