import { familyTag, lookupTag } from '../../model/cache.js';
import { isObject, type Row } from '../../model/record.js';
import { KINDS, keyOf, STRIPE_KINDS, type StripeKind } from './object-kinds.js';

export function familyOf(kind: StripeKind): string {
  return `stripe:${kind}`;
}

/** Stripe's `plan` is the older form of a price, with the same id. */
const KIND_OF_OBJECT = new Map<unknown, StripeKind>([
  ...STRIPE_KINDS.map((kind) => [KINDS[kind].object, kind] as const),
  ['plan', 'prices'],
]);

/** Objects that are only embedded in others, each with its fields that name those others: a card's `customer`. */
const PARTS = new Map<unknown, readonly string[]>([
  ['balance_transaction', []],
  ['bank_account', ['customer']],
  ['card', ['customer']],
  ['cash_balance', ['customer']],
  ['coupon', []],
  ['credit_note', ['invoice']],
  ['discount', ['customer', 'subscription', 'invoice']],
  ['dispute', ['charge']],
  ['invoice_payment', ['invoice']],
  ['invoiceitem', ['invoice']],
  ['payment_method', ['customer']],
  ['refund', ['charge']],
  ['review', ['charge', 'payment_intent']],
  ['setup_intent', []],
  ['source', ['customer']],
  ['subscription_schedule', ['subscription']],
  ['tax_id', ['customer']],
  ['tax_rate', []],
]);

const PER_CUSTOMER = STRIPE_KINDS.filter((kind) => KINDS[kind].listedBy === 'customer');

/** The tag of one object, wherever it is cached; none if it is of no interest. */
function idTags(object: unknown, value: unknown): string[] {
  const id = keyOf(value);
  const kind = KIND_OF_OBJECT.get(object);
  if (id === undefined || !(kind || PARTS.has(object))) return [];
  return [lookupTag(kind ? familyOf(kind) : `stripe:${object}`, { id })];
}

/** Tags for the copies of other objects inside these, so that a change to an original drops its copies. */
export function embeddedTags(rows: readonly Row[]): string[] {
  const tags = new Set<string>();
  function visit(value: object, embedded: boolean): void {
    const { object, id, subscriptions } = value as Row;
    const kind = KIND_OF_OBJECT.get(object);
    if (embedded) for (const tag of idTags(object, id)) tags.add(tag);
    if (embedded && kind) tags.add(familyTag(familyOf(kind)));
    if (kind === 'customers' && isObject(subscriptions)) {
      const family = familyOf('subscriptions');
      tags.add(familyTag(family)).add(lookupTag(family, { customer: String(id) }));
    }
    for (const [field, child] of Object.entries(value)) {
      // Metadata is the user's own text, whatever its keys are called.
      if (typeof child === 'object' && child !== null && field !== 'metadata') visit(child, true);
    }
  }
  for (const row of rows) visit(row, false);
  return [...tags];
}

/** Tags for all that may be out of date once an object has changed. `before` has the old values of its fields. */
export function changeTags(now: Row, before: Row, wasDeleted: boolean): string[] {
  const kind = KIND_OF_OBJECT.get(now.object);
  const listedBy = kind && KINDS[kind].listedBy;
  const tags = idTags(now.object, now.id);
  for (const state of [now, before]) {
    for (const owner of PARTS.get(now.object) ?? []) tags.push(...idTags(owner, state[owner]));
    const key = listedBy && keyOf(state[listedBy]);
    if (listedBy && key) tags.push(lookupTag(familyOf(kind), { [listedBy]: key }));
  }
  const customer = kind === 'customers' && wasDeleted && keyOf(now.id);
  if (customer) tags.push(...PER_CUSTOMER.map((listed) => lookupTag(familyOf(listed), { customer })));
  return tags;
}

/** A thin event gives only the object's type and id, so the object may have joined any list of its kind. */
export function thinEventTags(object: unknown, id: unknown, wasDeleted: boolean): string[] {
  const kind = KIND_OF_OBJECT.get(object);
  const mayJoinLists = kind && KINDS[kind].listedBy && !(wasDeleted && kind === 'customers');
  return [...changeTags({ object, id }, {}, wasDeleted), ...(mayJoinLists ? [familyTag(familyOf(kind))] : [])];
}
