import { describe, expect, it } from 'vitest';
import {
  buildCustomer,
  buildCustomers,
  buildInvoice,
  buildPrice,
  buildSubscription,
} from '../../src/demo/stripe/builders.js';
import { startApi } from '../sources/http/api.js';
import { serverUrl } from '../support/servers.js';
import { buildCharge, buildPaymentIntent, buildProduct } from '../support/stripe-builders.js';
import { attached, idsOf, range, startBusiness, startReplica, takeCalls, walk } from './support.js';

const [ann, bob, cyd] = [buildCustomer(0), buildCustomer(1, { delinquent: true }), buildCustomer(2)];
const [product, price] = [buildProduct(0), buildPrice(0)];
const subscriptions = [
  buildSubscription(0, { customer: ann.id, metadata: { price: price.id } }),
  buildSubscription(1, { customer: ann.id, status: 'canceled' }),
  buildSubscription(2, { customer: bob.id, status: 'past_due' }),
];
/** Ann's 250, newest first. Every fiftieth is open. */
const invoices = range(250)
  .map((serial) =>
    buildInvoice(serial, { customer: ann.id, total: 1000 - serial, status: serial % 50 ? 'paid' : 'open' }),
  )
  .reverse();
const bobsInvoice = buildInvoice(250, { customer: bob.id });
const charge = buildCharge(0, { customer: bob.id });
const intent = buildPaymentIntent(0, { customer: ann.id });
const objects = [ann, bob, cyd, product, price, ...subscriptions, ...invoices, bobsInvoice, charge, intent];

async function start(config = {}, options = {}) {
  const business = await startBusiness({ objects, users: [ann.id, bob.id, cyd.id, null, ''], ...options });
  return { ...business, ...(await business.replica(config)) };
}

const listsOf = ({ body }, name: string) => body.data.map(({ stripe }) => stripe && idsOf(stripe[name]));
const withRelations = (relations: object, resources = {}) => ({ resources: { users: { relations }, ...resources } });
const ownInvoices = { many: 'invoices', match: { stripe_id: 'customer' } };

describe('records from Stripe', () => {
  it('come as Stripe gave them, and a null or empty key costs no call', async () => {
    const { stripe, get } = await start();
    const { body } = await get('/users?include=stripe');
    expect(body).toEqual({
      data: [ann, bob, cyd, null, null].map((stripe, index) => expect.objectContaining({ id: index + 1, stripe })),
      meta: { next: null },
    });
    expect(stripe.calls).toHaveLength(3);
  });

  it('nest for each kind that belongs to a customer, complete across pages and newest first', async () => {
    const { get } = await start();
    const reply = await get(
      '/users?include=stripe.subscriptions,stripe.invoices,stripe.charges,stripe.payment_intents',
    );
    const [active, , pastDue] = idsOf(subscriptions);
    expect(listsOf(reply, 'subscriptions')).toEqual([[active], [pastDue], [], null, null]);
    expect(listsOf(reply, 'invoices')).toEqual([idsOf(invoices), [bobsInvoice.id], [], null, null]);
    expect(listsOf(reply, 'charges')).toEqual([[], [charge.id], [], null, null]);
    expect(listsOf(reply, 'payment_intents')).toEqual([[intent.id], [], [], null, null]);
  });

  it('lead on to prices and products, and back to the users', async () => {
    const { get } = await start({
      resources: {
        subscriptions: {
          relations: {
            price: { one: 'prices', match: { 'metadata.price': 'id' } },
            user: { one: 'users', match: { customer: 'stripe_id' } },
          },
        },
        prices: { stripe: 'prices', relations: { item: { one: 'products', match: { product: 'id' } } } },
        products: { stripe: 'products' },
      },
    });
    const { body } = await get('/users/1?include=stripe.subscriptions.price.item,stripe.subscriptions.user');
    expect(body.data.stripe.subscriptions).toEqual([
      { ...subscriptions[0], price: { ...price, item: product }, user: { id: 1, stripe_id: ann.id } },
    ]);
  });

  it.each([
    ['subscriptions', subscriptions[1]],
    ['invoices', bobsInvoice],
    ['charges', charge],
  ])('are found by id: %s', async (kind, object) => {
    const { get } = await start(withRelations({ it: { one: kind, match: { stripe_id: 'id' } } }), {
      users: [object.id],
    });
    expect((await get('/users/1/it')).body.data).toEqual(object);
  });

  it('are found by email, exactly, and all who share one', async () => {
    const twin = buildCustomer(3, { email: ann.email });
    const { get } = await start(withRelations({ namesakes: { many: 'customers', match: { stripe_id: 'email' } } }), {
      objects: [ann, bob, twin],
      users: [ann.email, bob.email, String(bob.email).toUpperCase(), 'a+b&limit=1@example.com'],
    });
    const { body } = await get('/users?include=namesakes');
    expect(body.data.map(({ namesakes }) => idsOf(namesakes))).toEqual([[twin.id, ann.id], [bob.id], [], []]);
  });

  it('follow a list of ids in its order, once each, without the unknown', async () => {
    const { stripe, get } = await start(withRelations({ team: { many: 'customers', list: { stripe_id: 'id' } } }), {
      users: [`${bob.id}, ${ann.id},,${bob.id}`, `["cus_unknown","${ann.id}"]`, ''],
    });
    const { body } = await get('/users?include=team&count=team');
    expect(body.data.map(({ team }) => idsOf(team))).toEqual([[bob.id, ann.id], [ann.id], []]);
    expect(body.data.map(({ _count }) => _count.team)).toEqual([2, 1, 0]);
    expect(stripe.calls).toHaveLength(3);
  });

  it('can be the middle and the end of a chain', async () => {
    const { get } = await start(
      withRelations(
        { plans: { through: ['stripe', 'subscriptions'] }, colleagues: { through: ['stripe', 'users'] } },
        { customers: { relations: { users: { many: 'users', match: { id: 'stripe_id' } } } } },
      ),
      { users: [ann.id, bob.id, ann.id, null], engine: 'sqlite' },
    );
    const { body } = await get('/users?include=plans,colleagues&count=plans');
    const [active, , pastDue] = idsOf(subscriptions);
    expect(body.data.map(({ plans }) => idsOf(plans))).toEqual([[active], [pastDue], [active], []]);
    expect(body.data.map(({ colleagues }) => idsOf(colleagues))).toEqual([[1, 3], [2], [1, 3], []]);
    expect(body.data.map(({ _count }) => _count.plans)).toEqual([1, 1, 1, 0]);
  });

  it.each([[{ ttl: '5m' }], [false]])('are asked for once by two paths, with cache: %j', async (cache) => {
    const { stripe, get } = await start(
      withRelations(
        { payer: { one: 'customers', match: { stripe_id: 'id' } }, self: { one: 'users', match: { id: 'id' } } },
        { customers: { cache } },
      ),
    );
    const { data } = (await get('/users/1?include=stripe,payer,self.stripe&payer.fields=email')).body;
    expect([data.stripe, data.payer.email, data.self.stripe]).toEqual([ann, ann.email, ann]);
    expect(stripe.calls).toHaveLength(1);
  });

  it('keep client_secret from every response, filter and sort, unless fields names it', async () => {
    const { get, replica } = await start();
    const url = '/users/1?include=stripe.payment_intents';
    const { client_secret, ...shown } = intent;
    for (const _ of ['cold', 'warm']) expect((await get(url)).body.data.stripe.payment_intents).toEqual([shown]);
    for (const use of ['fields=client_secret', 'sort=client_secret', 'filter[client_secret][startsWith]=pi']) {
      expect((await get(`${url}&stripe.payment_intents.${use}`)).status).toBe(400);
    }
    const open = await replica({ resources: { payment_intents: { fields: ['id', 'client_secret'] } } });
    expect((await open.get(url)).body.data.stripe.payment_intents).toEqual([{ id: intent.id, client_secret }]);
  });

  it('keep client_secret out of an expanded object too', async () => {
    const paid = buildCharge(1, { customer: ann.id, payment_intent: intent.id });
    const { get } = await start(
      { resources: { charges: { expand: ['payment_intent'] } } },
      { objects: [ann, intent, paid] },
    );
    const { body, text } = await get('/users/1?include=stripe.charges');
    expect(body.data.stripe.charges[0].payment_intent.id).toBe(intent.id);
    expect(text).not.toContain(intent.client_secret);
  });

  it('are shaped by params, expand and account', async () => {
    const { get } = await start(
      {
        stripe: { account: 'acct_shop' },
        resources: { subscriptions: { params: { status: 'all' }, expand: ['customer'] } },
      },
      { objects: [], accounts: { acct_shop: objects } },
    );
    const { data } = (await get('/users/1?include=stripe.subscriptions')).body;
    expect(data.stripe.subscriptions).toEqual([1, 0].map((at) => ({ ...subscriptions[at], customer: ann })));
  });

  it('are asked for in the configured version of the API', async () => {
    const api = await startApi(() => ({ json: ann }));
    const config = (await startBusiness({ users: [ann.id] })).configWith({ stripe: { apiVersion: '2024-06-20' } });
    const { get } = await startReplica({ ...config, stripe: { ...config.stripe, baseUrl: api.base } });
    expect((await get('/users/1/stripe')).body.data).toEqual(ann);
    expect(api.headers).toMatchObject([{ 'stripe-version': '2024-06-20' }]);
  });

  it('have no routes of their own', async () => {
    const { stripe, get } = await start();
    for (const url of ['/customers', `/customers/${ann.id}`]) expect((await get(url)).status).toBe(404);
    expect(stripe.calls).toEqual([]);
  });
});

describe("a customer's list", () => {
  it('is read no further than a limit needs, and a short one never stands in for a longer', async () => {
    const { stripe, get } = await start(withRelations({ invoices: ownInvoices }));
    async function read(limit: string) {
      const { body } = await get(`/users/1?include=invoices${limit}`);
      return [idsOf(body.data.invoices), takeCalls(stripe).map(({ query }) => Number(query.limit))];
    }
    const newest = (count: number) => idsOf(invoices.slice(0, count));
    expect(await read('&invoices.limit=3')).toEqual([newest(3), [3]]);
    expect(await read('&invoices.limit=2')).toEqual([newest(2), []]);
    expect(await read('&invoices.limit=120')).toEqual([newest(120), [100, 20]]);
    expect(await read('')).toEqual([newest(250), [100, 100, 100]]);
    expect(await read('&invoices.limit=200')).toEqual([newest(200), []]);
  });

  it('gives its newest to a to-one relation for one small call', async () => {
    const { stripe, get } = await start(withRelations({ latest: { one: 'invoices', match: ownInvoices.match } }));
    expect((await get('/users/1/latest')).body.data).toEqual(invoices[0]);
    expect(stripe.calls.map(({ query }) => query.limit)).toEqual(['1']);
  });

  it.each([
    ['filter[status]=open&stripe.invoices.limit=4', [49, 99, 149, 199]],
    ['sort=-total&stripe.invoices.limit=2', [249, 248]],
    ['sort=created&stripe.invoices.limit=1', [249]],
    ['filter[total][gte]=999', [248, 249]],
  ])('is filtered and sorted before it is cut: %s', async (query, positions) => {
    const { get } = await start();
    const { body } = await get(`/users/1?include=stripe.invoices&stripe.invoices.${query}`);
    expect(idsOf(body.data.stripe.invoices)).toEqual(positions.map((position) => invoices[position].id));
  });

  it('is counted whole beside an include that is cut', async () => {
    const { get } = await start();
    const { body } = await get('/users?limit=3&include=stripe.invoices&stripe.invoices.limit=1&stripe.count=invoices');
    const sizes = body.data.map(({ stripe }) => [stripe.invoices.length, stripe._count.invoices]);
    expect(sizes.flat()).toEqual([1, 250, 1, 1, 0, 0]);
  });

  it('is paged by the relation route, in its own order or another, with a total', async () => {
    const { stripe, get } = await start(withRelations({ invoices: ownInvoices }));
    const read = async (query: string) => (await walk(get, `/users/1/invoices?${query}`)).flatMap(({ data }) => data);
    expect((await get('/users/1/invoices?limit=5')).body.data).toEqual(invoices.slice(0, 5));
    expect(takeCalls(stripe)).toHaveLength(1);
    expect(await read('limit=60')).toEqual(invoices);
    expect(await read('limit=60&sort=-total')).toEqual(invoices.toReversed());
    const { body } = await get('/users/1/invoices?limit=2&offset=1&total=true&filter[status]=open');
    expect([idsOf(body.data), body.meta.total]).toEqual([idsOf([invoices[99], invoices[149]]), 5]);
  });

  it('keeps one order for objects made in the same second, whether it is cut, paged or whole', async () => {
    const ties = range(12).map((serial) => buildInvoice(serial, { customer: ann.id, created: 1_700_000_000 }));
    const { get, replica } = await start(withRelations({ invoices: ownInvoices }), { objects: [ann, ...ties] });
    const cut = idsOf((await get('/users/1?include=invoices&invoices.limit=3')).body.data.invoices);
    const paged = await walk(
      (await replica(withRelations({ invoices: ownInvoices }))).get,
      '/users/1/invoices?limit=5',
    );
    const whole = idsOf((await get('/users/1?include=invoices')).body.data.invoices);
    expect(whole.toSorted()).toEqual(idsOf(ties).sort());
    expect(cut).toEqual(whole.slice(0, 3));
    expect(idsOf(paged.flatMap(({ data }) => data))).toEqual(whole);
  });
});

describe('filtering users by their customer', () => {
  const customers = buildCustomers(300).map((customer, serial) => ({ ...customer, delinquent: serial % 7 === 0 }));
  const options = { objects: customers, users: [...idsOf(customers), null, 'cus_unknown'] };
  const delinquent = range(300, 1).filter((id) => id % 7 === 1);
  const url = '/users?filter[stripe.delinquent]=true';

  const engines = [undefined, 'sqlite', ...(['postgres', 'mysql'] as const).filter(serverUrl)];

  it.each(engines)('gives full pages and the right total, for a few calls (database: %s)', async (engine) => {
    const { stripe, get } = await start({}, { ...options, engine });
    const pages = await walk(get, `${url}&limit=20&total=true&include=stripe`);
    expect(pages.map(({ data, meta }) => `${data.length} of ${meta.total}`)).toEqual([
      '20 of 43',
      '20 of 43',
      '3 of 43',
    ]);
    expect(idsOf(pages.flatMap(({ data }) => data))).toEqual(delinquent);
    expect(attached({ body: pages[0] })[1]).toBe(customers[7].id);
    expect(stripe.calls.length).toBeLessThanOrEqual(12);
  });

  it.each(engines)('leaves to `none` all the others, with a customer or not (database: %s)', async (engine) => {
    const { get } = await start({}, { ...options, engine });
    const { body } = await get('/users?filter[stripe][none][delinquent]=true&limit=1000');
    expect(idsOf(body.data)).toEqual(range(302, 1).filter((id) => !delinquent.includes(id)));
  });

  it("reaches into a customer's lists", async () => {
    const { get } = await start();
    expect(idsOf((await get('/users?filter[stripe.subscriptions.status]=past_due')).body.data)).toEqual([2]);
    expect(idsOf((await get('/users?filter[stripe][some][invoices][count][gte]=200')).body.data)).toEqual([1]);
  });

  it('is a 400 where the relation is not filterable', async () => {
    const { stripe, get } = await start(withRelations({ stripe: { one: 'customers', match: { stripe_id: 'id' } } }));
    expect((await get(url)).body).toMatchObject({ status: 400, detail: expect.stringContaining('filterable') });
    expect(stripe.calls).toEqual([]);
  });

  it.each(engines)('is a 422 past limits.scan, unless another filter narrows it (database: %s)', async (engine) => {
    const { stripe, get } = await start({ limits: { scan: 50 } }, { ...options, engine });
    expect((await get(url)).body).toMatchObject({ status: 422, detail: expect.stringContaining('limits.scan') });
    expect(stripe.calls).toEqual([]);
    expect(idsOf((await get(`${url}&filter[id][lte]=10`)).body.data)).toEqual([1, 8]);
  });

  it('is a 422 past limits.calls, until asking again has fetched enough', async () => {
    const { stripe, get } = await start({ limits: { calls: 2 } }, { ...options, users: idsOf(customers) });
    let reply = await get(`${url}&limit=100`);
    expect(reply.body).toMatchObject({ status: 422, detail: expect.stringContaining('limits.calls') });
    expect(stripe.calls).toHaveLength(2);
    for (let tries = 0; reply.status === 422 && tries < 5; tries++) reply = await get(`${url}&limit=100`);
    expect(idsOf(reply.body.data)).toEqual(delinquent);
  });

  it('fails the request when Stripe cannot say, rather than leave a user out', async () => {
    const { get } = await start({}, { fault: { fail: 500, matching: bob.id } });
    expect((await get(url)).body).toMatchObject({ status: 502, code: 'source_unavailable' });
  });
});
