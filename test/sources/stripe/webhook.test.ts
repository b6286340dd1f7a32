import { inspect } from 'node:util';
import Stripe from 'stripe';
import { describe, expect, it } from 'vitest';
import { buildCustomer, buildInvoice, buildPrice, buildSubscription } from '../../../src/demo/stripe/builders.js';
import { lookupTag } from '../../../src/model/cache.js';
import { type Options, outcomes, setUp, WEBHOOK_SECRET } from './support.js';

const [ann, bob] = [buildCustomer(0), buildCustomer(1)];
const price = buildPrice(0);
const subscription = buildSubscription(0, { customer: ann.id, price });
const invoice = buildInvoice(0, { customer: ann.id });

const sign = (payload: string, more = {}) =>
  Stripe.webhooks.generateTestHeaderString({ payload, secret: WEBHOOK_SECRET, ...more });
const event = (type: string, object: object, previous_attributes?: object) => ({
  object: 'event',
  type,
  data: { object, previous_attributes },
});
const thin = (type: string, { id, object }: { id: string; object: string }) => ({
  object: 'v2.core.event',
  type,
  related_object: { id, type: object },
});

async function start(settings: Omit<Options, 'baseUrl'> = {}) {
  const parts = await setUp({ objects: [ann, bob, price, subscription, invoice] }, settings);
  const tagsOf = (body: object) => {
    const payload = JSON.stringify(body);
    return parts.connection.webhookTags(Buffer.from(payload), sign(payload));
  };
  return { ...parts, tagsOf, receive: (body: object) => parts.cache.invalidate(tagsOf(body)) };
}

describe('a webhook', () => {
  it("drops a customer, by id and by old and new email, and nobody else's entry", async () => {
    const { stripe, resource, receive } = await start();
    const { by } = resource('customers');
    const emails = [ann.email as string, 'new@example.com'];
    await Promise.all([by('id', [ann.id, bob.id]), by('email', emails)]);
    const changed = stripe.update(ann.id, { email: emails[1] });
    await receive(event('customer.updated', changed, { email: ann.email }));
    stripe.calls.length = 0;
    expect(await by('id', [ann.id, bob.id])).toEqual([[changed], [bob]]);
    expect(await by('email', emails)).toEqual([[], [changed]]);
    expect(stripe.calls).toHaveLength(3);
  });

  it.each(['whole', 'thin'])('shows a new, a changed and a deleted subscription (%s events)', async (form) => {
    const { stripe, resource, receive } = await start();
    const tell = (verb: string, object: typeof subscription) =>
      receive(
        form === 'thin'
          ? thin(`v1.customer.subscription.${verb}`, object)
          : event(`customer.subscription.${verb}`, object),
      );
    const [listed, embedding] = [resource('subscriptions'), resource('customers', { expand: ['subscriptions'] })];
    async function expectBobs(data: object[]) {
      expect(await listed.by('customer', [bob.id])).toEqual([data]);
      expect(await embedding.by('id', [bob.id])).toMatchObject([[{ subscriptions: { data } }]]);
    }
    await expectBobs([]);
    const added = buildSubscription(1, { customer: bob.id });
    stripe.add(added);
    await tell('created', added);
    await expectBobs([added]);
    const changed = stripe.update(added.id, { status: 'past_due' });
    await tell('updated', changed);
    await expectBobs([changed]);
    await tell('deleted', stripe.remove(added.id));
    await expectBobs([]);
  });

  it('drops the lists of both customers when an object moves', async () => {
    const { tagsOf } = await start();
    expect(tagsOf(event('invoice.updated', { ...invoice, customer: bob.id }, { customer: ann.id }))).toEqual(
      [{ id: invoice.id }, { customer: bob.id }, { customer: ann.id }].map((key) =>
        lookupTag('stripe:invoices', key as never),
      ),
    );
  });

  it.each([event('customer.deleted', ann), thin('v1.customer.deleted', ann)])(
    "drops a deleted customer's lists on $type",
    async (body) => {
      const { stripe, resource, receive } = await start();
      const { by } = resource('invoices');
      expect(outcomes(await by('customer', [ann.id]))).toEqual([[invoice.id]]);
      stripe.remove(ann.id);
      await receive(body);
      expect(await by('customer', [ann.id])).toEqual([[]]);
    },
  );

  it('drops the records that hold a copy of the object', async () => {
    const { stripe, resource, receive } = await start();
    const { by } = resource('subscriptions', { expand: ['customer'] });
    await by('customer', [ann.id]);
    await receive(event('customer.updated', stripe.update(ann.id, { balance: 5 })));
    expect(await by('customer', [ann.id])).toMatchObject([[{ customer: { balance: 5 } }]]);
    await receive(event('price.updated', price));
    await by('customer', [ann.id]);
    expect(stripe.calls).toHaveLength(3);
  });

  it('drops the object of which the changed one is a part', async () => {
    const { tagsOf } = await start();
    const discount = { id: 'di_1', object: 'discount', customer: ann.id, subscription: null };
    expect(tagsOf(event('customer.discount.created', discount))).toContain(
      lookupTag('stripe:customers', { id: ann.id }),
    );
    const refund = { id: 're_1', object: 'refund', charge: 'ch_1' };
    expect(tagsOf(event('refund.created', refund))).toContain(lookupTag('stripe:charges', { id: 'ch_1' }));
  });

  it('counts for the configured account alone, or for any when none is', async () => {
    const from = (account: string) => ({ ...event('customer.updated', ann), account });
    const { tagsOf } = await start({ account: 'acct_1' });
    expect(tagsOf(from('acct_1'))).not.toEqual([]);
    expect(tagsOf(from('acct_2'))).toEqual([]);
    expect(tagsOf({ ...thin('v1.customer.updated', ann), context: 'acct_2' })).toEqual([]);
    expect((await start()).tagsOf(from('acct_2'))).not.toEqual([]);
  });

  it('counts, and is believed, when the account and the secret were pasted with a line break', async () => {
    const body = { ...event('customer.updated', ann), account: 'acct_1' };
    for (const pasted of [{ account: 'acct_1\n' }, { webhookSecret: `${WEBHOOK_SECRET}\n` }]) {
      expect((await start(pasted)).tagsOf(body)).not.toEqual([]);
    }
  });

  it.each([
    event('payout.paid', { id: 'po_1', object: 'payout' }),
    event('odd.event', { id: 'x', object: 'constructor' }),
    thin('v2.core.event_destination.ping', { id: 'ed_1', object: 'v2.core.event_destination' }),
    { type: 'no.data' },
  ])('gives no tags for $type', async (body) => {
    expect((await start()).tagsOf(body)).toEqual([]);
  });

  const payload = JSON.stringify(event('customer.updated', ann));

  it.each([
    ['no signature', payload, undefined],
    ['a malformed signature', payload, 'nonsense'],
    ['another secret', payload, `${sign(payload, { secret: 'whsec_other' })},secret=whsec_****ther`],
    ['a changed body', `${payload} `, sign(payload)],
    ['an old signature', payload, sign(payload, { timestamp: Math.floor(Date.now() / 1000) - 301 })],
    ['an empty body', '', sign(' ')],
    ['a body that is not JSON', 'text', sign('text')],
    ['a body that is no object', 'null', sign('null')],
  ])('is refused for %s, with nothing of the secret', async (_name, body, signature) => {
    const { connection } = await start();
    const refusal = await Promise.resolve()
      .then(() => connection.webhookTags(Buffer.from(body), signature))
      .catch((error) => error);
    expect(refusal).toMatchObject({ code: 'invalid_request' });
    expect(inspect(refusal)).not.toContain(WEBHOOK_SECRET.slice(-4));
  });

  it('is refused when no secret is configured', async () => {
    const { tagsOf } = await start({ webhookSecret: undefined });
    expect(() => tagsOf(event('customer.updated', ann))).toThrow(/stripe\.webhookSecret/);
  });
});
