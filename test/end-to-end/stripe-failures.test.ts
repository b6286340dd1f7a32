import { describe, expect, it } from 'vitest';
import { buildCustomer, buildCustomers, buildInvoice, buildSubscription } from '../../src/demo/stripe/builders.js';
import { silentLogger } from '../../src/model/logger.js';
import { age, eventually, MINUTE } from '../cache/harness.js';
import { serverUrl } from '../support/servers.js';
import { attached, idsOf, PAGE, range, sharedRedis, startBusiness, takeCalls } from './support.js';

const customers = buildCustomers(3);
const [ann, bob, cyd] = idsOf(customers);
const start = (options = {}) => startBusiness({ objects: customers, users: [ann, bob, cyd], ...options });
const failure = (path: string, code: string, retryable: boolean, ids: unknown[]) => ({
  path,
  code,
  retryable,
  ids,
  message: expect.any(String),
});

describe('a failed include', () => {
  it('is null for just the parents concerned, is retried, and is never cached as absent', async () => {
    const { stripe, replica } = await start({ users: [ann, bob, bob, 'cus_unknown'] });
    const { get } = await replica();
    stripe.setFault({ fail: [429, 500], matching: bob });
    const reply = await get(PAGE);
    expect(reply.status).toBe(200);
    expect(reply.body.data[1]).toEqual({ id: 2, stripe_id: bob, stripe: null });
    expect(attached(reply)).toEqual([ann, null, null, null]);
    expect(reply.body.errors).toEqual([failure('stripe', 'source_unavailable', true, [2, 3])]);
    expect(takeCalls(stripe).filter(({ path }) => path.includes(bob)).length).toBeGreaterThan(2);

    stripe.setFault();
    expect(attached(await get(PAGE))).toEqual([ann, bob, bob, null]);
    expect(stripe.calls).toHaveLength(1);
  });

  it('is null for a list too, never a part of it, and names the parents at its own level', async () => {
    const invoices = range(150).map((serial) => buildInvoice(serial, { customer: bob }));
    const { replica } = await start({
      objects: [...customers, ...invoices],
      fault: { fail: 500, matching: 'starting_after' },
    });
    const { body } = await (await replica()).get('/users?include=stripe.invoices,stripe.charges');
    expect(body.data.map(({ stripe }) => stripe.invoices)).toEqual([[], null, []]);
    expect(body.data.map(({ stripe }) => stripe.charges)).toEqual([[], [], []]);
    expect(body.errors).toEqual([failure('stripe.invoices', 'source_unavailable', true, [bob])]);
  });

  it('makes a count null, not zero', async () => {
    const { replica } = await start();
    const { body } = await (await replica({ stripe: { apiKey: 'sk_test_wrong' } })).get('/users/1?count=stripe');
    expect(body).toMatchObject({ data: { _count: { stripe: null } }, errors: [{ code: 'source_refused', ids: [1] }] });
  });

  it('fails the request with 502 under strict, and on the relation route', async () => {
    const { replica } = await start({ restrictedKeys: { rk_test_customers: ['customers'] } });
    const { get } = await replica({
      stripe: { apiKey: 'rk_test_customers' },
      resources: { users: { relations: { invoices: { through: ['stripe', 'invoices'] } } } },
    });
    expect((await get(`${PAGE}&strict=true`)).status).toBe(200);
    for (const url of ['/users?include=stripe.invoices&strict=true', '/users/1/invoices']) {
      const { status, headers, body } = await get(url);
      expect([status, headers['content-type']]).toEqual([502, expect.stringContaining('application/problem+json')]);
      expect(body.detail).toContain('may not read');
    }
  });

  it.each([
    ['wrong', 'sk_test_mistyped_7Kq2', 'stripe.apiKey'],
    ['under-privileged', 'rk_test_prices_7Kq2', 'read access'],
  ])('says what to do about a key that is %s, for one call, and shows the key nowhere', async (_, apiKey, advice) => {
    const objects = buildCustomers(100);
    const restrictedKeys = { rk_test_prices_7Kq2: ['prices'] };
    const { stripe, replica } = await start({ objects, users: idsOf(objects), restrictedKeys });
    const logged: unknown[] = [];
    const log = (...line: unknown[]) => logged.push(line);
    const logger = { ...silentLogger, warn: log, error: log };
    const { body, text } = await (await replica({ stripe: { apiKey } }, { logger })).get(PAGE);
    expect(body.errors).toEqual([failure('stripe', 'source_refused', false, range(100, 1))]);
    expect(body.errors[0].message).toContain(advice);
    expect(stripe.calls).toHaveLength(1);
    expect(logged).not.toEqual([]);
    expect(text + JSON.stringify(logged)).not.toContain('7Kq2');
  });
});

describe('a request that runs out', () => {
  const objects = buildCustomers(5000);
  const users = idsOf(objects.filter((_, serial) => serial % 250 === 0));

  /** Asks until the page is whole, and gives the number of customers in each answer. */
  async function progress(get, code: string) {
    const counts: number[] = [];
    while (counts.at(-1) !== users.length && counts.length < 30) {
      const reply = await get(PAGE);
      const lacking = idsOf(reply.body.data.filter(({ stripe }) => stripe === null));
      expect(reply.body.errors).toEqual(lacking.length > 0 ? [failure('stripe', code, true, lacking)] : undefined);
      counts.push(users.length - lacking.length);
    }
    return counts;
  }

  it('of calls gives what it has, and asking again gets further', async () => {
    const { stripe, replica } = await start({ objects, users });
    const counts = await progress((await replica({ limits: { calls: 10 } })).get, 'calls_exhausted');
    expect(counts.length).toBeGreaterThan(1);
    expect(counts).toEqual([...new Set(counts)].sort((a, b) => a - b));
    expect(counts.at(-1)).toBe(users.length);
    expect(stripe.calls.length).toBeLessThanOrEqual(10 * counts.length);
  });

  it('of calls gets further even if Stripe knows none of the ids', async () => {
    const { replica } = await start({ users: range(20).map((serial) => `cus_unknown${serial}`) });
    const { get } = await replica({ limits: { calls: 4 } });
    let reply = await get(PAGE);
    for (let tries = 0; reply.body.errors && tries < 20; tries++) reply = await get(PAGE);
    expect(reply.body.errors).toBeUndefined();
  });

  it('of time does the same', async () => {
    const { replica } = await start({ objects, users });
    const { get } = await replica({ stripe: { rate: 5 }, limits: { timeout: '3s' } });
    const counts = await progress(get, 'timeout');
    expect(counts.length).toBeGreaterThan(1);
    expect(counts.at(-1)).toBe(users.length);
  });
});

describe('a stale customer', () => {
  it('is served at once, named in meta.stale, and refreshed behind the request', async () => {
    const { stripe, replica } = await start();
    const { get } = await replica();
    expect((await get(PAGE)).body.meta).toEqual({ next: null });
    stripe.update(ann, { balance: 5 });
    age(6 * MINUTE);
    expect((await get(PAGE)).body).toMatchObject({
      data: [{ stripe: { balance: 0 } }, {}, {}],
      meta: { stale: ['stripe'] },
    });
    await eventually(async () => expect((await get(PAGE)).body.meta).toEqual({ next: null }));
    expect((await get(PAGE)).body.data[0].stripe.balance).toBe(5);
    expect(stripe.calls).toHaveLength(6);
  });

  it('is not served past `stale`, and absence is forgotten sooner', async () => {
    const late = buildCustomer(3);
    const { stripe, replica } = await start({ users: [ann, late.id] });
    const { get } = await replica({ resources: { customers: { cache: { ttl: '2m', stale: '1m' } } } });
    await get(PAGE);
    stripe.add(late);
    stripe.update(ann, { balance: 5 });
    const balances = async () => (await get(PAGE)).body.data.map(({ stripe }) => stripe?.balance);
    expect(await balances()).toEqual([0, undefined]);
    age(MINUTE);
    expect(await balances()).toEqual([0, 0]);
    age(2.5 * MINUTE);
    expect(await balances()).toEqual([5, 0]);
  });

  const inGoodStanding = async ({ read }) => {
    const { data } = await read.list('everyone', { include: ['stripe'] });
    return { id: { in: idsOf(data.filter(({ stripe }) => !stripe.delinquent)) } };
  };
  const everyone = {
    data: [ann, bob, cyd].map((stripe_id, index) => ({ id: index + 1, stripe_id })),
    relations: { stripe: { one: 'customers', match: { stripe_id: 'id' } } },
  };

  it.each([
    ['its own', { customers: { scope: { delinquent: false } } }, [ann, null, cyd]],
    ["a user's", { users: { scope: { 'stripe.delinquent': false } } }, [ann, cyd]],
    ["a function's", { users: { scope: inGoodStanding }, everyone }, [ann, cyd]],
  ])('never decides a scope: %s', async (_, resources, expected) => {
    const { stripe, replica } = await start();
    const { get } = await replica({ resources });
    expect(attached(await get(PAGE))).toEqual([ann, bob, cyd]);
    stripe.update(bob, { delinquent: true });
    age(6 * MINUTE);
    expect(attached(await get(PAGE))).toEqual(expected);
  });
});

describe.skipIf(!serverUrl('redis'))('while Stripe is out of order', () => {
  it.each(['hang', 'down', 'html'] as const)(
    '(%s) a page comes in time with its rows, stale customers and errors; then it recovers',
    async (fault) => {
      const objects = buildCustomers(2000);
      const users = idsOf([...objects.slice(0, 2), ...objects.slice(1000, 1030)]);
      const { stripe, replica } = await start({ objects, users, rateLimits: true });
      const { get } = await replica({ redis: sharedRedis(), limits: { timeout: '3s' } });
      await eventually(async () => expect(attached(await get('/users?include=stripe&limit=2'))).not.toContain(null));
      age(6 * MINUTE);
      stripe.setFault(fault);

      // Past the deadline, this would be a 504.
      const reply = await get(PAGE);
      expect(reply.status).toBe(200);
      expect(reply.body.data.map((user) => user.stripe_id)).toEqual(users);
      expect(attached(reply)).toEqual(users.map((id, position) => (position < 2 ? id : null)));
      expect(reply.body.meta.stale).toEqual(['stripe']);
      expect(reply.body.errors.flatMap(({ ids }) => ids).sort((a, b) => a - b)).toEqual(range(30, 3));
      for (const error of reply.body.errors) expect(error).toMatchObject({ path: 'stripe', retryable: true });

      stripe.setFault();
      await eventually(async () => {
        const { body } = await get(PAGE);
        expect([attached({ body }), body.meta, body.errors]).toEqual([users, { next: null }, undefined]);
      });
    },
  );

  it('the breaker spares it, and afterwards lists are as cheap as before', async () => {
    const objects = buildCustomers(40);
    const users = idsOf(objects);
    const plans = users.map((customer, serial) => buildSubscription(serial, { customer }));
    const { stripe, replica } = await start({ objects: [...objects, ...plans], users, fault: 500 });
    const relations = { plans: { many: 'subscriptions', match: { stripe_id: 'customer' } } };
    const { get } = await replica({ redis: sharedRedis(), resources: { users: { relations } } });
    const url = '/users?include=plans&limit=100';
    await get(url);
    takeCalls(stripe);
    expect((await get(url)).body.errors).toEqual([failure('plans', 'source_unavailable', true, range(40, 1))]);
    // One trial may be due.
    expect(takeCalls(stripe).length).toBeLessThanOrEqual(1);

    stripe.setFault();
    await eventually(async () => expect((await get(url)).body.errors).toBeUndefined());
    expect(stripe.calls.length).toBeLessThanOrEqual(4);
  });
});
