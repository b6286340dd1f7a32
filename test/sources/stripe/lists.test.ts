import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import {
  buildCustomer,
  buildCustomers,
  buildInvoice,
  buildSubscription,
  stripeId,
} from '../../../src/demo/stripe/builders.js';
import { seededRandom } from '../../../src/demo/stripe/random.js';
import type { Row } from '../../../src/model/record.js';
import { buildCharge, buildPaymentIntent } from '../../support/stripe-builders.js';
import { alone, idsOf, outcomes, setUp, stripeAt } from './support.js';

const customers = buildCustomers(120);
const ids = idsOf(customers);
const [first = ''] = ids;
const BUILDERS = {
  subscriptions: buildSubscription,
  invoices: buildInvoice,
  charges: buildCharge,
  payment_intents: buildPaymentIntent,
};
const KINDS = Object.keys(BUILDERS) as (keyof typeof BUILDERS)[];

/** `count` objects, dealt in turn to the owners. */
const dealt = (build: typeof buildCharge, count: number, owners = ids) =>
  Array.from({ length: count }, (_, serial) => build(serial, { customer: owners[serial % owners.length] }));
const ownedBy = (objects: readonly Row[], customer: string) =>
  idsOf(objects.filter((object) => object.customer === customer)).reverse();

// Listing an account stops when it takes long, which must not depend on how busy this machine is.
beforeEach(() => void vi.spyOn(Date, 'now').mockReturnValue(Date.now()));
afterEach(() => void vi.restoreAllMocks());

describe("one customer's list", () => {
  const charges = dealt(buildCharge, 250, [first]);
  const newestFirst = ownedBy(charges, first);

  it('is complete across pages, and caches each object under its id', async () => {
    const { stripe, resource } = await setUp({ objects: [...customers, ...charges] });
    const { by } = resource('charges');
    expect(outcomes(await by('customer', [first]))).toEqual([newestFirst]);
    expect(outcomes(await by('id', newestFirst))).toEqual(alone(newestFirst));
    expect(stripe.calls).toHaveLength(3);
  });

  it('goes no further than the limit needs, and is not then taken for the whole', async () => {
    const { stripe, resource } = await setUp({ objects: [...customers, ...charges] });
    const { by } = resource('charges');
    expect(outcomes(await by('customer', [first], 103))).toEqual([newestFirst.slice(0, 103)]);
    expect(stripe.calls.map(({ query }) => query.limit)).toEqual(['100', '3']);
    expect(outcomes(await by('customer', [first]))).toEqual([newestFirst]);
  });

  it('is an error, not a short list, when a later page fails', async () => {
    const fault = { fail: 500, matching: 'starting_after' } as const;
    const { resource } = await setUp({ objects: [...customers, ...charges], fault }, { retries: 0 });
    expect(outcomes(await resource('charges').by('customer', [first]))).toEqual(['source_unavailable']);
  });

  it.each(KINDS)('of %s is empty for an unknown or deleted customer', async (kind) => {
    const { stripe, resource } = await setUp({ objects: [...customers, ...dealt(BUILDERS[kind], 3, [first])] });
    stripe.remove(first);
    expect(await resource(kind).by('customer', [first, 'cus_unknown'])).toEqual([[], []]);
  });
});

describe("many customers' lists", () => {
  const page = ids.slice(0, 100);

  it.each(KINDS)('of %s take a few calls in a small account', async (kind) => {
    const objects = dealt(BUILDERS[kind], 250, ids.slice(10));
    const { stripe, resource } = await setUp({ objects: [...customers, ...objects] });
    const { by } = resource(kind);
    expect(outcomes(await by('customer', page))).toEqual(page.map((id) => ownedBy(objects, id)));
    expect(outcomes(await by('customer', ids))).toEqual(ids.map((id) => ownedBy(objects, id)));
    expect(stripe.calls).toHaveLength(kind === 'subscriptions' ? 2 : 5);
  });

  it('waste a tenth on finding that the account is large, and only once', async () => {
    const everyone = buildCustomers(200);
    const charges = dealt(buildCharge, 1500, idsOf(everyone));
    const { stripe, resource } = await setUp({ objects: [...everyone, ...charges] });
    const { by } = resource('charges');
    for (const [start, calls] of [
      [0, 110],
      [100, 210],
    ] as const) {
      const asked = idsOf(everyone.slice(start, start + 100));
      expect(outcomes(await by('customer', asked))).toEqual(asked.map((id) => ownedBy(charges, id)));
      expect(stripe.calls).toHaveLength(calls);
    }
  });

  it('stop listing the account when its pages are slow', async () => {
    const charges = dealt(buildCharge, 500);
    const { stripe, resource } = await setUp({ objects: [...customers, ...charges] });
    const start = Date.now();
    vi.spyOn(Date, 'now').mockImplementation(() => start + stripe.calls.length * 2000);
    expect(outcomes(await resource('charges').by('customer', page))).toEqual(page.map((id) => ownedBy(charges, id)));
    expect(stripe.calls.filter(({ query }) => !query.customer)).toHaveLength(2);
  });

  it("come from the newest pages of a large account when those hold each one's limit", async () => {
    const charges = dealt(buildCharge, 1500);
    const { stripe, resource } = await setUp({ objects: [...customers, ...charges] });
    const { by } = resource('charges');
    const latest = outcomes(await by('customer', page, 2)).map((list) => list.slice(0, 2));
    expect(latest).toEqual(page.map((id) => ownedBy(charges, id).slice(0, 2)));
    // Three pages hold two charges of each of 120 customers, and two more list the customers.
    expect(stripe.calls).toHaveLength(5);
    expect(outcomes(await by('customer', [first]))).toEqual([ownedBy(charges, first)]);
  });

  it.each(['subscriptions', 'invoices'] as const)('of %s need no right to read customers', async (kind) => {
    const objects = dealt(BUILDERS[kind], 50);
    const options = { objects: [...customers, ...objects], restrictedKeys: { rk_test_1: [kind] } };
    const { resource } = await setUp(options, { apiKey: 'rk_test_1' });
    expect(outcomes(await resource(kind).by('customer', page))).toEqual(page.map((id) => ownedBy(objects, id)));
  });

  it.each([
    { kind: 'subscriptions', quirks: {} },
    { kind: 'subscriptions', quirks: { embeddedListSize: 100, deletedCursor: 'accepted' } },
    { kind: 'subscriptions', params: { status: 'all' }, quirks: {} },
    { kind: 'subscriptions', params: { status: 'all' }, quirks: { deletedCustomerFilter: 'accepted' } },
    { kind: 'subscriptions', expand: ['customer'], quirks: {} },
    { kind: 'invoices', params: { status: 'active', limit: 5 }, quirks: {} },
    { kind: 'charges', limit: 2, quirks: { deletedCustomerFilter: 'accepted' } },
    { kind: 'payment_intents', quirks: {} },
  ] as const)('are the same as when each is asked for alone: %j', async ({ kind, quirks, ...more }) => {
    const { limit, ...settings } = more as { limit?: number };
    const random = seededRandom(5);
    const owners = Array.from({ length: 40 }, (_, n) => buildCustomer(n, { test_clock: n % 9 ? null : 'clock_1' }));
    const objects = Array.from({ length: 200 }, (_, serial) =>
      // Squared, so that some have more than an embedded list holds and others have none.
      BUILDERS[kind](serial, {
        customer: stripeId('cus', Math.floor(random() ** 2 * 36)),
        status: random() < 0.3 ? 'canceled' : 'active',
      }),
    );
    const { stripe, resource } = await setUp({ ...quirks, objects: [...owners, ...objects] });
    for (const serial of [2, 39]) stripe.remove(stripeId('cus', serial));
    const asked = ['cus_unknown', ...idsOf(owners)];

    const together = await resource(kind, settings).by('customer', asked, limit);
    expect(stripe.calls.length).toBeLessThan(25);
    const single = (await stripeAt({ baseUrl: stripe.url })).resource(kind, settings);
    for (const [position, id] of asked.entries()) {
      const [own] = await single.by('customer', [id], limit);
      expect((together[position] as Row[]).slice(0, limit)).toEqual(own);
    }
  });
});

describe('customers by email', () => {
  it('gives all who share the exact address, newest first', async () => {
    const emails = ['a+b@example.com', 'A+b@example.com', 'a+b@example.com'];
    const objects = emails.map((email, serial) => buildCustomer(serial, { email }));
    const { resource } = await setUp({ objects });
    const answers = await resource('customers').by('email', ['a+b@example.com', 'nobody@example.com']);
    expect(answers).toEqual([[objects[2], objects[0]], []]);
  });

  it('lists a small account rather than ask for each', async () => {
    const { stripe, resource } = await setUp({ objects: customers });
    const emails = customers.map(({ email }) => email as string);
    const answers = await resource('customers').by('email', [...emails, 'nobody@example.com']);
    expect(outcomes(answers)).toEqual([...alone(ids), []]);
    expect(stripe.calls).toHaveLength(2);
  });
});

describe('warming', () => {
  it('lists 2,000 customers in 20 calls, after which reading them costs none', async () => {
    const everyone = buildCustomers(2000);
    const { stripe, resource } = await setUp({ objects: everyone });
    const { source, by } = resource('customers');
    expect(await source.warm?.(() => {})).toBe(2000);
    expect(outcomes(await by('id', idsOf(everyone)))).toEqual(alone(idsOf(everyone)));
    expect(stripe.calls).toHaveLength(20);
  });

  it("fills each listed customer's list, and leaves a test-clock customer's to be asked for", async () => {
    const onClock = buildCustomer(500, { test_clock: 'clock_1' });
    const invoices = dealt(buildInvoice, 150, [onClock.id, ...ids.slice(5)]);
    const { stripe, resource } = await setUp({ objects: [...customers, onClock, ...invoices] });
    const { source, by } = resource('invoices');
    await source.warm?.(() => {});
    expect(outcomes(await by('customer', ids))).toEqual(ids.map((id) => ownedBy(invoices, id)));
    expect(stripe.calls).toHaveLength(4);
    expect(outcomes(await by('customer', [onClock.id]))).toEqual([ownedBy(invoices, onClock.id)]);
  });

  it('says so when the key lets it fill only the ids', async () => {
    const options = { objects: dealt(buildCharge, 5), restrictedKeys: { rk_test_1: ['charges'] } } as const;
    const { logs, resource } = await setUp(options, { apiKey: 'rk_test_1' });
    expect(await resource('charges').source.warm?.(() => {})).toBe(5);
    expect(logs.at(-1)).toMatch(/not by customer.*may not list customers/);
  });
});
