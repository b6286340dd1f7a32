import Stripe from 'stripe';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { buildCustomer, buildCustomers, buildSubscription } from '../../src/demo/stripe/builders.js';
import { createFaultPicker, createRateCheck, LIVE_LIMITS } from '../../src/demo/stripe/faults.js';
import { type StandInOptions, startStripeStandIn } from '../../src/demo/stripe/stand-in.js';
import { idsOf, standIn } from '../sources/stripe/support.js';

const customers = buildCustomers(10);
const id = (serial: number) => customers[serial]?.id as string;

async function start(options: StandInOptions = {}) {
  const stripe = await standIn({ objects: customers, ...options });
  const sdk = new Stripe(stripe.apiKey, {
    host: '127.0.0.1',
    port: stripe.port,
    protocol: 'http',
    maxNetworkRetries: 0,
    telemetry: false,
    httpClient: Stripe.createFetchHttpClient(),
  });
  return { stripe, sdk };
}

describe('the Stripe stand-in, as the SDK sees it', () => {
  it('says what it is', async () => {
    const { stripe } = await start();
    expect(await (await fetch(stripe.url)).text()).toContain('a stand-in for Stripe');
  });

  it('pages newest first in both directions, without the cursor', async () => {
    const { sdk } = await start();
    const page = async (params: object) => idsOf((await sdk.customers.list({ limit: 2, ...params })).data);
    expect(await page({})).toEqual([9, 8].map(id));
    expect(await page({ starting_after: id(5) })).toEqual([4, 3].map(id));
    expect(await page({ ending_before: id(5) })).toEqual([7, 6].map(id));
    expect(await sdk.customers.list({ limit: 3 }).autoPagingToArray({ limit: 100 })).toEqual(customers.toReversed());
  });

  it.each([
    [{ starting_after: id(1), ending_before: id(5) }, 'parameters_exclusive'],
    [{ starting_after: 'cus_unknown' }, 'resource_missing'],
    [{ ids: [id(1)] }, 'parameter_unknown'],
    [{ limit: 101 }, 'parameter_invalid_integer'],
    [{ expand: ['data.a.b.c.d'] }, 'property_expansion_max_depth'],
    [{ expand: ['subscriptions'] }, undefined],
  ])('refuses a list with %j', async (params, code) => {
    await expect((await start()).sdk.customers.list(params)).rejects.toMatchObject({ statusCode: 400, code });
  });

  it('lists neither deleted nor test-clock customers, but retrieves both', async () => {
    const { stripe, sdk } = await start();
    const onClock = buildCustomer(10, { test_clock: 'clock_1' });
    stripe.add(onClock);
    stripe.remove(id(9));
    expect(idsOf((await sdk.customers.list({ limit: 1 })).data)).toEqual([id(8)]);
    expect(await sdk.customers.retrieve(id(9))).toEqual({ id: id(9), object: 'customer', deleted: true });
    expect(await sdk.customers.retrieve(onClock.id)).toEqual(onClock);
    await expect(sdk.customers.list({ starting_after: id(9) })).rejects.toMatchObject({ code: 'resource_missing' });
  });

  it('hides canceled subscriptions unless asked, and embeds ten', async () => {
    const subscriptions = Array.from({ length: 12 }, (_, serial) => buildSubscription(serial, { customer: id(0) }));
    const { stripe, sdk } = await start({ objects: [...customers, ...subscriptions] });
    stripe.remove(subscriptions[0]?.id as string);
    expect((await sdk.subscriptions.list({ limit: 100 })).data).toHaveLength(11);
    expect((await sdk.subscriptions.list({ limit: 100, status: 'all' })).data).toHaveLength(12);
    expect(await sdk.customers.retrieve(id(0), { expand: ['subscriptions'] })).toMatchObject({
      subscriptions: { data: { length: 10 }, has_more: true },
    });
  });

  it('answers 429 past a limit, with a reason and no Retry-After', async () => {
    const { sdk } = await start({ rateLimits: { endpoint: 0 } });
    const refusal = await sdk.customers.retrieve(id(0)).catch((error) => error);
    expect(refusal).toMatchObject({ statusCode: 429, code: 'rate_limit' });
    expect(refusal.headers['stripe-rate-limited-reason']).toBe('endpoint-rate');
    expect(refusal.headers['retry-after']).toBeUndefined();
  });

  it('can start again on the same port', async () => {
    const earlier = await startStripeStandIn();
    await earlier.close();
    const { sdk, stripe } = await start({ port: earlier.port });
    expect(stripe.url).toBe(earlier.url);
    expect(await sdk.customers.retrieve(id(0))).toEqual(customers[0]);
  });

  it('builds customers of about 0.8 kB, with distinct ids', () => {
    expect(JSON.stringify(customers[0]).length / 1000).toBeCloseTo(0.8, 1);
    expect(new Set(idsOf(buildCustomers(50_000))).size).toBe(50_000);
  });

  it('fails every nth call, or a share that one seed always draws alike', () => {
    const draw = (fault: Parameters<typeof createFaultPicker>[0]) =>
      Array(1000).fill('/').map(createFaultPicker(fault));
    expect(draw({ fail: [429, 500], every: 2 }).slice(0, 4)).toEqual([undefined, 429, undefined, 500]);
    const share = draw({ fail: 500, share: 0.2, seed: 3 });
    expect(share).toEqual(draw({ fail: 500, share: 0.2, seed: 3 }));
    expect(share.filter(Boolean).length / 1000).toBeCloseTo(0.2, 1);
  });
});

describe('the rate limits of the stand-in', () => {
  it('allow 25 calls a second to an endpoint, 100 to a live account and 50 at once', () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const check = createRateCheck(LIVE_LIMITS);
    const burst = (endpoint: string) => Array.from({ length: 26 }, () => check(endpoint, 1)).filter(Boolean);
    expect(['a', 'b', 'c', 'd'].flatMap(burst)).toEqual([...Array(3).fill('endpoint-rate'), 'global-rate']);
    vi.advanceTimersByTime(1000);
    expect([check('a', 51), check('a', 50)]).toEqual(['global-concurrency', undefined]);
  });
});
