import type { StripeObject } from '../stripe-object.js';
import { build, createdAt, type Fields, nulls, stripeId } from './parts.js';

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
