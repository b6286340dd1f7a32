import { setTimeout as sleep } from 'node:timers/promises';
import pThrottle from 'p-throttle';
import Stripe from 'stripe';
import { env } from './env.js';

/** Leaves out the customers that do not exist. */
export type FetchCustomers = (ids: readonly string[]) => Promise<Map<string, Stripe.Customer>>;

// The address is required, so that the SDK can never fall back on Stripe's own.
const { hostname: host, port } = new URL(env('STRIPE_URL'));
const stripe = new Stripe(env('STRIPE_KEY'), { host, port, protocol: 'http', telemetry: false });

// The tenth of a second to spare keeps one burst from catching up with the one before.
const throttled = pThrottle({ limit: 25, interval: 1100, strict: true })((id: string) => stripe.customers.retrieve(id));

async function retrieve(id: string, retries = 5): Promise<Stripe.Customer | undefined> {
  try {
    const customer = await throttled(id);
    return customer.deleted ? undefined : customer;
  } catch (error) {
    const { statusCode } = error as { statusCode?: number };
    if (statusCode === 404) return undefined;
    if (statusCode !== 429 || retries === 0) throw error;
    await sleep(250);
    return retrieve(id, retries - 1);
  }
}

export const retrieveEach: FetchCustomers = async (ids) => {
  const customers = await Promise.all(ids.map((id) => retrieve(id)));
  return new Map(customers.flatMap((customer) => (customer ? [[customer.id, customer]] : [])));
};

export const listFromTop: FetchCustomers = async (ids) => {
  const wanted = new Set(ids);
  const found = new Map<string, Stripe.Customer>();
  for await (const customer of stripe.customers.list({ limit: 100 })) {
    if (wanted.has(customer.id)) found.set(customer.id, customer);
    if (found.size === wanted.size) break;
  }
  return found;
};
