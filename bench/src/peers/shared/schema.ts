import { relations } from 'drizzle-orm';
import { boolean, integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core';

const ZONED = { withTimezone: true };

// The cold section reads other tables of the same shape. Drizzle's types need a literal name.
const USERS = (process.env.USERS_TABLE ?? 'users') as 'users';

export const users = pgTable(USERS, {
  id: integer().primaryKey(),
  name: text().notNull(),
  email: text().notNull(),
  active: boolean().notNull(),
  stripe_id: text(),
  created_at: timestamp(ZONED).notNull(),
});

const postColumns = {
  id: integer().primaryKey(),
  user_id: integer().notNull(),
  title: text().notNull(),
  body: text().notNull(),
  created_at: timestamp(ZONED).notNull(),
  edited_at: timestamp(ZONED),
};
export const posts = pgTable('posts', postColumns);
export const articles = pgTable('articles', postColumns);

export const accounts = pgTable('accounts', {
  id: integer().primaryKey(),
  user_id: integer().notNull(),
  name: text().notNull(),
});

export const contacts = pgTable('contacts', {
  id: integer().primaryKey(),
  account_id: integer().notNull(),
  email: text().notNull(),
});

export const orders = pgTable('orders', {
  id: integer().primaryKey(),
  contact_id: integer().notNull(),
  status: text().notNull(),
  cents: integer().notNull(),
  placed_at: timestamp(ZONED).notNull(),
});

export const userRelations = relations(users, ({ many }) => ({
  posts: many(posts),
  articles: many(articles),
  accounts: many(accounts),
}));
export const postRelations = relations(posts, ({ one }) => ({
  user: one(users, { fields: [posts.user_id], references: [users.id] }),
}));
export const articleRelations = relations(articles, ({ one }) => ({
  user: one(users, { fields: [articles.user_id], references: [users.id] }),
}));
export const accountRelations = relations(accounts, ({ one, many }) => ({
  user: one(users, { fields: [accounts.user_id], references: [users.id] }),
  contacts: many(contacts),
}));
export const contactRelations = relations(contacts, ({ one, many }) => ({
  account: one(accounts, { fields: [contacts.account_id], references: [accounts.id] }),
  orders: many(orders),
}));
export const orderRelations = relations(orders, ({ one }) => ({
  contact: one(contacts, { fields: [orders.contact_id], references: [contacts.id] }),
}));
