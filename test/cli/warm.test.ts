import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { run } from '../../src/cli/warm.js';
import { buildCustomers } from '../../src/demo/stripe/builders.js';
import { type StripeStandIn, startStripeStandIn } from '../../src/demo/stripe/stand-in.js';
import { startApp } from '../support/app.js';
import { runCli } from '../support/cli.js';
import { canStart, startRedis } from '../support/servers.js';
import { folderWith } from './folder.js';

const customers = buildCustomers(250);
let stripe: StripeStandIn;

beforeAll(async () => {
  stripe = await startStripeStandIn({ objects: customers });
});
beforeEach(() => {
  stripe.calls.length = 0;
});
afterAll(() => stripe.close());

const configWith = (more = {}, apiKey = stripe.apiKey) => ({
  stripe: { apiKey, baseUrl: stripe.url },
  resources: {
    users: {
      data: customers.map(({ id }, index) => ({ id: index, stripe_id: id })),
      relations: { stripe: { one: 'customers', match: { stripe_id: 'id' } } },
    },
    customers: { stripe: 'customers' },
    uncached: { stripe: 'customers', cache: false },
  },
  ...more,
});

const warm = (args, config) => runCli(['warm', ...args], { cwd: folderWith({ 'attache.config.json': config }) });

describe('attache warm', () => {
  it.each([
    [[], 'name one resource, as in `attache warm RESOURCE`. Stripe resources: customers, uncached.'],
    [['customer'], 'unknown resource "customer". Did you mean "customers"?'],
    [['users'], 'users cannot be warmed'],
    [['uncached'], 'resources.uncached.cache: is off'],
    [['customers'], 'redis: is not set'],
  ])('refuses %j without a call', async (args, message) => {
    const folder = folderWith({ 'config.json': configWith() });
    await expect(run([...args, '--config', `${folder}/config.json`])).rejects.toThrow(message);
    expect(stripe.calls).toEqual([]);
  });
});

describe.skipIf(!canStart('redis'))('attache warm, with Redis', () => {
  async function ownRedis() {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    return redis;
  }

  it('fills Redis by list pages, after which another process makes no call', async () => {
    const config = configWith({ redis: (await ownRedis()).url });
    const { code, stdout, stderr } = await warm(['customers'], config);
    expect({ code, stdout }).toEqual({ code: 0, stdout: 'Warmed customers: 250 records in Redis.\n' });
    expect(stderr).toMatch(/^Warming customers: 100 records\n/);
    expect(stripe.calls).toHaveLength(3);

    const app = await startApp(config);
    const { body } = await app.get('/users?include=stripe&limit=250').finally(app.close);
    expect(body.data.map((user) => user.stripe.id)).toEqual(customers.map(({ id }) => id));
    expect(stripe.calls).toHaveLength(3);
  });

  it('fails without a call when Redis is down', async () => {
    const redis = await ownRedis();
    await redis.stop();
    const { code, stderr } = await warm(['customers'], configWith({ redis: redis.url }));
    expect(code).toBe(1);
    expect(stderr).toMatch(/^attache: Redis did not take the entries/m);
    expect(stripe.calls).toEqual([]);
  });

  it('fails on a wrong key, and does not print it', async () => {
    const config = configWith({ redis: (await ownRedis()).url }, 'sk_test_wrong');
    const { code, stdout, stderr } = await warm(['customers'], config);
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    expect(stderr).toContain('stripe.apiKey');
    expect(stderr).not.toContain('sk_test_wrong');
  });
});
