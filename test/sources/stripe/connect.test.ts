import { describe, expect, it } from 'vitest';
import * as builders from '../../../src/demo/stripe/builders.js';
import { buildCharge, buildPaymentIntent, buildProduct } from '../../support/stripe-builders.js';
import { stripeAt } from './support.js';

// Nothing here makes a call.
const baseUrl = 'http://127.0.0.1:12111';

describe('a connection to Stripe', () => {
  it('has an identity for each key, account, version and address, which holds no secret', async () => {
    const variants = [
      {},
      { apiKey: 'sk_live_stand_in' },
      { account: 'acct_1' },
      { apiVersion: '2024-06-20' },
      { baseUrl: `${baseUrl}/other` },
      { timeout: 1 },
    ];
    const connections = await Promise.all(variants.map((variant) => stripeAt({ baseUrl, ...variant })));
    const identities = connections.map(({ connection }) => connection.identity);
    expect(new Set(identities).size).toBe(5);
    expect(identities.at(-1)).toBe(identities[0]);
    expect(identities[0]).toMatch(/^[0-9a-f]{64}$/);
  });

  it('keeps resources of one kind in one family, but apart in the cache', async () => {
    const { resource } = await stripeAt({ baseUrl });
    const origins = [{}, { params: { status: 'paid' } }, { expand: ['customer'] }].map(
      (more) => resource('invoices', more).origin,
    );
    expect(new Set(origins.map(({ identity }) => identity)).size).toBe(3);
    expect(new Set(origins.map(({ family }) => family))).toEqual(new Set(['stripe:invoices']));
  });

  it('asks by id where it can, else by email or customer', async () => {
    const { resource } = await stripeAt({ baseUrl });
    expect(resource('customers').origin.keyFields(['email', 'id'])).toEqual(['id']);
    expect(resource('customers').origin.keyFields(['name', 'email'])).toEqual(['email']);
    expect(resource('charges').origin.keyFields(['customer', 'status'])).toEqual(['customer']);
    expect(resource('prices').origin.keyFields(['product'])).toBeUndefined();
  });

  it('types the fields that filters compare, and leaves an expanded one open', async () => {
    const { resource } = await stripeAt({ baseUrl });
    const { fields } = resource('customers').origin.shape;
    expect(fields.get('delinquent')).toEqual({ name: 'delinquent', type: 'boolean', nullable: true });
    expect(fields.get('created')).toEqual({ name: 'created', type: 'integer', nullable: false });
    expect(resource('invoices').origin.shape.fields.get('customer')?.type).toBe('text');
    expect(resource('invoices', { expand: ['customer.tax'] }).origin.shape.fields.get('customer')?.type).toBe('any');
  });

  it.each([
    ['customers', builders.buildCustomer],
    ['subscriptions', builders.buildSubscription],
    ['invoices', builders.buildInvoice],
    ['charges', buildCharge],
    ['payment_intents', buildPaymentIntent],
    ['products', buildProduct],
    ['prices', builders.buildPrice],
  ] as const)("has a shape for %s that the stand-in's objects fit", async (kind, build) => {
    const jsTypes = {
      text: 'string',
      decimal: 'string',
      integer: 'number',
      float: 'number',
      json: 'object',
      array: 'object',
    };
    const object = build(1);
    const { fields } = (await stripeAt({ baseUrl })).resource(kind).origin.shape;
    const misfits = [...fields.values()].filter(({ name, type, nullable }) =>
      object[name] == null ? !nullable : type !== 'any' && typeof object[name] !== (jsTypes[type as 'text'] ?? type),
    );
    expect(misfits).toEqual([]);
  });

  it.each([
    [{ params: { customer: 'cus_A' } }, /resources\.invoices\.params\.customer: .*scope/],
    [{ params: { starting_after: 'in_1' } }, /params\.starting_after/],
    [{ params: { expand: ['customer'] } }, /beside params/],
    [{ params: { limit: 500 } }, /found 500.*1 to 100/],
    [{ expand: ['data.customer'] }, /write "customer"/],
    [{ expand: ['a.b.c.d.e'] }, /deeper than the 4 levels/],
  ])('refuses %j at start-up', async (more, message) => {
    const { resource } = await stripeAt({ baseUrl });
    expect(() => resource('invoices', more)).toThrow(message);
  });

  it('warns that params do not narrow a kind that is read only by id', async () => {
    const { resource, logs } = await stripeAt({ baseUrl });
    resource('prices', { params: { active: true } });
    expect(logs).toEqual([expect.stringContaining('narrow only what is warmed')]);
  });

  it('refuses a key that cannot be sent, without quoting it', async () => {
    const refusal = await stripeAt({ baseUrl, apiKey: 'sk_test_4Xy9…' }).catch((error) => error);
    expect(refusal.message).toMatch(/^stripe\.apiKey: /);
    expect(refusal.message).not.toContain('4Xy9');
  });
});
