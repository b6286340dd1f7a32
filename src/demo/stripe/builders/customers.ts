import type { StripeObject } from '../stripe-object.js';
import { ADDRESS, createdAt, type Fields, nulls, stripeId } from './parts.js';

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
