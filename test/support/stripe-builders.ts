// The kinds of Stripe object that the demo has none of.

import type { StripeObject } from '../../src/demo/stripe/account.js';
import {
  ADDRESS,
  build,
  CARD_OPTIONS,
  createdAt,
  type Fields,
  nulls,
  stripeId,
} from '../../src/demo/stripe/builders.js';

export function buildProduct(serial: number, fields: Fields = {}): StripeObject {
  return build('product', 'prod', serial, {
    ...nulls('default_price description package_dimensions shippable statement_descriptor tax_code unit_label url'),
    active: true,
    images: [],
    marketing_features: [],
    name: `Product ${serial}`,
    type: 'service',
    updated: createdAt(serial),
    ...fields,
  });
}

export function buildCharge(serial: number, fields: Fields = {}): StripeObject {
  const amount = fields.amount ?? 2000;
  return build('charge', 'ch', serial, {
    ...nulls(`application application_fee application_fee_amount balance_transaction description failure_code
      failure_balance_transaction failure_message on_behalf_of payment_intent receipt_email receipt_number receipt_url
      review shipping source source_transfer statement_descriptor statement_descriptor_suffix transfer_data
      transfer_group`),
    amount,
    amount_captured: amount,
    amount_refunded: 0,
    billing_details: { address: ADDRESS, ...nulls('email name phone tax_id') },
    calculated_statement_descriptor: 'STAND-IN',
    captured: true,
    currency: 'usd',
    customer: stripeId('cus', serial),
    disputed: false,
    fraud_details: {},
    outcome: { network_status: 'approved_by_network', reason: null, risk_level: 'normal', type: 'authorized' },
    paid: true,
    payment_method: stripeId('pm', serial),
    payment_method_details: {
      type: 'card',
      card: { brand: 'visa', country: 'US', exp_month: 12, exp_year: 2034, funding: 'credit', last4: '4242' },
    },
    refunded: false,
    status: 'succeeded',
    ...fields,
  });
}

export function buildPaymentIntent(serial: number, fields: Fields = {}): StripeObject {
  const amount = fields.amount ?? 2000;
  return build('payment_intent', 'pi', serial, {
    ...nulls(`application application_fee_amount automatic_payment_methods canceled_at cancellation_reason
      customer_account description last_payment_error latest_charge next_action on_behalf_of processing receipt_email
      review setup_future_usage shipping statement_descriptor statement_descriptor_suffix transfer_data transfer_group`),
    amount,
    amount_capturable: 0,
    amount_received: amount,
    capture_method: 'automatic',
    client_secret: `${stripeId('pi', serial)}_secret_made_up`,
    confirmation_method: 'automatic',
    currency: 'usd',
    customer: stripeId('cus', serial),
    payment_method: stripeId('pm', serial),
    payment_method_options: CARD_OPTIONS,
    payment_method_types: ['card'],
    status: 'succeeded',
    ...fields,
  });
}
