import type { StripeObject } from '../stripe-object.js';
import {
  ADDRESS,
  AUTOMATIC_TAX,
  build,
  createdAt,
  type Fields,
  listOf,
  MONTH,
  nulls,
  PAYMENT_SETTINGS,
  stripeId,
} from './parts.js';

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
