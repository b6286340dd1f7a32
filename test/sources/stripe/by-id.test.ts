import { describe, expect, it } from 'vitest';
import {
  buildCustomer,
  buildCustomers,
  buildInvoice,
  buildPrice,
  buildSubscription,
} from '../../../src/demo/stripe/builders.js';
import { fakeContext } from '../../support/context.js';
import { buildCharge, buildPaymentIntent, buildProduct } from '../../support/stripe-builders.js';
import { alone, idsOf, outcomes, sample, setUp, stripeAt } from './support.js';

const customers = buildCustomers(50_000);
const pick = (serials: readonly number[], from = 0) => serials.map((serial) => customers[from + serial]?.id as string);
const scattered = pick(sample(1, 100, 50_000));

describe('customers by id', () => {
  it('costs one call for one customer, and none the second time', async () => {
    const { stripe, resource } = await setUp({ objects: customers.slice(0, 200) });
    const { by } = resource('customers');
    expect(await by('id', pick([7]))).toEqual([[customers[7]]]);
    expect(await by('id', pick([7]))).toEqual([[customers[7]]]);
    expect(stripe.calls).toHaveLength(1);
  });

  it.each([
    { size: 200, span: 200, most: 4 },
    { size: 50_000, span: 150, most: 4 },
    { size: 2000, span: 2000, most: 30 },
    { size: 50_000, span: 50_000, most: 106 },
  ])('finds 100 among $span of $size in at most $most calls', async ({ size, span, most }) => {
    const { stripe, resource } = await setUp({ objects: customers.slice(0, size) });
    const ids = pick(sample(3, 100, span), (size - span) / 2);
    expect(outcomes(await resource('customers').by('id', ids))).toEqual(alone(ids));
    expect(stripe.calls.length).toBeLessThanOrEqual(most);
  });

  it.each(['oldest first', 'newest first', 'shuffled within each page'])(
    'walks 2,000 customers, 100 a page and %s, in at most 45 calls',
    async (order) => {
      const { stripe, resource } = await setUp({ objects: customers.slice(0, 2000) });
      const { by } = resource('customers');
      const all = idsOf(customers.slice(0, 2000));
      if (order === 'newest first') all.reverse();
      for (let start = 0; start < 2000; start += 100) {
        const ids = order.startsWith('shuffled') ? pick(sample(start, 100, 100), start) : all.slice(start, start + 100);
        expect(outcomes(await by('id', ids))).toEqual(alone(ids));
      }
      expect(stripe.calls.length).toBeLessThanOrEqual(45);
    },
  );

  it.each(['refused', 'accepted'] as const)(
    'finds those that lists omit, and gives nothing for the deleted (as cursors: %s)',
    async (deletedCursor) => {
      const odd = [buildCustomer(300, { test_clock: 'clock_1' }), buildCustomer(301, { id: 'legacy 7/b#1?x' })];
      const { stripe, resource } = await setUp({ objects: [...customers.slice(0, 300), ...odd], deletedCursor });
      const present = [...idsOf(odd), ...pick(sample(1, 20, 299))];
      const deleted = stripe.remove(customers[299]?.id as string).id;
      const answers = await resource('customers').by('id', [...present, 'cus_unknown', deleted]);
      expect(outcomes(answers)).toEqual([...alone(present), [], []]);
    },
  );

  it('sends nothing for a key that cannot be an id', async () => {
    const { stripe, resource } = await setUp({ objects: customers.slice(0, 5) });
    for (const id of ['search', '.', '..', 'a/../b', '  ', 'a\nb', '\ud800', 'x'.repeat(256)]) {
      expect(await resource('customers').by('id', [id])).toEqual([[]]);
    }
    expect(stripe.calls).toEqual([]);
  });

  it('warns when Stripe knows none of a batch, and not when only some are missing', async () => {
    const { logs, resource } = await setUp({ objects: customers.slice(0, 5) });
    await resource('customers').by('id', ['cus_a', 'cus_b', ...pick([1])]);
    expect(logs).toEqual([]);
    await resource('customers').by('id', ['cus_c', 'cus_d']);
    await expect.poll(() => logs).toEqual([expect.stringMatching(/none of the ids.*stripe\.apiKey/)]);
  });

  it('keeps two accounts apart in one id', async () => {
    const theirs = buildCustomer(0, { name: 'Theirs' });
    const { stripe, resource } = await setUp({ objects: customers.slice(0, 1), accounts: { acct_1: [theirs] } });
    const connected = await stripeAt({ baseUrl: stripe.url, account: 'acct_1' });
    expect(await resource('customers').by('id', [theirs.id])).toEqual([[customers[0]]]);
    expect(await connected.resource('customers').by('id', [theirs.id])).toEqual([[theirs]]);
  });
});

describe('other kinds by id', () => {
  const many = (build: typeof buildCharge, fields = (_serial: number) => ({})) =>
    Array.from({ length: 150 }, (_, serial) => build(serial, fields(serial)));

  it.each([
    ['subscriptions', many(buildSubscription, (serial) => ({ status: serial % 2 ? 'active' : 'canceled' }))],
    ['invoices', many(buildInvoice)],
    ['charges', many(buildCharge)],
    ['payment_intents', many(buildPaymentIntent)],
    ['prices', many(buildPrice)],
    ['products', many(buildProduct)],
  ] as const)('finds 150 %s in two calls', async (kind, objects) => {
    const { stripe, resource } = await setUp({ objects });
    expect(await resource(kind).by('id', idsOf(objects))).toEqual(objects.map((object) => [object]));
    expect(stripe.calls).toHaveLength(2);
  });

  it('gives the same answer alone as in a batch, whatever params say', async () => {
    const prices = many(buildPrice, (serial) => ({ active: serial % 10 > 0, currency: serial % 3 ? 'usd' : 'eur' }));
    const { stripe } = await setUp({ objects: [...prices, ...many(buildProduct)] });
    const read = async (ids: string[]) => {
      const { resource } = await stripeAt({ baseUrl: stripe.url });
      return resource('prices', { params: { currency: 'usd' }, expand: ['product'] }).by('id', ids);
    };
    const ids = idsOf(prices.slice(0, 12));
    const together = await read(ids);
    expect(outcomes(together)).toEqual(alone(ids));
    expect(together).toEqual((await Promise.all(ids.map((id) => read([id])))).flat());
  });

  it('finds a product whose id is the name of a route, and not a deleted one', async () => {
    const products = [buildProduct(0, { id: 'search' }), buildProduct(1), buildProduct(2)];
    const { stripe, resource } = await setUp({ objects: products });
    const [, kept = '', deleted = ''] = idsOf(products);
    stripe.remove(deleted);
    expect(outcomes(await resource('products').by('id', ['search']))).toEqual([['search']]);
    expect(outcomes(await resource('products').by('id', [kept, deleted]))).toEqual([[kept], []]);
  });

  it('retrieves each when the expansion is too deep for a list', async () => {
    const invoices = many(buildInvoice).slice(0, 6);
    const { stripe, resource } = await setUp({ objects: [...invoices, ...customers.slice(0, 6)] });
    const { by, origin } = resource('invoices', { expand: ['customer.subscriptions.data.latest_invoice'] });
    expect(outcomes(await by('id', idsOf(invoices)))).toEqual(alone(idsOf(invoices)));
    expect(stripe.calls.map(({ status }) => status)).toEqual(Array(6).fill(200));
    expect(origin.keyFields(['customer'])).toBeUndefined();
    expect(origin.askedBy).toMatch(/id alone.*four levels/);
  });
});

describe('when Stripe fails', () => {
  it.each([
    { settings: { apiKey: 'sk_test_wrong_4Xy9' }, mend: /stripe\.apiKey/ },
    { settings: { apiKey: 'rk_test_prices_4Xy9' }, mend: /may not read/ },
    { settings: { account: 'acct_4Xy9' }, mend: /stripe\.account/ },
  ])('refuses a page in one call for $settings, and quotes no part of it', async ({ settings, mend }) => {
    const restrictedKeys = { rk_test_prices_4Xy9: ['prices'] } as const;
    const { stripe, logs, resource } = await setUp({ objects: customers.slice(0, 9), restrictedKeys }, settings);
    const answers = await resource('customers').by('id', scattered);
    expect(outcomes(answers)).toEqual(Array(100).fill('source_refused'));
    expect(String(answers[0])).toMatch(mend);
    expect(stripe.calls).toHaveLength(1);
    expect(logs.join()).toContain('req_stand_in_1');
    expect(`${logs} ${answers}`).not.toContain('4Xy9');
  });

  it.each(['hang', 'down', 'html'] as const)('gives up after one list and one round of calls: %s', async (fault) => {
    const { resource } = await setUp({ fault }, { timeout: 200, retries: 0 });
    const context = fakeContext();
    const answers = await resource('customers').by('id', scattered, undefined, context);
    expect(outcomes(answers)).toEqual(Array(100).fill('source_unavailable'));
    expect(context.spent.calls).toBeLessThanOrEqual(17);
  });

  it('fails only the id that Stripe fails on, and asks for it afresh', async () => {
    const broken = scattered[0] as string;
    const { stripe, resource } = await setUp(
      { objects: customers, fault: { fail: 500, matching: broken } },
      { retries: 0 },
    );
    const { by } = resource('customers');
    expect(outcomes(await by('id', scattered))).toEqual(['source_unavailable', ...alone(scattered.slice(1))]);
    stripe.setFault();
    expect(outcomes(await by('id', scattered))).toEqual(alone(scattered));
  });

  it('retrieves each when a page is too large to read', async () => {
    const { resource } = await setUp({ objects: customers.slice(0, 200) }, { maxBytes: 5000 });
    const ids = pick(sample(1, 10, 200));
    expect(outcomes(await resource('customers').by('id', ids))).toEqual(alone(ids));
  });

  it('is complete when one call in five fails', async () => {
    const { resource } = await setUp({ objects: customers, fault: { fail: [429, 500, 'lock_timeout'], share: 0.2 } });
    expect(outcomes(await resource('customers').by('id', scattered))).toEqual(alone(scattered));
  });

  it('draws no 429 at the default rate, for more customers than a second allows', async () => {
    const { stripe, resource } = await setUp({ objects: customers, rateLimits: true }, { rate: 20 });
    const ids = scattered.slice(0, 50);
    expect(outcomes(await resource('customers').by('id', ids))).toEqual(alone(ids));
    expect(stripe.calls.filter(({ status }) => status !== 200)).toEqual([]);
  });

  it('gives what it has when the calls run out, and gets further the next time', async () => {
    const { resource } = await setUp({ objects: customers });
    const { by } = resource('customers');
    const first = outcomes(await by('id', scattered, undefined, fakeContext({ calls: 60 })));
    expect(new Set(first.filter((outcome) => typeof outcome === 'string'))).toEqual(new Set(['calls_exhausted']));
    expect(outcomes(await by('id', scattered, undefined, fakeContext({ calls: 60 })))).toEqual(alone(scattered));
  });

  it('answers the others while one retrieve hangs', async () => {
    const ids = pick([1, 2, 3]);
    const fault = { fail: 'hang', matching: ids[0] } as const;
    const { resource } = await setUp({ objects: customers.slice(0, 9), fault });
    const { by } = resource('customers');
    const context = fakeContext();
    const all = by('id', ids, undefined, context);
    await by('id', ids.slice(1));
    context.abort();
    expect(outcomes(await all)).toEqual(['timeout', ...alone(ids.slice(1))]);
  });
});
