// It answers any way of asking that Stripe does, so that a later release may spend its calls differently.

const customer = (id, email, balance) => ({ id, object: 'customer', email, balance, delinquent: balance > 0 });

/** Oldest first. */
export const stripeObjects = () =>
  [
    { ...customer('cus_1', 'ann@example.com', 0), metadata: { plan: 'pro' } },
    { ...customer('cus_2', 'ben@example.com', 500), metadata: { plan: 'free' } },
    { ...customer('cus_3', 'cy@example.com', 70), metadata: {} },
    { id: 'prod_1', object: 'product', name: 'Pro' },
    { id: 'price_1', object: 'price', product: 'prod_1', unit_amount: 1200 },
    { id: 'in_1', object: 'invoice', customer: 'cus_1', total: 1200, status: 'paid' },
    { id: 'in_2', object: 'invoice', customer: 'cus_1', total: 900, status: 'open' },
    { id: 'in_3', object: 'invoice', customer: 'cus_2', total: 500, status: 'open' },
    { id: 'in_4', object: 'invoice', customer: 'cus_1', total: 300, status: 'paid' },
    { id: 'sub_1', object: 'subscription', customer: 'cus_1', status: 'canceled', latest_invoice: 'in_1' },
    { id: 'sub_2', object: 'subscription', customer: 'cus_1', status: 'active', latest_invoice: 'in_4' },
    { id: 'ch_1', object: 'charge', customer: 'cus_1', amount: 1200 },
    { id: 'pi_1', object: 'payment_intent', customer: 'cus_2', amount: 500, client_secret: 'kept out' },
  ].map((object, index) => ({ ...object, created: 1_700_000_000 + index }));

function list(objects, kind: string, query: URLSearchParams) {
  const status = query.get('status');
  const isWanted = (row) =>
    ['customer', 'email'].every((field) => !query.has(field) || row[field] === query.get(field)) &&
    (status ? status === 'all' || row.status === status : row.status !== 'canceled');
  const all = objects.filter(({ object }) => `${object}s` === kind).reverse();
  const [after, before] = ['starting_after', 'ending_before'].map((name) => query.get(name));
  const at = all.findIndex(({ id }) => id === (after ?? before));
  if ((after || before) && at === -1) return undefined;
  const rows = (before ? all.slice(0, at) : all.slice(at + 1)).filter(isWanted);
  const limit = Number(query.get('limit') ?? 10);
  return { object: 'list', data: before ? rows.slice(-limit) : rows.slice(0, limit), has_more: rows.length > limit };
}

function expand(objects, value, [field, ...rest]: string[]) {
  if (Array.isArray(value)) return value.map((item) => expand(objects, item, [field, ...rest]));
  if (!field || !value) return value;
  const inner =
    field === 'subscriptions'
      ? (value[field] ?? list(objects, field, new URLSearchParams({ customer: value.id })))
      : (objects.find(({ id }) => id === value[field]) ?? value[field]);
  return { ...value, [field]: expand(objects, inner, rest) };
}

export function answerAsStripe(objects, { pathname, searchParams }: URL): [number, unknown] {
  const [, , kind, id] = pathname.split('/');
  let body = id ? objects.find((row) => row.id === id) : list(objects, kind, searchParams);
  if (!body) return [id ? 404 : 400, { error: { type: 'invalid_request_error', code: 'resource_missing' } }];
  for (const [name, path] of searchParams) {
    if (name.startsWith('expand')) body = expand(objects, body, path.split('.'));
  }
  return [200, body];
}
