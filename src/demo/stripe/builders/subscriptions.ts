import type { StripeObject } from '../stripe-object.js';
import {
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
import { buildPrice } from './products.js';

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
