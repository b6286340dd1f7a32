import { expect, it } from 'vitest';
import { buildCustomers } from '../../src/demo/stripe/builders.js';
import { idsOf, startBusiness } from './support.js';

it('explains each step, with the calls that Stripe really got and then the cache hits', async () => {
  const objects = buildCustomers(3);
  const { stripe, replica } = await startBusiness({ objects, users: idsOf(objects), engine: 'sqlite' });
  const { get } = await replica();
  const plan = async () => (await get('/users?include=stripe&explain=true')).body.meta.plan;
  const ms = expect.any(Number);
  const page = { path: '', source: 'sqlite', statements: 1, ms };
  const include = { path: 'stripe', source: 'stripe', keys: 3, ms };

  expect(await plan()).toMatchObject([page, { ...include, cacheHits: 0, calls: stripe.calls.length }]);
  expect(stripe.calls).not.toEqual([]);
  expect(await plan()).toMatchObject([page, { ...include, cacheHits: 3, calls: 0 }]);
});
