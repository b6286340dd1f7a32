import { desc, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { PAGE, type Page, serve } from './shared/app.js';
import { pool } from './shared/pool.js';
import * as schema from './shared/schema.js';

const { users, posts, articles, accounts, contacts, orders } = schema;
const query = drizzle(pool, { schema }).query.users;
const limit = sql.placeholder('limit');

const withPosts = query.findMany({ orderBy: users.id, limit, with: { posts: { orderBy: posts.id } } }).prepare('posts');

const withLatest = query
  .findMany({ orderBy: users.id, limit, with: { articles: { orderBy: desc(articles.id), limit: 3 } } })
  .prepare('latest');

const withAccounts = query
  .findMany({
    orderBy: users.id,
    limit,
    with: {
      accounts: {
        orderBy: accounts.id,
        with: { contacts: { orderBy: contacts.id, with: { orders: { orderBy: orders.id } } } },
      },
    },
  })
  .prepare('accounts');

const withOrders = query
  .findMany({
    orderBy: users.id,
    limit,
    with: { accounts: { columns: {}, with: { contacts: { columns: {}, with: { orders: true } } } } },
  })
  .prepare('orders');

await serve((app) => {
  app.get<Page>('/users/posts', PAGE, async (request) => ({ data: await withPosts.execute(request.query) }));
  app.get<Page>('/users/latest', PAGE, async (request) => ({ data: await withLatest.execute(request.query) }));
  app.get<Page>('/users/accounts', PAGE, async (request) => ({ data: await withAccounts.execute(request.query) }));
  app.get<Page>('/users/orders', PAGE, async (request) => ({
    data: (await withOrders.execute(request.query)).map(({ accounts: owned, ...user }) => ({
      ...user,
      orders: owned.flatMap((account) => account.contacts.flatMap((each) => each.orders)).sort((a, b) => a.id - b.id),
    })),
  }));
});
