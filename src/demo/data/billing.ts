import type { StripeObject } from '../stripe/account.js';
import { buildCustomer, buildInvoice, buildPrice, buildSubscription, stripeId } from '../stripe/builders.js';
import { idsUpTo, nth, secondsOn } from './generate.js';
import { person, stripeStatus, USER_COUNT } from './people.js';

const PLANS = [
  { plan: 'friend', cents: 500 },
  { plan: 'member', cents: 1200 },
  { plan: 'patron', cents: 4000 },
];

/** A user's customer and, for most, a subscription with its monthly invoices. */
function objectsOf(user: number): StripeObject[] {
  const known = stripeStatus(user);
  if (known === 'none' || known === 'unknown') return [];
  const own = { ...person(user), created: secondsOn(user) };
  if (known === 'deleted') return [buildCustomer(user, { ...own, deleted: true })];
  if (user % 5 === 0) return [buildCustomer(user, own)];

  const { plan, cents } = nth(PLANS, user);
  const customer = stripeId('cus', user);
  const delinquent = user % 16 === 3;
  const price = buildPrice(user % PLANS.length, { nickname: plan, unit_amount: cents });
  const months = nth([2, 3, 1, 2], user);
  const invoices = Array.from({ length: months }, (_, month) =>
    buildInvoice(user * 10 + month, {
      customer,
      created: secondsOn(user + month * 30),
      total: cents,
      status: delinquent && month === months - 1 ? 'open' : 'paid',
    }),
  );
  return [
    buildCustomer(user, { ...own, delinquent, metadata: { plan } }),
    buildSubscription(user, { customer, created: own.created, price, status: delinquent ? 'past_due' : 'active' }),
    ...invoices,
  ];
}

/** What the Stripe stand-in holds. */
export function billingObjects(): StripeObject[] {
  return idsUpTo(USER_COUNT).flatMap(objectsOf);
}
