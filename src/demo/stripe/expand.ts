import { isObject } from '../../model/record.js';
import type { Account, StripeObject } from './account.js';
import { listOf, Refusal } from './reply.js';

const MAX_DEPTH = 4;

interface Expansion {
  readonly account: Account;
  readonly embeddedListSize: number;
  /** Throws unless the caller's key may read objects of this name. */
  permit(object: string): void;
}

export function asSent(object: StripeObject): object {
  return object.deleted ? { id: object.id, object: object.object, deleted: true } : object;
}

/** A copy of the body with the objects at these paths in place of their ids. */
export function expand(body: object, paths: readonly string[], expansion: Expansion): unknown {
  return paths.reduce<unknown>((expanded, path) => {
    const steps = path.split('.');
    if (steps.length > MAX_DEPTH) {
      throw new Refusal(400, `${path} is too deep to expand.`, { code: 'property_expansion_max_depth' });
    }
    return follow(expanded, steps, expansion);
  }, body);
}

function follow(value: unknown, steps: readonly string[], expansion: Expansion): unknown {
  if (Array.isArray(value)) return value.map((item) => follow(item, steps, expansion));
  const target = typeof value === 'string' ? resolve(value, expansion) : value;
  const [step, ...rest] = steps;
  if (step === undefined || !isObject(target) || target.deleted) return target;
  const embeds = target.object === 'customer' && step === 'subscriptions';
  const child = embeds ? (target.subscriptions ?? subscriptionsOf(String(target.id), expansion)) : target[step];
  if (child === undefined) throw new Refusal(400, `This property cannot be expanded (${step}).`);
  return { ...target, [step]: follow(child, rest, expansion) };
}

function resolve(id: string, { account, permit }: Expansion): unknown {
  const object = account.get(id);
  if (!object) return id;
  permit(object.object);
  return asSent(object);
}

function subscriptionsOf(customer: string, { account, embeddedListSize, permit }: Expansion): object {
  permit('subscription');
  const current = account.all('subscription').filter((one) => one.customer === customer && one.status !== 'canceled');
  const newest = current.reverse().slice(0, embeddedListSize);
  return listOf(`/v1/customers/${customer}/subscriptions`, newest, current.length > embeddedListSize);
}
