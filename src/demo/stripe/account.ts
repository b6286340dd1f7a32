import type { StripeKind } from '../../config/settings.js';
import { ensure } from '../../model/memo.js';

export interface StripeObject {
  readonly id: string;
  readonly object: string;
  readonly created: number;
  readonly [field: string]: unknown;
}

/** What the objects at `/v1/<kind>` call themselves. */
export function objectName(kind: StripeKind): string {
  return kind.slice(0, -1);
}

/** The objects of one Stripe account. Changing them sends no webhook. */
export interface Account {
  /** A deleted object is found too, with `deleted: true`. */
  get(id: string): StripeObject | undefined;
  /** Every object of one name, such as `customer`, oldest first. The deleted keep their places. */
  all(object: string): readonly StripeObject[];
  add(...objects: readonly StripeObject[]): void;
  update(id: string, changes: Readonly<Record<string, unknown>>): StripeObject;
  /** As Stripe does it: a subscription is canceled, and a customer's subscriptions with the customer. */
  remove(id: string): StripeObject;
}

export function createAccount(initial: readonly StripeObject[]): Account {
  const byId = new Map<string, StripeObject>();
  const byName = new Map<string, StripeObject[]>();
  const all = (object: string): StripeObject[] => byName.get(object) ?? [];

  function addAll(objects: readonly StripeObject[]): void {
    for (const object of objects) {
      if (byId.has(object.id)) throw new Error(`The Stripe stand-in already has ${object.id}.`);
      byId.set(object.id, object);
      ensure(byName, object.object, () => []).push(object);
    }
    for (const list of byName.values()) list.sort((a, b) => a.created - b.created);
  }

  function update(id: string, changes: Readonly<Record<string, unknown>>): StripeObject {
    const before = byId.get(id);
    if (!before) throw new Error(`The Stripe stand-in has no ${id}.`);
    const after = { ...before, ...changes };
    const list = all(before.object);
    list[list.indexOf(before)] = after;
    byId.set(id, after);
    return after;
  }

  function remove(id: string): StripeObject {
    if (byId.get(id)?.object === 'subscription') return update(id, { status: 'canceled' });
    for (const subscription of all('subscription')) if (subscription.customer === id) remove(subscription.id);
    return update(id, { deleted: true });
  }

  addAll(initial);
  return { get: (id) => byId.get(id), all, add: (...objects) => addAll(objects), update, remove };
}
