import { eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { pool } from './pool.js';
import { users } from './schema.js';

export type User = typeof users.$inferSelect;

const db = drizzle(pool);

export const userPage = db.select().from(users).orderBy(users.id).limit(sql.placeholder('limit')).prepare('page');
export const userById = db
  .select()
  .from(users)
  .where(eq(users.id, sql.placeholder('id')))
  .prepare('one');
