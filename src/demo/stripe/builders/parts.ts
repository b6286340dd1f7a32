import { scramble } from '../random.js';
import type { StripeObject } from '../stripe-object.js';

export type Fields = Readonly<Record<string, unknown>>;

const FIRST_CREATED = 1_700_000_000;
export const MONTH = 30 * 24 * 3600;

/** Ids reveal nothing of their order, so that no reader can come to depend on it. */
export function stripeId(prefix: string, serial: number): string {
  const half = (value: number): string => scramble(value).toString(36).padStart(7, '0');
  return `${prefix}_${half(serial + 1)}${half(~serial).toUpperCase()}`;
}

export const createdAt = (serial: number): number => FIRST_CREATED + serial * 60;

export const nulls = (names: string): Fields => Object.fromEntries(names.split(/\s+/).map((name) => [name, null]));

export const listOf = (url: string, data: readonly Fields[]): Fields => ({
  object: 'list',
  data,
  has_more: false,
  url,
});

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
export const AUTOMATIC_TAX = { enabled: false, ...nulls('disabled_reason liability') };
export const CARD_OPTIONS = {
  card: { request_three_d_secure: 'automatic', ...nulls('installments mandate_options network') },
};
export const PAYMENT_SETTINGS = {
  payment_method_options: {
    ...CARD_OPTIONS,
    ...nulls('acss_debit bancontact customer_balance konbini sepa_debit us_bank_account'),
  },
  payment_method_types: null,
};
