import { STRIPE_KINDS, type StripeKind } from '../../../sources/stripe/object-kinds.js';
import type { Draft, Proposal } from '../draft.js';
import { plural, singular, snakeCase, stemOf, wordsOf } from '../words.js';
import { sampledList } from './lists.js';
import { mostly } from './targets.js';

const PREFIXES: Readonly<Record<StripeKind, string>> = {
  customers: 'cus',
  subscriptions: 'sub',
  invoices: 'in',
  charges: 'ch|py',
  payment_intents: 'pi',
  products: 'prod',
  prices: 'price',
};

function kindByValues(items: readonly string[], saysStripe: boolean): StripeKind | undefined {
  // `in_progress` is no invoice: a real id has digits or capitals.
  const rest = saysStripe ? String.raw`\w+` : String.raw`(?=\w*[A-Z\d])[A-Za-z\d]+`;
  return STRIPE_KINDS.find((kind) => {
    const form = new RegExp(`^(${PREFIXES[kind]})_${rest}$`);
    return mostly(items, (item) => form.test(item));
  });
}

function kindByName({ noun }: Draft, column: string): StripeKind | undefined {
  const named = snakeCase(plural((stemOf(column, 'ids?') ?? wordsOf(column)).filter((word) => word !== 'stripe')));
  if (named !== '') return STRIPE_KINDS.find((kind) => named.endsWith(kind));
  return STRIPE_KINDS.find((kind) => snakeCase(plural(noun)).endsWith(kind)) ?? 'customers';
}

/** The relation to Stripe that a column's values point to or, where it has none yet, its name. */
export function stripeIds(owner: Draft, column: string, resourceFor: (kind: StripeKind) => string): Proposal[] {
  const { type } = owner.table.columns.get(column) ?? {};
  const { items, isList, settings } = sampledList(owner, column);
  if (type !== 'text' && type !== 'any' && !(isList && (type === 'json' || type === 'array'))) return [];
  const saysStripe = wordsOf(column).includes('stripe');
  const kind = items.length > 0 ? kindByValues(items, saysStripe) : saysStripe && kindByName(owner, column);
  if (!kind) return [];

  const noun = ['stripe', ...(isList ? wordsOf(kind) : singular(wordsOf(kind)))];
  const isMain = !isList && (kind === 'customers' || stemOf(column, 'stripe_id')?.length === 0);
  const link = { [column]: 'id' };
  return [
    {
      owner,
      names: [...(isMain ? [['stripe']] : []), noun, [...noun, 'record']],
      definition: isList
        ? { many: resourceFor(kind), list: link, ...settings }
        : { one: resourceFor(kind), match: link },
      guess: `${column} seems to hold ids of Stripe ${kind}. Uncomment \`stripe\` and ${resourceFor(kind)}, above, too.`,
    },
  ];
}
