import type { StripeKind } from '../../config/settings.js';
import { type Account, objectName, type StripeObject } from './account.js';
import { asSent } from './expand.js';
import { listOf, noSuch, Refusal } from './reply.js';

/** Points on which Stripe's documentation is silent, so that a reader must cope with either behaviour. */
export interface Quirks {
  /** A deleted object as a list's cursor. `refused` by default. */
  readonly deletedCursor?: 'refused' | 'accepted';
  /** A deleted customer as a list's `customer`. `refused` by default. */
  readonly deletedCustomerFilter?: 'refused' | 'accepted';
}

export function retrieve(account: Account, kind: StripeKind, id: string): object {
  const found = account.get(id);
  // Of deleted objects, only customers can still be retrieved.
  const gone = found?.deleted && kind !== 'customers';
  if (found?.object !== objectName(kind) || gone) throw noSuch(404, objectName(kind), id, 'id');
  return asSent(found);
}

export function list(account: Account, kind: StripeKind, query: URLSearchParams, quirks: Quirks): object {
  const limit = Number(query.get('limit') ?? 10);
  if (!Number.isInteger(limit) || limit < 1 || limit > 100) {
    throw new Refusal(400, 'The limit must be from 1 to 100.', { code: 'parameter_invalid_integer', param: 'limit' });
  }
  const selectors = [query.has('starting_after'), query.has('ending_before'), arrayParam(query, 'ids').length > 0];
  if (selectors.filter(Boolean).length > 1) {
    throw new Refusal(400, 'Give only one of starting_after, ending_before and ids.', { code: 'parameters_exclusive' });
  }

  const matches = listFilter(kind, query);
  const named = (param: string, object: string, whenDeleted = 'refused'): StripeObject | undefined => {
    const id = query.get(param);
    if (id === null) return undefined;
    const found = account.get(id);
    if (found?.object !== object || (found.deleted && whenDeleted === 'refused')) throw noSuch(400, object, id, param);
    return found;
  };
  const showsClocks = named('customer', 'customer', quirks.deletedCustomerFilter) || query.has('test_clock');
  const onClock = (object: StripeObject): unknown =>
    object.test_clock || (typeof object.customer === 'string' && account.get(object.customer)?.test_clock);

  const objects = account.all(objectName(kind));
  const newer = query.has('ending_before');
  const cursor = named(newer ? 'ending_before' : 'starting_after', objectName(kind), quirks.deletedCursor);
  const step = newer ? 1 : -1;
  const found: StripeObject[] = [];
  for (let at = (cursor ? objects.indexOf(cursor) : objects.length) + step; found.length <= limit; at += step) {
    const object = objects[at];
    if (!object) break;
    if (matches(object) && (showsClocks || !onClock(object))) found.push(object);
  }
  const data = found.slice(0, limit);
  return listOf(`/v1/${kind}`, newer ? data.reverse() : data, found.length > limit);
}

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
function listFilter(kind: StripeKind, query: URLSearchParams): Test {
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
