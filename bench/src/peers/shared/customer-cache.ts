import { Redis } from 'ioredis';
import type Stripe from 'stripe';
import { env } from './env.js';
import type { FetchCustomers } from './stripe.js';

const TTL_SECONDS = 3600;

const redis = new Redis(env('REDIS_URL'), { keyPrefix: `${env('REDIS_PREFIX')}:` });

/** One `MGET`, then Stripe for whatever it lacked. */
export async function cachedCustomers(
  ids: readonly string[],
  fetchCustomers: FetchCustomers,
): Promise<(Stripe.Customer | null)[]> {
  const texts = await redis.mget(ids as string[]);
  const missing = ids.filter((_, index) => texts[index] === null);
  const fetched = missing.length > 0 ? await fetchCustomers(missing) : undefined;
  if (fetched) {
    const writes = redis.pipeline();
    for (const id of missing) writes.set(id, JSON.stringify(fetched.get(id) ?? null), 'EX', TTL_SECONDS);
    await writes.exec();
  }
  return texts.map((text, index) => (text === null ? (fetched?.get(ids[index] as string) ?? null) : JSON.parse(text)));
}
