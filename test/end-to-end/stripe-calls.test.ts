import { describe, expect, it } from 'vitest';
import { buildCustomers, buildInvoice, buildSubscription } from '../../src/demo/stripe/builders.js';
import { sample } from '../sources/stripe/support.js';
import { serverUrl } from '../support/servers.js';
import { attached, idsOf, PAGE, range, sharedRedis, startBusiness, takeCalls, walk } from './support.js';

const everyone = buildCustomers(50_000);
const idsAt = (serials: number[]) => serials.map((serial) => everyone[serial].id);
const inOrder = (serials: number[]) => serials.toSorted((a, b) => a - b);
const neighbours = idsAt(inOrder(sample(1, 100, 150)).map((serial) => 30_000 + serial));
const scattered = idsAt(inOrder(sample(2, 100, 50_000)));

const account = (size: number, users: string[], more = {}) =>
  startBusiness({ objects: everyone.slice(0, size), users, rateLimits: true, ...more });

describe.skipIf(!serverUrl('redis'))("calls to a Stripe that enforces its limits, at Attaché's default rate", () => {
  it.each([
    ['in an account of 200', 4, 200, idsAt(inOrder(sample(3, 100, 200)))],
    ['among 150 neighbours in an account of 50,000', 4, 50_000, neighbours],
    ['anywhere in an account of 2,000', 30, 2000, idsAt(inOrder(sample(4, 100, 2000)))],
    ['of one user', 1, 200, idsAt([7])],
  ])('a cold page %s costs at most %i, and a warm one none', async (_, most, size, users) => {
    const { stripe, replica } = await account(size, users);
    const redis = sharedRedis();
    const [one, other] = [await replica({ redis }), await replica({ redis })];
    const cold = await one.get(PAGE);
    expect(attached(cold)).toEqual(users);
    expect(takeCalls(stripe).length).toBeLessThanOrEqual(most);
    for (const each of [one, other]) expect((await each.get(PAGE)).text).toBe(cold.text);
    expect(stripe.calls).toEqual([]);
  });

  it('costs at most 12 when three of the neighbours are deleted or unknown, which are null and no error', async () => {
    const users = neighbours.with(80, 'cus_unknown');
    const { stripe, replica } = await account(50_000, users);
    for (const position of [10, 50]) stripe.remove(users[position]);
    const { get } = await replica({ redis: sharedRedis() });
    const reply = await get(PAGE);
    expect(attached(reply)).toEqual(users.map((id, position) => ([10, 50, 80].includes(position) ? null : id)));
    expect(reply.body.errors).toBeUndefined();
    expect(takeCalls(stripe).length).toBeLessThanOrEqual(12);
    await get(PAGE);
    expect(stripe.calls).toEqual([]);
  });

  it('brings 100 scattered customers within the default limits, in at most 106 calls and with no 429', async () => {
    const { stripe, replica } = await account(50_000, scattered);
    const reply = await (await replica({ redis: sharedRedis(), limits: {} })).get(PAGE);
    expect(attached(reply)).toEqual(scattered);
    expect(stripe.calls.length).toBeLessThanOrEqual(106);
    expect(stripe.calls.filter(({ status }) => status !== 200)).toEqual([]);
  });

  it('brings them all within the default limits when one call in five fails by 429 or 500', async () => {
    const { stripe, replica } = await account(50_000, scattered, { fault: { fail: [429, 500], every: 5 } });
    const reply = await (await replica({ redis: sharedRedis(), limits: {} })).get(PAGE);
    expect(reply.body.errors).toBeUndefined();
    expect(attached(reply)).toEqual(scattered);
    expect(stripe.calls.filter(({ status }) => status !== 200).length).toBeGreaterThanOrEqual(20);
  });

  it('holds two replicas to one rate, so that together they draw no 429', async () => {
    const { stripe, replica } = await account(50_000, scattered.slice(0, 50));
    const redis = sharedRedis();
    const [one, other] = [await replica({ redis }), await replica({ redis })];
    const halves = await Promise.all([one.get('/users?include=stripe'), other.get('/users?include=stripe&offset=25')]);
    expect(halves.flatMap(attached)).toEqual(scattered.slice(0, 50));
    expect(stripe.calls.filter(({ status }) => status !== 200)).toEqual([]);
  });

  it('spends on 50 simultaneous cold requests what one costs, and at most half more on two replicas', async () => {
    const users = idsAt(inOrder(sample(5, 100, 1000)));
    const { stripe, replica } = await account(2000, users, { latency: 20 });
    async function cost(requests: number, replicas: number) {
      const redis = sharedRedis();
      const all = await Promise.all(range(replicas).map(() => replica({ redis })));
      const replies = await Promise.all(range(requests).map((index) => all[index % replicas].get(PAGE)));
      for (const reply of replies) expect(attached(reply)).toEqual(users);
      return takeCalls(stripe).filter(({ status }) => status !== 429).length;
    }
    const alone = await cost(1, 1);
    expect(await cost(50, 1)).toBe(alone);
    expect(await cost(50, 2)).toBeLessThanOrEqual(alone * 1.5);
  });

  it('walks 2,000 users in creation order in at most 45', async () => {
    const users = idsAt(range(2000));
    const { stripe, replica } = await account(2000, users);
    const pages = await walk((await replica({ redis: sharedRedis() })).get, PAGE);
    expect(pages.flatMap((body) => attached({ body }))).toEqual(users);
    expect(stripe.calls.length).toBeLessThanOrEqual(45);
  });

  it('brings the subscriptions and invoices of 100 customers in at most 12', async () => {
    const users = idsAt(range(100));
    const subscriptions = users.map((customer, serial) => buildSubscription(serial, { customer }));
    const invoices = range(200).map((serial) => buildInvoice(serial, { customer: users[serial % 100] }));
    const objects = [...everyone.slice(0, 100), ...subscriptions, ...invoices];
    const { stripe, replica } = await startBusiness({ objects, users, rateLimits: true });
    const { get } = await replica({ redis: sharedRedis() });
    const { body } = await get('/users?include=stripe.subscriptions,stripe.invoices&limit=100');
    expect(body.data.map(({ stripe }) => idsOf([...stripe.subscriptions, ...stripe.invoices]))).toEqual(
      range(100).map((serial) => idsOf([subscriptions[serial], invoices[serial + 100], invoices[serial]])),
    );
    expect(stripe.calls.length).toBeLessThanOrEqual(12);
  });
});
