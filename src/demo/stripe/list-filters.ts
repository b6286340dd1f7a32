import type { StripeKind } from '../../config/settings.js';
import type { StripeObject } from './account.js';
import { Refusal } from './reply.js';

type Test = (object: StripeObject) => boolean;

const PAGING = ['limit', 'starting_after', 'ending_before', 'expand'];

const FILTERS: Readonly<Record<StripeKind, readonly string[]>> = {
  customers: ['created', 'email', 'test_clock'],
  subscriptions: ['created', 'customer', 'status', 'collection_method', 'price', 'test_clock'],
  invoices: ['created', 'customer', 'status', 'collection_method', 'due_date'],
  charges: ['created', 'customer', 'payment_intent', 'transfer_group'],
  payment_intents: ['created', 'customer'],
  products: ['created', 'ids', 'active', 'shippable', 'type', 'url'],
  prices: ['created', 'active', 'currency', 'product', 'type'],
};

const RANGES: Readonly<Record<string, (value: number, bound: number) => boolean>> = {
  gt: (value, bound) => value > bound,
  gte: (value, bound) => value >= bound,
  lt: (value, bound) => value < bound,
  lte: (value, bound) => value <= bound,
};

/** The values of `name[]=…` or `name[0]=…`. */
export function arrayParam(query: URLSearchParams, name: string): string[] {
  return [...query].filter(([key]) => key.startsWith(`${name}[`)).map(([, value]) => value);
}

/** Whether an object satisfies a list call's parameters, those that it leaves to their defaults too. */
export function listFilter(kind: StripeKind, query: URLSearchParams): Test {
  const tests: Test[] = [(object) => !object.deleted];
  for (const [key, value] of query) {
    const [name = '', inner = ''] = key.split(/[[\]]/);
    if (PAGING.includes(name)) continue;
    if (!FILTERS[kind].includes(name)) {
      throw new Refusal(400, `Received unknown parameter: ${name}`, { code: 'parameter_unknown', param: name });
    }
    if (value === '') throw new Refusal(400, `${name} is empty.`, { code: 'parameter_invalid_empty', param: name });
    if (name !== 'ids') tests.push(testFor(kind, name, inner, value));
  }
  const ids = arrayParam(query, 'ids');
  if (ids.length > 0) tests.push((object) => ids.includes(object.id));
  if (kind === 'subscriptions' && !query.has('status')) tests.push((object) => object.status !== 'canceled');
  if (kind === 'prices' && !query.has('active')) tests.push((object) => object.active === true);
  return (object) => tests.every((test) => test(object));
}

function testFor(kind: StripeKind, name: string, inner: string, value: string): Test {
  const range = Object.hasOwn(RANGES, inner) ? RANGES[inner] : undefined;
  if (range) return (object) => typeof object[name] === 'number' && range(object[name], Number(value));
  if (kind === 'subscriptions' && name === 'status') {
    if (value === 'all') return () => true;
    if (value === 'ended') return ({ status }) => status === 'canceled' || status === 'incomplete_expired';
  }
  if (name === 'price') {
    return ({ items }) => (items as { data: { price: StripeObject }[] }).data.some(({ price }) => price.id === value);
  }
  return (object) => String(object[name]) === value;
}
