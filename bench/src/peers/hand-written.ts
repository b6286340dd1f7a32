import DataLoader from 'dataloader';
import { PAGE, type Page, serve } from './shared/app.js';
import { cachedCustomers } from './shared/customer-cache.js';
import { listFromTop, retrieveEach } from './shared/stripe.js';
import { type User, userById, userPage } from './shared/users.js';

const fetchCustomers = process.argv[2] === 'retrieve-each' ? retrieveEach : listFromTop;

function withCustomers(users: readonly User[]): Promise<object[]> {
  const loader = new DataLoader((ids: readonly string[]) => cachedCustomers(ids, fetchCustomers));
  return Promise.all(
    users.map(async (user) => Object.assign(user, { stripe: user.stripe_id && (await loader.load(user.stripe_id)) })),
  );
}

await serve((app) => {
  app.get<Page>('/users', PAGE, async ({ query }) => ({ data: await withCustomers(await userPage.execute(query)) }));

  const params = { type: 'object', properties: { id: { type: 'integer' } } };
  app.get<{ Params: { id: number } }>('/users/:id', { schema: { params } }, async (request, reply) => {
    const [data] = await withCustomers(await userById.execute(request.params));
    return data ? { data } : reply.code(404).send({ error: 'No such user.' });
  });
});
