import nock from 'nock';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { STRIPE_KINDS } from '../../../src/sources/stripe/object-kinds.js';
import { type Options, outcomes, stripeAt } from './support.js';

const baseUrl = 'http://127.0.0.1:12111';
const apiKey = 'sk_test_made_up_4Xy9';
const connect = (settings: Partial<Options> = {}) => stripeAt({ baseUrl, apiKey, retries: 0, ...settings });
const customer = (id: string) => ({ id, object: 'customer' });
const list = (data: object[], has_more = false) => ({ object: 'list', data, has_more });
const error = (fields: object = {}) => ({ error: { type: 'api_error', message: `About ${apiKey}`, ...fields } });
const missing = (param: string) => error({ code: 'resource_missing', param });

beforeAll(() => nock.disableNetConnect());
afterEach(() => {
  const unmet = nock.pendingMocks();
  nock.cleanAll();
  expect(unmet).toEqual([]);
});
afterAll(() => nock.restore());

describe('what is sent to Stripe', () => {
  it("is the key and the SDK's API version, with no account and no telemetry", async () => {
    nock(baseUrl, {
      reqheaders: { authorization: `Bearer ${apiKey}`, 'stripe-version': '2026-12-16.endive', 'user-agent': /^Stripe/ },
      badheaders: ['stripe-account', 'stripe-context', 'x-stripe-client-telemetry'],
    })
      .matchHeader('x-stripe-client-user-agent', (value) => !value.includes('telemetry_id'))
      .get(/^\/v1\/customers\/cus_A$/)
      .reply(200, customer('cus_A'));
    expect(await (await connect()).resource('customers').by('id', ['cus_A'])).toEqual([[customer('cus_A')]]);
  });

  it.each([
    ['acct_1', 'stripe-account', 'stripe-context'],
    ['acct_1/acct_2', 'stripe-context', 'stripe-account'],
  ])('names the account %s in %s alone, and the chosen version', async (account, header, other) => {
    nock(baseUrl, { reqheaders: { [header]: account, 'stripe-version': '2024-06-20' }, badheaders: [other] })
      .get('/v1/customers/cus_A')
      .reply(200, customer('cus_A'));
    const { resource } = await connect({ account, apiVersion: '2024-06-20' });
    expect(outcomes(await resource('customers').by('id', ['cus_A']))).toEqual([['cus_A']]);
  });

  it('escapes an id, under the path of baseUrl', async () => {
    nock(baseUrl).get('/proxy/v1/customers/a%2Fb%231%3Fx').reply(200, customer('a/b#1?x'));
    const { resource } = await connect({ baseUrl: `${baseUrl}/proxy/` });
    expect(outcomes(await resource('customers').by('id', ['a/b#1?x']))).toEqual([['a/b#1?x']]);
  });

  it('pages newer from an anchor, then older from its neighbour, and retrieves the rest', async () => {
    nock(baseUrl)
      .get('/v1/customers?limit=100&ending_before=cus_D&expand[0]=data.tax')
      .reply(200, list(['cus_F', 'cus_E'].map(customer)))
      .get('/v1/customers?limit=100&starting_after=cus_E&expand[0]=data.tax')
      .reply(200, list(['cus_D', 'cus_C', 'cus_B'].map(customer)))
      .get('/v1/customers/cus_A?expand[0]=tax')
      .reply(404, missing('id'));
    const { by } = (await connect()).resource('customers', { expand: ['tax'], params: { created: { gt: 1 } } });
    expect(outcomes(await by('id', ['cus_A', 'cus_B', 'cus_C', 'cus_D']))).toEqual([
      [],
      ['cus_B'],
      ['cus_C'],
      ['cus_D'],
    ]);
    expect(outcomes(await by('id', ['cus_F']))).toEqual([['cus_F']]);
  });

  it("puts params on each page of a customer's list", async () => {
    const query = 'status=all&created[gte]=1700000000&customer=cus_A&limit=100';
    const subscription = (id: string) => ({ id, object: 'subscription', customer: 'cus_A' });
    nock(baseUrl)
      .get(`/v1/subscriptions?${query}`)
      .reply(200, list([subscription('sub_2')], true))
      .get(`/v1/subscriptions?${query}&starting_after=sub_2`)
      .reply(200, list([subscription('sub_1')]));
    const params = { status: 'all', created: { gte: new Date(1_700_000_000_000) } };
    const { by } = (await connect()).resource('subscriptions', { params });
    expect(outcomes(await by('customer', ['cus_A']))).toEqual([['sub_2', 'sub_1']]);
  });

  it('asks for products by ids', async () => {
    const products = ['b', 'a'].map((id) => ({ id, object: 'product' }));
    nock(baseUrl).get('/v1/products?limit=100&ids[0]=a&ids[1]=b').reply(200, list(products));
    expect(outcomes(await (await connect()).resource('products').by('id', ['a', 'b']))).toEqual([['a'], ['b']]);
  });

  it.each(STRIPE_KINDS)('probes %s with a list of one', async (kind) => {
    nock(baseUrl).get(`/v1/${kind}?limit=1`).reply(200, list([]));
    await expect((await connect()).resource(kind).source.probe?.()).resolves.toBeUndefined();
  });
});

describe('how a reply is read', () => {
  const html = '<html>Bad gateway</html>';

  it.each([
    ['a deleted customer', 200, { ...customer('cus_A'), deleted: true }, {}, []],
    ['an unknown id', 404, missing('id'), {}, []],
    ['a 404 for the route', 404, error(), {}, 'source_refused'],
    ['a 404 page', 404, html, {}, 'source_refused'],
    ['a bad request', 400, error({ code: 'parameter_unknown' }), {}, 'source_refused'],
    ['a wrong key', 401, error(), {}, 'source_refused'],
    ['a 403 with no code', 403, error(), {}, 'source_refused'],
    ['a 500 that says not to retry', 500, error(), { 'stripe-should-retry': 'false' }, 'source_refused'],
    ['another id', 200, customer('cus_B'), {}, 'source_invalid_reply'],
    ['another kind', 200, { id: 'cus_A', object: 'charge' }, {}, 'source_invalid_reply'],
    ['a page of HTML', 200, html, {}, 'source_invalid_reply'],
    ['null', 200, 'null', {}, 'source_invalid_reply'],
    ['no content', 204, '', {}, 'source_invalid_reply'],
    ['a redirect', 302, '', { location: `${baseUrl}/elsewhere` }, 'source_invalid_reply'],
    ['too many bytes', 200, { ...customer('cus_A'), name: 'x'.repeat(2000) }, {}, 'source_invalid_reply'],
  ])('%s is final', async (_name, status, body, headers, outcome) => {
    nock(baseUrl).get('/v1/customers/cus_A').reply(status, body, headers);
    const { logs, resource } = await connect({ retries: 1, maxBytes: 1000 });
    const answers = await resource('customers').by('id', ['cus_A']);
    expect(outcomes(answers)).toEqual([outcome]);
    expect(`${logs} ${answers}`).not.toContain('4Xy9');
  });

  describe.each([
    ['a rate limit', 429, error({ code: 'rate_limit' }), { 'stripe-rate-limited-reason': 'global-rate' }],
    ['a lock timeout', 429, error({ code: 'lock_timeout' }), { 'stripe-should-retry': 'true' }],
    ['a 404 that says to retry', 404, missing('id'), { 'stripe-should-retry': 'true' }],
    ['a 500', 500, error(), {}],
    ['a 429 page', 429, html, {}],
    ['a 502 page', 502, html, {}],
    ['a 503 that looks like a customer', 503, { ...customer('cus_A'), name: 'Wrong' }, {}],
  ])('%s', (_name, status, body, headers) => {
    it('is not retried by the SDK, nor taken for an answer', async () => {
      nock(baseUrl).get('/v1/customers/cus_A').reply(status, body, headers);
      const { logs, resource } = await connect();
      expect(outcomes(await resource('customers').by('id', ['cus_A']))).toEqual(['source_unavailable']);
      expect(logs).toEqual([expect.stringContaining(`"status":${status}`)]);
    });

    it('is retried by the guard', async () => {
      nock(baseUrl).get('/v1/customers/cus_A').reply(status, body, headers);
      nock(baseUrl).get('/v1/customers/cus_A').reply(200, customer('cus_A'));
      const { resource } = await connect({ retries: 1 });
      expect(await resource('customers').by('id', ['cus_A'])).toEqual([[customer('cus_A')]]);
    });
  });

  it('keeps a decimal as the text that Stripe sent, in a plain object', async () => {
    const price = { id: 'price_1', object: 'price', unit_amount_decimal: '10.50' };
    nock(baseUrl).get('/v1/prices/price_1').reply(200, price);
    const [[row]] = (await (await connect()).resource('prices').by('id', ['price_1'])) as [[object]];
    expect(row).toStrictEqual(price);
    expect(Object.getOwnPropertyNames(row)).toEqual(Object.keys(price));
  });

  const invoice = { id: 'in_1', object: 'invoice', customer: 'cus_A' };

  it.each([
    ['an unknown customer', 400, missing('customer'), []],
    ['an unknown object in params', 400, missing('subscription'), 'source_refused'],
    ["another customer's objects", 200, list([invoice, { ...invoice, id: 'in_2', customer: 'cus_B' }]), ['in_1']],
    ['objects of another kind', 200, list([customer('cus_A')]), 'source_invalid_reply'],
    ['no word on whether there is more', 200, { object: 'list', data: [invoice] }, 'source_invalid_reply'],
    ['an empty page that promises more', 200, list([], true), 'source_invalid_reply'],
  ])('reads a list with %s', async (_name, status, body, outcome) => {
    nock(baseUrl).get('/v1/invoices?limit=100&customer=cus_A').reply(status, body);
    expect(outcomes(await (await connect()).resource('invoices').by('customer', ['cus_A']))).toEqual([outcome]);
  });

  it('does not follow a list that repeats itself', async () => {
    nock(baseUrl)
      .get('/v1/invoices')
      .query(true)
      .twice()
      .reply(200, list([invoice], true));
    const answers = await (await connect()).resource('invoices').by('customer', ['cus_A']);
    expect(outcomes(answers)).toEqual(['source_invalid_reply']);
  });

  it('starts a list again when its cursor is deleted between pages', async () => {
    const path = '/v1/invoices?limit=100&customer=cus_A';
    nock(baseUrl)
      .get(path)
      .reply(200, list([{ ...invoice, id: 'in_draft' }], true))
      .get(`${path}&starting_after=in_draft`)
      .reply(400, missing('starting_after'))
      .get(path)
      .reply(200, list([invoice]));
    expect(outcomes(await (await connect()).resource('invoices').by('customer', ['cus_A']))).toEqual([['in_1']]);
  });
});
