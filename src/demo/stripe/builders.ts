// Made-up objects of about the size of Stripe's. Each builder takes a serial number, which decides the id and the
// creation time (a higher one is newer), and fields to set.

import type { StripeObject } from './account.js';
import { scramble } from './random.js';
import { listOf } from './reply.js';

export type Fields = Readonly<Record<string, unknown>>;

const FIRST_CREATED = 1_700_000_000;
const MONTH = 30 * 24 * 3600;

/** Ids reveal nothing of their order, so that no reader can come to depend on it. */
export function stripeId(prefix: string, serial: number): string {
  const half = (value: number): string => scramble(value).toString(36).padStart(7, '0');
  return `${prefix}_${half(serial + 1)}${half(~serial).toUpperCase()}`;
}

export const createdAt = (serial: number): number => FIRST_CREATED + serial * 60;

export const nulls = (names: string): Fields => Object.fromEntries(names.split(/\s+/).map((name) => [name, null]));

export function build(object: string, prefix: string, serial: number, fields: Fields): StripeObject {
  return { id: stripeId(prefix, serial), object, created: createdAt(serial), livemode: false, metadata: {}, ...fields };
}

export const ADDRESS = {
  city: 'Sampleton',
  country: 'US',
  line1: '1 Example Street',
  line2: null,
  postal_code: '00000',
  state: 'CA',
};
const AUTOMATIC_TAX = { enabled: false, ...nulls('disabled_reason liability') };
export const CARD_OPTIONS = {
  card: { request_three_d_secure: 'automatic', ...nulls('installments mandate_options network') },
};
const PAYMENT_SETTINGS = {
  payment_method_options: {
    ...CARD_OPTIONS,
    ...nulls('acss_debit bancontact customer_balance konbini sepa_debit us_bank_account'),
  },
  payment_method_types: null,
};

const INVOICE_SETTINGS = nulls('custom_fields default_payment_method footer rendering_options');

export function buildCustomer(serial: number, fields: Fields = {}): StripeObject {
  // One literal, unlike the other builders, because accounts hold tens of thousands of these.
  return {
    id: stripeId('cus', serial),
    object: 'customer',
    address: ADDRESS,
    balance: 0,
    created: createdAt(serial),
    currency: 'usd',
    customer_account: null,
    default_source: null,
    delinquent: false,
    description: 'A made-up customer, served by the Stripe stand-in. No real person or company is behind it.',
    discount: null,
    email: `customer${serial}@example.com`,
    invoice_prefix: `INV${serial}`,
    invoice_settings: INVOICE_SETTINGS,
    livemode: false,
    metadata: {},
    name: `Customer ${serial}`,
    next_invoice_sequence: 1,
    phone: '+12025550100',
    preferred_locales: ['en-US'],
    shipping: null,
    tax_exempt: 'none',
    test_clock: null,
    ...fields,
  };
}

/** Customers 0 to `count - 1`, oldest first. */
export function buildCustomers(count: number): StripeObject[] {
  return Array.from({ length: count }, (_, serial) => buildCustomer(serial));
}

export function buildPrice(serial: number, fields: Fields = {}): StripeObject {
  const amount = fields.unit_amount ?? 2000;
  return build('price', 'price', serial, {
    ...nulls('custom_unit_amount lookup_key nickname tiers_mode transform_quantity'),
    active: true,
    billing_scheme: 'per_unit',
    currency: 'usd',
    product: stripeId('prod', serial),
    recurring: { interval: 'month', interval_count: 1, usage_type: 'licensed', ...nulls('meter trial_period_days') },
    tax_behavior: 'unspecified',
    type: 'recurring',
    unit_amount: amount,
    unit_amount_decimal: String(amount),
    ...fields,
  });
}

/** A `price` among the fields is a price object, and goes into the subscription's one item. */
export function buildSubscription(serial: number, { price = buildPrice(0), ...fields }: Fields = {}): StripeObject {
  const id = fields.id ?? stripeId('sub', serial);
  const start = Number(fields.created ?? createdAt(serial));
  const item = build('subscription_item', 'si', serial, {
    billing_thresholds: null,
    current_period_end: start + MONTH,
    current_period_start: start,
    discounts: [],
    plan: { ...(price as Fields), object: 'plan' },
    price,
    quantity: 1,
    subscription: id,
    tax_rates: [],
  });
  return build('subscription', 'sub', serial, {
    ...nulls(`application application_fee_percent billing_cycle_anchor_config billing_thresholds cancel_at canceled_at
      customer_account days_until_due default_payment_method default_source description ended_at latest_invoice
      managed_payments next_pending_invoice_item_invoice on_behalf_of pause_collection pending_invoice_item_interval
      pending_setup_intent pending_update schedule test_clock transfer_data trial_end trial_start`),
    automatic_tax: AUTOMATIC_TAX,
    billing_cycle_anchor: start,
    billing_mode: { type: 'flexible', flexible: { proration_discounts: 'included' }, updated_at: start },
    billing_schedules: [],
    cancel_at_period_end: false,
    cancellation_details: nulls('comment feedback reason'),
    collection_method: 'charge_automatically',
    currency: 'usd',
    customer: stripeId('cus', serial),
    default_tax_rates: [],
    discounts: [],
    invoice_settings: { account_tax_ids: null, issuer: { type: 'self' } },
    items: listOf(`/v1/subscription_items?subscription=${id}`, [item]),
    payment_settings: { ...PAYMENT_SETTINGS, save_default_payment_method: 'off' },
    start_date: start,
    status: 'active',
    trial_settings: { end_behavior: { missing_payment_method: 'create_invoice' } },
    ...fields,
  });
}

/** The amounts follow from `total` and `status`. */
export function buildInvoice(serial: number, fields: Fields = {}): StripeObject {
  const id = fields.id ?? stripeId('in', serial);
  const start = Number(fields.created ?? createdAt(serial));
  const total = Number(fields.total ?? 2000);
  const paid = (fields.status ?? 'paid') === 'paid' ? total : 0;
  const line = build('line_item', 'il', serial, {
    amount: total,
    currency: 'usd',
    description: 'One month of a made-up plan',
    discount_amounts: [],
    discountable: true,
    discounts: [],
    invoice: id,
    parent: null,
    period: { start, end: start + MONTH },
    pretax_credit_amounts: [],
    pricing: { type: 'price_details', unit_amount_decimal: String(total) },
    quantity: 1,
    taxes: [],
  });
  return build('invoice', 'in', serial, {
    ...nulls(`account_tax_ids application automatically_finalizes_at custom_fields customer_account customer_email
      customer_name customer_phone customer_shipping default_payment_method default_source description due_date footer
      from_invoice last_finalization_error latest_revision next_payment_attempt on_behalf_of parent receipt_number
      rendering shipping_cost shipping_details statement_descriptor test_clock`),
    account_country: 'US',
    account_name: 'Stripe stand-in',
    amount_due: total,
    amount_overpaid: 0,
    amount_paid: paid,
    amount_remaining: total - paid,
    amount_shipping: 0,
    attempt_count: 1,
    attempted: true,
    auto_advance: false,
    automatic_tax: AUTOMATIC_TAX,
    billing_reason: 'subscription_cycle',
    collection_method: 'charge_automatically',
    currency: 'usd',
    customer: stripeId('cus', serial),
    customer_address: ADDRESS,
    customer_tax_exempt: 'none',
    customer_tax_ids: [],
    default_tax_rates: [],
    discounts: [],
    effective_at: start,
    ending_balance: 0,
    hosted_invoice_url: `https://example.com/invoices/${id}`,
    invoice_pdf: `https://example.com/invoices/${id}.pdf`,
    issuer: { type: 'self' },
    lines: listOf(`/v1/invoices/${id}/lines`, [line]),
    number: `INV-${serial}`,
    payment_settings: PAYMENT_SETTINGS,
    period_end: start,
    period_start: start - MONTH,
    post_payment_credit_notes_amount: 0,
    pre_payment_credit_notes_amount: 0,
    starting_balance: 0,
    status: 'paid',
    status_transitions: {
      finalized_at: start,
      paid_at: paid ? start : null,
      ...nulls('marked_uncollectible_at voided_at'),
    },
    subtotal: total,
    subtotal_excluding_tax: total,
    total,
    total_discount_amounts: [],
    total_excluding_tax: total,
    total_pretax_credit_amounts: [],
    total_taxes: [],
    webhooks_delivered_at: start,
    ...fields,
  });
}
