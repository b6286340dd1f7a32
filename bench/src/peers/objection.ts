import knex from 'knex';
import { Model, type QueryBuilder, type RelationMapping } from 'objection';
import { PAGE, type Page, serve } from './shared/app.js';
import { env } from './shared/env.js';

Model.knex(knex({ client: 'pg', connection: env('DATABASE_URL'), pool: { min: 10, max: 10 } }));

function hasMany(modelClass: typeof Model, from: string, to: string): RelationMapping<Model> {
  return { relation: Model.HasManyRelation, modelClass, join: { from, to }, modify: (query) => query.orderBy('id') };
}

class Post extends Model {
  static override tableName = 'posts';
}

class Article extends Model {
  static override tableName = 'articles';
  declare user_id: number;
}

class Order extends Model {
  static override tableName = 'orders';
  declare user_id?: number;
}

class Contact extends Model {
  static override tableName = 'contacts';
  static override relationMappings = { orders: hasMany(Order, 'contacts.id', 'orders.contact_id') };
}

class Account extends Model {
  static override tableName = 'accounts';
  static override relationMappings = { contacts: hasMany(Contact, 'accounts.id', 'contacts.account_id') };
}

class User extends Model {
  static override tableName = 'users';
  static override relationMappings = {
    posts: hasMany(Post, 'users.id', 'posts.user_id'),
    accounts: hasMany(Account, 'users.id', 'accounts.user_id'),
  };
  declare id: number;
  declare articles: Article[];
  declare orders: object[];
}

const page = (limit: number): QueryBuilder<User> => User.query().orderBy('id').limit(limit);

/** Objection's own limit for each parent is a window over all their articles, which a lateral join never reads. */
async function withLatest(users: User[]): Promise<User[]> {
  const byId = new Map(users.map((user) => [user.id, Object.assign(user, { articles: [] as Article[] })]));
  const latest = await Article.query()
    .from(Model.knex().raw('unnest(?::integer[]) AS author (id)', [[...byId.keys()]]))
    .joinRaw('CROSS JOIN LATERAL (SELECT * FROM articles WHERE user_id = author.id ORDER BY id DESC LIMIT 3) articles')
    .select('articles.*')
    .orderBy('articles.id', 'desc');
  for (const article of latest) byId.get(article.user_id)?.articles.push(article);
  return users;
}

/** A relation can pass through one table only, hence the joins. */
async function withOrders(users: User[]): Promise<User[]> {
  const byId = new Map(users.map((user) => [user.id, Object.assign(user, { orders: [] as object[] })]));
  const orders = await Order.query()
    .select('orders.*', 'accounts.user_id')
    .join('contacts', 'contacts.id', 'orders.contact_id')
    .join('accounts', 'accounts.id', 'contacts.account_id')
    .whereIn('accounts.user_id', [...byId.keys()])
    .orderBy('orders.id');
  for (const { user_id: userId, ...order } of orders) byId.get(userId as number)?.orders.push(order);
  return users;
}

await serve((app) => {
  app.get<Page>('/users/posts', PAGE, async ({ query }) => ({
    data: await page(query.limit).withGraphFetched('posts'),
  }));
  app.get<Page>('/users/latest', PAGE, async ({ query }) => ({ data: await withLatest(await page(query.limit)) }));
  app.get<Page>('/users/accounts', PAGE, async ({ query }) => ({
    data: await page(query.limit).withGraphFetched('accounts.contacts.orders'),
  }));
  app.get<Page>('/users/orders', PAGE, async ({ query }) => ({ data: await withOrders(await page(query.limit)) }));
});
