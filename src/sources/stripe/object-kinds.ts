import { isObject, type Row } from '../../model/record.js';

export type StripeRow = Row & { readonly id: string };

export type Params = Readonly<Record<string, unknown>>;

interface KindTraits {
  /** What its objects call themselves. */
  readonly object: string;
  /** The field by which Stripe can list them, if any. */
  readonly listedBy?: 'customer' | 'email';
  /** Makes a list leave out as few as possible. */
  readonly widest?: Params;
}

const TRAITS = {
  customers: { object: 'customer', listedBy: 'email' },
  subscriptions: { object: 'subscription', listedBy: 'customer', widest: { status: 'all' } },
  invoices: { object: 'invoice', listedBy: 'customer' },
  charges: { object: 'charge', listedBy: 'customer' },
  payment_intents: { object: 'payment_intent', listedBy: 'customer' },
  products: { object: 'product' },
  prices: { object: 'price' },
} satisfies Record<string, KindTraits>;

export type StripeKind = keyof typeof TRAITS;

export const KINDS: Readonly<Record<StripeKind, KindTraits>> = TRAITS;
export const STRIPE_KINDS = Object.keys(KINDS) as StripeKind[];

export interface StripeResource {
  readonly name: string;
  readonly kind: StripeKind;
  /** They narrow lists by customer or email, and what is warmed. An id finds its object whatever they say. */
  readonly params: Params;
  readonly expand: readonly string[];
}

/** The text of a field that holds an id or an email, even if it was expanded into an object. */
export function keyOf(value: unknown): string | undefined {
  const key = isObject(value) ? value.id : value;
  return typeof key === 'string' && key !== '' ? key : undefined;
}
