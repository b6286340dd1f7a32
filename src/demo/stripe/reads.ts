import type { StripeKind } from '../../config/settings.js';
import { type Account, objectName, type StripeObject } from './account.js';
import { asSent } from './expand.js';
import { arrayParam, listFilter } from './list-filters.js';
import { noSuch, Refusal } from './reply.js';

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
  return { object: 'list', data: newer ? data.reverse() : data, has_more: found.length > limit, url: `/v1/${kind}` };
}
